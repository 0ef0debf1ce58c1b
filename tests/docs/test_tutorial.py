import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TUTORIAL = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()


@pytest.mark.skipif(not os.environ.get("CI") and not all(map(shutil.which, ["octave", "c++"])), reason="needs both")
def test_the_tutorial_works_as_written(tmp_path):
    files = re.findall(r"Save this as `(\w+\.\w+)`.*?```(?:python|matlab)\n(.*?)```", TUTORIAL, re.DOTALL)
    assert len(files) == TUTORIAL.count("```python") + TUTORIAL.count("```matlab")
    for name, source in files:
        (tmp_path / name).write_text(source)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    in_octave, by_mealpy, by_scipy, in_cpp, compared, tested, solved, scripted = (
        subprocess.run(command, shell=True, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True, check=True).stdout
        for command in re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL)
    )
    assert re.search(r"coin_flips\[batch=16\] +commitments +full .* 4 ", compared)
    assert "All checks passed" in tested
    assert re.search(r"shrink +keys +full .* 4 ", in_octave)
    assert all("Status: ok" in printed for printed in (by_mealpy, by_scipy, in_cpp, solved))
    assert re.search(r"mostly_on +4 ", scripted)
