import os
import subprocess
import sys

KERNEL = "import ucbench\n{imports}\n@ucbench.jit\ndef {name}():\n    return {body}\n"


def call(folder, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", "from caller import outer; print(outer())"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout


def test_an_edited_callee_in_another_file_is_compiled_again(tmp_path):
    (tmp_path / "caller.py").write_text(KERNEL.format(imports="from callee import inner", name="outer", body="inner()"))
    for value in (1, 2):
        (tmp_path / "callee.py").write_text(KERNEL.format(imports="", name="inner", body=value))
        assert call(tmp_path, tmp_path / "cache") == f"{value}\n"
    assert list((tmp_path / "cache").rglob("*.nbi"))


def test_runs_uncached_where_nothing_can_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(KERNEL.format(imports="", name="outer", body=3))
    assert call(tmp_path, tmp_path / "caller.py" / "not-a-folder") == "3\n"
