"""Numba compilation that does not go stale, on disk or in a notebook."""

import itertools
import secrets
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba
from numba.core import sigutils, types
from numba.core.bytecode import FunctionIdentity
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from ucbench.compiling.code_cache import CodeCache
from ucbench.compiling.first_use import first_use
from ucbench.compiling.fit import require_fit
from ucbench.compiling.ingredients import Ingredients
from ucbench.compiling.linking import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

require_fit()

# Numba tells functions of one name apart by a count. Were it to start at 1 in every process, a call could be
# linked to a namesake that came from the disk.
FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


@overload
def jit(function: Function, /) -> Function: ...
@overload
def jit(**options: Any) -> Callable[[Function], Function]: ...
def jit(function: Function | None = None, /, **options: Any) -> Function | Callable[[Function], Function]:
    """`numba.njit`, which notices an edit to a constant or a callee.

    A kernel in a file is cached on disk. One in a notebook is compiled again whenever something that it uses changes.
    """
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, **options, "cache": False}

    def compile_lazily(function: Function) -> Function:
        if numba.config.DISABLE_JIT:
            return function
        # Users' kernels may use anything of Numba's, so they take its usual way.
        is_ours = (function.__module__ or "").partition(".")[0] in ("ucbench", "ucbench_solvers")
        kernel = numba.njit(**({"pipeline_class": KernelCompiler} if is_ours else {}), **options)(function)
        in_file = function.__globals__.get("__file__") == function.__code__.co_filename
        kernel.__class__ = _Kernel if in_file else _NotebookKernel
        if in_file and not options.get("no_cpython_wrapper"):
            kernel._cache = CodeCache(lambda: kernel.ingredients.key(), self_contained=is_ours)
        kernel.is_ours = is_ours
        return cast(Function, kernel)

    return compile_lazily if function is None else compile_lazily(function)


# For loops that only compiled code calls, and that allocate nothing. Reference counts on the arrays in a
# NamedTuple would cost more than the work itself, and an entry from Python would double the time to compile.
inner = jit(_nrt=False, no_cpython_wrapper=True)
inlined = jit(_nrt=False, no_cpython_wrapper=True, forceinline=True)
# For long loops, which vectorise only if they may add up in any order.
sweeping = jit(_nrt=False, no_cpython_wrapper=True, fastmath=True)


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    is_ours = False

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            _refresh(self)
            for kind in sigutils.normalize_signature(signature)[0]:
                if isinstance(kind, types.Dispatcher):  # a callee that comes as an argument
                    _refresh(kind.dispatcher)
                    self.ingredients.add(kind.dispatcher)
            cache = self._cache
            if not (self.is_ours and isinstance(cache, CodeCache) and cache.lacks(signature, self.targetctx)):
                return super().compile(signature)
            with first_use.compiling(self.py_func), cache.reserved(signature, self.targetctx):
                return super().compile(signature)

    def get_call_template(self, arguments: Any, named: Any) -> Any:
        if self.targetoptions.get("no_cpython_wrapper"):  # else it is compiled anew for each constant it is given
            arguments = tuple(map(types.unliteral, arguments))  # type: ignore[attr-defined]
        return super().get_call_template(arguments, named)


class _NotebookKernel(_Kernel):
    """Any cell may have run since the last call."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        _refresh(self)
        return super().__call__(*arguments, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        # Numba pickles the function apart, which would give it other globals than the solver that calls it.
        return type(self), (self.py_func, self.locals, self.targetoptions)


def _refresh(kernel: Any) -> None:
    """Drop the machine code of a kernel, and of each callee, unless it is known to be made of what is there now."""
    if hasattr(kernel, "ingredients") and not kernel.ingredients.changed():
        return
    with global_compiler_lock:
        kernel.ingredients = Ingredients(kernel)
        for callee in kernel.ingredients.kernels[1:]:
            _refresh(callee)
        kernel._compiler._failed_cache.clear()
        if kernel._can_compile:
            kernel._make_finalizer()()
            kernel._reset_overloads()
        else:  # its signatures were declared
            kernel.recompile()
