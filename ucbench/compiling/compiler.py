"""Numba compilation that does not go stale, on disk or in a notebook."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba

from ucbench.compiling.first_use import first_use
from ucbench.compiling.fit import NO_CACHE, NO_CHECK, NO_LINKING, NO_OPTION, require, warn_of_misfit
from ucbench.compiling.ingredients import Ingredients, declared_signatures

try:
    from numba.core.compiler_lock import global_compiler_lock
except ImportError:  # Numba still takes its own lock to compile
    global_compiler_lock = contextlib.nullcontext()

Function = TypeVar("Function", bound=Callable[..., Any])

_Dispatcher: Any = type(numba.njit(lambda: None))
_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper")  # each only saves time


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
        return cast(Function, _kernel_of(function, _known_options(options)))

    return compile_lazily if function is None else compile_lazily(function)


# For loops that only compiled code calls, and that allocate nothing. Reference counts on the arrays in a
# NamedTuple would cost more than the work itself, and an entry from Python would double the time to compile.
inner = jit(_nrt=False, no_cpython_wrapper=True)
inlined = jit(_nrt=False, no_cpython_wrapper=True, forceinline=True)
# For long loops, which vectorise only if they may add up in any order.
sweeping = jit(_nrt=False, no_cpython_wrapper=True, fastmath=True)


def _known_options(options: dict[str, Any]) -> dict[str, Any]:
    known = dict(options)
    for name in options.keys() & _PRIVATE_OPTIONS:
        try:
            require(_Dispatcher.targetdescr.options, name)
        except AttributeError:
            warn_of_misfit(NO_OPTION)
            del known[name]
    return known


def _kernel_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    # Users' kernels may use anything of Numba's, so they take its usual way.
    is_ours = (function.__module__ or "").partition(".")[0] in ("ucbench", "ucbench_solvers")
    in_file = function.__globals__.get("__file__") == function.__code__.co_filename
    kernel = _with_our_linking(function, options) if is_ours else numba.njit(**options)(function)
    try:
        kernel.__class__ = _Kernel if in_file else _NotebookKernel
    except TypeError:
        warn_of_misfit(NO_CHECK)
        return kernel
    kernel.is_ours = is_ours
    if in_file and not options.get("no_cpython_wrapper"):
        try:
            from ucbench.compiling.code_cache import CodeCache

            kernel.code_cache = CodeCache(kernel, self_contained=is_ours)
        except Exception:
            warn_of_misfit(NO_CACHE)
    return kernel


def _with_our_linking(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    try:
        from ucbench.compiling.linking import KernelCompiler

        return numba.njit(pipeline_class=KernelCompiler, **options)(function)
    except Exception:
        warn_of_misfit(NO_LINKING)
        return numba.njit(**options)(function)


class _Kernel(_Dispatcher):  # type: ignore[misc]
    is_ours = False
    code_cache: Any = None

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            _refresh(self)
            for kind in getattr(signature, "args", signature):
                if isinstance(kind, numba.types.Dispatcher):  # a callee that comes as an argument
                    _refresh(kind.dispatcher)
                    self.ingredients.add(kind.dispatcher)
            if self.code_cache is None:
                return super().compile(signature)
            try:
                return self._load_or_compile(signature)
            except numba.NumbaError:  # a fault in the kernel's own code
                raise
            except Exception:
                entry_point = super().compile(signature)
                self.code_cache = None
                warn_of_misfit(NO_CACHE)
                return entry_point

    def get_call_template(self, *given: Any, **named: Any) -> Any:
        """Numba would compile an inner loop anew for each constant that it is given."""
        if self.targetoptions.get("no_cpython_wrapper"):
            with contextlib.suppress(AttributeError, IndexError, TypeError):
                given = (tuple(map(numba.types.unliteral, given[0])), *given[1:])
        return super().get_call_template(*given, **named)

    def _load_or_compile(self, signature: Any) -> Any:
        with self.code_cache.installed():
            if not self.is_ours or self.code_cache.has(signature):
                return super().compile(signature)
            with first_use.compiling(self.py_func), self.code_cache.reserved(signature):
                return super().compile(signature)


class _NotebookKernel(_Kernel):
    """Any cell may have run since the last call."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        _refresh(self)
        return super().__call__(*arguments, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        # Numba pickles the function apart, which would give it other globals than the solver that calls it.
        return type(self), (self.py_func, self.locals, self.targetoptions)


def _refresh(kernel: Any) -> None:
    """Compile a kernel and each callee again, unless its machine code is known to be made of what is there now."""
    if hasattr(kernel, "ingredients") and not kernel.ingredients.changed():
        return
    with global_compiler_lock:
        kernel.ingredients = Ingredients(kernel)
        for callee in kernel.ingredients.kernels[1:]:
            _refresh(callee)
        with contextlib.suppress(AttributeError):  # then an error stays until the kernel is defined again
            kernel._compiler._failed_cache.clear()
        if declared_signatures(kernel):
            kernel.recompile()
        elif kernel.signatures:
            with contextlib.suppress(numba.NumbaError):  # the types of an earlier call may no longer suit it
                kernel.recompile()
