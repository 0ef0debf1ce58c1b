import os
import subprocess
import sys

KERNEL = "import ucbench\n{imports}\n@ucbench.jit\ndef {name}():\n    return {body}\n"


def call(folder, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", "from caller import outer; print(outer())"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout


def test_an_edit_in_another_file_is_compiled_again(tmp_path):
    imports = "import far\nfrom callee import inner, CONSTANT"
    (tmp_path / "caller.py").write_text(KERNEL.format(imports=imports, name="outer", body="inner(), CONSTANT, far.f()"))
    for inner, constant, far in [(1, 1, 1), (2, 1, 1), (2, 2, 1), (2, 2, 2)]:
        (tmp_path / "callee.py").write_text(KERNEL.format(imports=f"CONSTANT = {constant}", name="inner", body=inner))
        (tmp_path / "far.py").write_text(f"import numba\nf = numba.njit(lambda: {far})")
        assert call(tmp_path, tmp_path / "cache") == f"{inner, constant, far}\n"
    assert list((tmp_path / "cache").rglob("*.nbi"))


def test_runs_uncached_where_nothing_can_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(KERNEL.format(imports="", name="outer", body=3))
    assert call(tmp_path, tmp_path / "caller.py" / "not-a-folder") == "3\n"
