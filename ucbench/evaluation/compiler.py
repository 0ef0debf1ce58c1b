"""Numba compilation with a disk cache that cannot go stale."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def jit(function: Function, /) -> Function: ...
@overload
def jit(**options: Any) -> Callable[[Function], Function]: ...
def jit(function: Function | None = None, /, **options: Any) -> Function | Callable[[Function], Function]:
    """`numba.njit`, cached on disk where possible.

    Numba's own cache misses an edit to a callee in another file. Ours is keyed on the source of the
    kernel's package folder, and of every kernel that its module has imported by name.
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
    module = sys.modules.get(function.__module__)
    keys = {_module_key(getattr(module, "__package__", None), function.__code__.co_filename)}
    for value in function.__globals__.values():
        if isinstance(value, numba.core.dispatcher.Dispatcher) and value.py_func.__module__ != function.__module__:
            keys.add(getattr(value, "source_key", ""))
        elif isinstance(value, type) and issubclass(value, tuple):  # compiled code knows its fields by position
            keys.add(repr(getattr(value, "_fields", "")))
    return hashlib.sha256(repr(sorted(keys)).encode()).hexdigest()[:16]


def _module_key(package: str | None, file: str) -> str:
    path = Path(file)
    return _folder_key(path.parent) if package else path.read_bytes().hex() if path.is_file() else ""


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
