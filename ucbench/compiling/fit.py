"""We build on private parts of Numba. This checks that the installed one still has them."""

import numba
from numba.core import bytecode, codegen, compiler, registry

from ucbench.errors import InputError

_NEEDED = (
    (bytecode.FunctionIdentity, ["_unique_ids"]),
    (compiler.CompileResult, ["_reduce", "_rebuild"]),
    (codegen.JITCodeLibrary, ["_optimize_functions", "_optimize_final_module", "_finalize_final_module"]),
    (codegen.JITCPUCodegen, ["_pass_builder", "set_env"]),
    (registry.CPUDispatcher, ["_make_finalizer", "_reset_overloads", "get_call_template"]),
)


def require_fit() -> None:
    if missing := [
        f"{owner.__name__}.{name}" for owner, names in _NEEDED for name in names if not hasattr(owner, name)
    ]:
        raise InputError(
            f"Numba {numba.__version__} lacks {', '.join(missing)}, which ucbench builds on. "
            "Install ucbench again with pip, which picks a Numba that it was tested with."
        )
