import os
import re
import shutil

import pytest

from tests.docs.examples import DOCS, run, save_files

TUTORIAL = (DOCS / "tutorial.md").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("CI") and not shutil.which("octave"), reason="needs Octave")
def test_the_tutorial_works_as_written(cli, tmp_path):
    assert len(save_files(TUTORIAL, tmp_path)) == TUTORIAL.count("```python") + TUTORIAL.count("```matlab")
    compared, tested, by_scipy, by_pymoo, in_octave, scripted = (
        run("sh", command, tmp_path, cli) for command in re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL)
    )
    assert re.search(r"coin_flips\[batch=16\] +commitments +full .* 4 ", compared)
    assert "All checks passed" in tested
    assert "Status: ok" in by_scipy
    assert "Status: ok" in by_pymoo
    assert re.search(r"shrink +keys +full .* 4 ", in_octave)
    assert re.search(r"mostly_on +4 ", scripted)
