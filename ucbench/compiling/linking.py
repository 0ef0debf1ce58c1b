"""Inner loops are optimised once, as part of the kernel that Python calls.

Numba would optimise each function and make machine code for it, and then do both again within every caller.
"""

from functools import partial
from typing import Any

from llvmlite import binding as llvm
from numba import config
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler
from numba.core.errors import ForceLiteralArg, TypingError

from ucbench.compiling.fit import NO_LINKING, require, warn_of_misfit

require(JITCodeLibrary, "_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")
require(JITCPUCodegen, "set_env")
require(Compiler, "compile_extra")


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that can be linked into a caller, and has no address of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_LinkOnlyLibrary":
        """Numba asks for it only to call `set_env`."""
        return self

    def set_env(self, name: str, environment: object) -> None:
        pass


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A kernel that Python calls, with all its inner loops."""

    def _optimize_final_module(self) -> None:
        # Nothing outside calls the linked functions, so LLVM may drop the arguments that they do not use.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = llvm.Linkage.internal
        tuning = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
        tuning.loop_vectorization = True
        tuning.loop_unrolling = False  # it doubles the time to compile, and our loops are short
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class KernelCompiler(Compiler):  # type: ignore[misc]
    """Numba's compiler with those two libraries. If they fail, it compiles again without them."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._plain_compiler = partial(Compiler, *arguments, **named)

    def compile_extra(self, function: Any) -> Any:
        try:
            kind = _LinkOnlyLibrary if self.state.flags.no_cpython_wrapper else _KernelLibrary
            self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)
        except (TypingError, ForceLiteralArg):  # these come before any code is made
            raise
        except Exception:
            compiled = self._plain_compiler().compile_extra(function)
            warn_of_misfit(NO_LINKING)
            return compiled
