"""Numba compilation with a disk cache that cannot go stale."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from platformdirs import user_cache_path

from ucbench.sources import digest, file_sources, is_users, module_sources, names_in

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def jit(function: Function, /) -> Function: ...
@overload
def jit(**options: Any) -> Callable[[Function], Function]: ...
def jit(function: Function | None = None, /, **options: Any) -> Function | Callable[[Function], Function]:
    """`numba.njit`, cached on disk where possible.

    Numba's own cache misses an edit to a callee or a constant in another file. Ours is keyed on the source
    around the kernel, and on the kernels, modules and constants that it takes from elsewhere.
    """
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, **options}

    def compile_lazily(function: Function) -> Function:
        kernel = numba.njit(**options)(function)
        kernel.source_key = _source_key(function)
        if not (numba.config.DISABLE_JIT or options.get("no_cpython_wrapper")):
            _enable_cache(kernel)
        return cast(Function, kernel)

    return compile_lazily if function is None else compile_lazily(function)


# For loops that only compiled code calls, and that allocate nothing. Reference counts on the arrays in a
# NamedTuple would cost more than the work itself, and an entry from Python would double the time to compile.
inner = jit(_nrt=False, no_cpython_wrapper=True)
inlined = jit(_nrt=False, no_cpython_wrapper=True, forceinline=True)


def _source_key(function: Callable[..., Any]) -> str:
    file = Path(function.__code__.co_filename)
    in_package = getattr(sys.modules.get(function.__module__), "__package__", None)
    keys = {_folder_key(file.parent) if in_package else digest(file_sources(file)) if file.is_file() else ""}
    used = set(names_in(function.__code__))
    for name, value in function.__globals__.items():
        if isinstance(value, Dispatcher) and value.py_func.__module__ != function.__module__:
            keys.add(getattr(value, "source_key", None) or _module_key(value.py_func.__module__))
        elif isinstance(value, type) and issubclass(value, tuple):  # compiled code knows its fields by position
            keys.add(repr(getattr(value, "_fields", "")))
        elif name in used and isinstance(value, ModuleType):
            keys.add(_module_key(value.__name__))
        elif name in used and isinstance(value, int | float | tuple | np.ndarray | np.generic):  # compiled in
            keys.add(name + (value.tobytes().hex() if isinstance(value, np.ndarray) else repr(value)))
    return hashlib.sha256(repr(sorted(keys)).encode()).hexdigest()[:16]


@cache
def _module_key(module: str) -> str:
    return digest(module_sources(module)) if is_users(module) else ""


@cache
def _folder_key(folder: Path) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(folder.glob("*.py")))).hexdigest()


def _enable_cache(kernel: Any) -> None:
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ucbench")) / kernel.source_key
    usual = numba.config.CACHE_DIR
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            numba.config.CACHE_DIR = str(folder)
            kernel.enable_caching()
    except (OSError, RuntimeError):
        pass  # nowhere to write, or no source file: compile in each process
    finally:
        numba.config.CACHE_DIR = usual
