import os
import subprocess
import sys

import pytest

KERNEL = "import ucbench\n{imports}\n@ucbench.jit\ndef {name}():\n    return {body}\n"


def call(folder, cache, program="from caller import outer; print(outer())"):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout


def test_an_edit_in_another_file_is_compiled_again(tmp_path):
    imports = "import far\nfrom callee import inner, CONSTANT"
    (tmp_path / "caller.py").write_text(KERNEL.format(imports=imports, name="outer", body="inner(), CONSTANT, far.f()"))
    for inner, constant, far in [(1, 1, 1), (2, 1, 1), (2, 2, 1), (2, 2, 2)]:
        (tmp_path / "callee.py").write_text(KERNEL.format(imports=f"CONSTANT = {constant}", name="inner", body=inner))
        (tmp_path / "far.py").write_text(f"import numba\nf = numba.njit(lambda: {far})")
        assert call(tmp_path, tmp_path / "cache") == f"{inner, constant, far}\n"
    assert list((tmp_path / "cache").rglob("*.nbc"))


def test_runs_uncached_where_nothing_can_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(KERNEL.format(imports="", name="outer", body=3))
    assert call(tmp_path, tmp_path / "caller.py" / "not-a-folder") == "3\n"


COUNTING = "from caller import outer; print(outer(), len(outer.stats.cache_hits))"


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    (tmp_path / "caller.py").write_text(KERNEL.format(imports="", name="outer", body=0x1122334455))
    assert call(tmp_path, tmp_path / "cache", COUNTING) == f"{0x1122334455} 0\n"
    damages = [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content.replace(bytes.fromhex("5544332211"), bytes.fromhex("5544332212")),  # it still loads
    ]
    for damage in damages:
        for file in (tmp_path / "cache").rglob("*.nb?"):
            file.write_bytes(damage(file.read_bytes()))
        assert call(tmp_path, tmp_path / "cache", COUNTING) == f"{0x1122334455} 0\n"
    assert call(tmp_path, tmp_path / "cache", COUNTING) == f"{0x1122334455} 1\n"


def test_a_package_sees_edits_in_other_folders_and_fields_that_change_places(tmp_path):
    for folder in ("top", "middle", "bottom"):
        (tmp_path / folder).mkdir()
    top = (
        "import ucbench\n@ucbench.jit\ndef outer(pair):\n    return between(), pair.a\nfrom middle.code import between"
    )
    (tmp_path / "top/code.py").write_text(top)
    middle = KERNEL.format(imports="from bottom.code import last", name="between", body="last()")
    (tmp_path / "middle/code.py").write_text(middle)
    program = """
import collections, top.code
collections.Pair = collections.namedtuple("Pair", {!r}, module="collections")
print(top.code.outer(collections.Pair(a=1, b=2)), len(top.code.outer.stats.cache_hits))
"""
    for last, fields, hits in [(1, "a b", 0), (1, "a b", 1), (2, "a b", 0), (2, "b a", 0)]:
        (tmp_path / "bottom/code.py").write_text(KERNEL.format(imports="", name="last", body=last))
        assert call(tmp_path, tmp_path / "cache", program.format(fields)) == f"({last}, 1) {hits}\n"


FACTORY = """
import ucbench
RATE = 1
def make(size):
    @ucbench.jit
    def made():
        return [size, RATE]
    return made
def calling(first, second):
    return ucbench.jit(lambda: first() + second())
"""


@pytest.mark.parametrize(
    "programs",
    [
        {
            "print(make(1)())": "[1, 1]",
            "print(make(2)())": "[2, 1]",
            "a, b = make(1), make(2); print(calling(a, b)())": "[1, 1, 2, 1]",
        },
        {
            "a = make(1); a(); factory.RATE = 2; print(calling(a, a)())": "[1, 2, 1, 2]",
            "factory.RATE = 2; print(calling(make(1), make(1))())": "[1, 2, 1, 2]",
        },
    ],
    ids=["namesakes from several processes", "a constant set by a script"],
)
def test_kernels_of_one_source_stay_apart(tmp_path, programs):
    (tmp_path / "factory.py").write_text(FACTORY)
    for program, printed in programs.items():
        assert (
            call(tmp_path, tmp_path / "cache", f"import factory; from factory import *; {program}").strip() == printed
        )
