"""A Numba or a Python whose private parts have changed. Numba needs them itself, so most are hidden only from us."""

import os
import subprocess
import sys

import pytest

# Only ucbench's own kernels get its way of linking, so these claim to be among them.
KERNELS = """
from ucbench.compiling.compiler import inner, jit
__name__ = "ucbench.example"

@inner
def callee(x):
    return x * {factor}

@jit
def outer(x):
    return callee(x) + 1
"""
PROGRAM = """
import contextlib, sys
import numba
from numba.core import bytecode, codegen, compiler, cpu, options

@contextlib.contextmanager
def hidden(owner, name):
    value = vars(owner)[name]
    delattr(owner, name)
    yield
    setattr(owner, name, value)

def fail(*_):
    raise RuntimeError

with {during_import}:
    import kernels
sys.modules[kernels.__name__] = kernels
{before_the_call}

cell = dict(jit=kernels.jit, RATE=1)
exec("in_a_cell = jit(lambda: RATE); first = in_a_cell(); RATE = 2", cell)
print(kernels.outer(10), cell["first"], cell["in_a_cell"]())
"""


def run(folder, program):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def call_kernels(folder, factor=2, during_import="contextlib.nullcontext()", before_the_call=""):
    (folder / "kernels.py").write_text(KERNELS.format(factor=factor))
    done = run(folder, PROGRAM.format(during_import=during_import, before_the_call=before_the_call))
    assert done.stdout == f"{10 * factor + 1} 1 2\n"
    return done.stderr


def test_the_installed_numba_fits(tmp_path):
    assert call_kernels(tmp_path) == ""
    assert list((tmp_path / "cache").glob("*.nbc"))


@pytest.mark.parametrize(
    ("hiding", "lost"),
    [
        ("hidden(bytecode.FunctionIdentity, '_unique_ids')", ["compile cache"]),
        ("hidden(codegen.CPUCodeLibrary, '_optimize_final_module')", ["linking"]),
        ("hidden(cpu.CPUTargetOptions.__bases__[0], '_nrt')", ["an option"]),
        (
            "hidden(compiler, 'CompileResult'), hidden(codegen, 'JITCodeLibrary'), "
            "hidden(numba.core.compiler_lock, 'global_compiler_lock')",
            ["compile cache", "linking"],
        ),
    ],
    ids=["cache", "linking", "option", "imports"],
)
def test_without_a_private_name_kernels_are_compiled_the_plain_way(tmp_path, hiding, lost):
    warnings = call_kernels(tmp_path, during_import=hiding)
    assert [warnings.count(part) for part in lost] == [1] * len(lost)
    assert warnings.count("does not fit") == len(lost)
    assert bool(list(tmp_path.rglob("*.nb?"))) == ("compile cache" not in lost)


def test_so_they_are_when_saving_and_linking_raise(tmp_path):
    breaking = "compiler.CompileResult._reduce = ucbench.compiling.linking._LinkOnlyLibrary.set_env = fail"
    warnings = call_kernels(tmp_path, before_the_call=f"import ucbench; {breaking}")
    assert (warnings.count("compile cache"), warnings.count("linking")) == (1, 1)


def test_and_when_loading_raises_and_an_edit_is_still_seen(tmp_path):
    breaking = "compiler.CompileResult._rebuild = fail"
    call_kernels(tmp_path)
    assert "compile cache" in call_kernels(tmp_path, before_the_call=breaking)
    call_kernels(tmp_path, factor=3, before_the_call=breaking)


SLOW_IMPORT = """
import ucbench
{hiding}

@ucbench.solver
def imports(run):
    import slow

print(ucbench.solve("kazarlis10", imports, isolated=False).seconds)
"""


@pytest.mark.parametrize("is_hidden", [False, True])
def test_without_the_import_hook_imports_count_and_a_warning_says_so(tmp_path, is_hidden):
    """The import takes 100 s on a clock that it moves itself."""
    (tmp_path / "slow.py").write_text("import time\nreal = time.perf_counter\ntime.perf_counter = lambda: real() + 100")
    hiding = "import ucbench.plugin.execute as module; module.importlib = object()" if is_hidden else ""
    done = run(tmp_path, SLOW_IMPORT.format(hiding=hiding))
    assert (float(done.stdout) >= 100) == is_hidden
    assert done.stderr.count("counts on the solver's clock") == is_hidden
