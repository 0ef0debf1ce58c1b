import os
import re
import subprocess
import sys
from pathlib import Path

TUTORIAL = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()


def test_the_tutorial_works_as_written(tmp_path):
    files = re.findall(r"Save this as `(\w+\.py)`.*?```python\n(.*?)```", TUTORIAL, re.DOTALL)
    assert len(files) == TUTORIAL.count("```python")
    for name, source in files:
        (tmp_path / name).write_text(source)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    compared, tested, solved, scripted = (
        subprocess.run(command, shell=True, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True, check=True).stdout
        for command in re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL)
    )
    assert re.search(r"coin_flips\[batch=16\] .* 4/4", compared)
    assert "All checks passed" in tested
    assert "Status: ok" in solved
    assert re.search(r"mostly_on +4 ", scripted)
