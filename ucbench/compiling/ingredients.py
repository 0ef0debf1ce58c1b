"""All that Numba freezes into a kernel: its code, and the constants and callees that it names, however deep."""

import dis
import hashlib
import sys
from collections.abc import Callable
from enum import Enum
from functools import cache, partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from ucbench.sources import digest, file_sources, is_library, is_users, module_sources

_PLAIN = (type(None), int, float, complex, str, bytes, slice, np.dtype, Enum)


class Ingredients:
    """Those of one kernel, as they are now."""

    def __init__(self, kernel: Any) -> None:
        self.kernels: list[Any] = []  # it and its callees
        self._facts: list[object] = []
        self._bindings: list[tuple[Callable[[], object], object]] = []
        self._arrays: list[tuple[Any, object]] = []
        self._functions: dict[FunctionType, int] = {}
        self._modules: set[str] = set()
        self.add(kernel)

    def changed(self) -> bool:
        """Whether a name has since been bound to something else, or an array written to."""
        for look_up, value in self._bindings:
            if look_up() is not value:
                return True
        return any(_contents(array) != contents for array, contents in self._arrays)

    def key(self) -> str:
        """The same in any process with the same ingredients. The sources stand for what Numba's extensions hide."""
        places = {(function.__code__.co_filename, _in_package(function)) for function in self._functions}
        sources = {_source_key(Path(file), in_package) for file, in_package in places}
        sources |= set(map(_module_key, self._modules))
        return hashlib.sha256(repr((self._facts, sorted(sources))).encode()).hexdigest()

    def add(self, value: Any) -> None:
        if is_jitted(value):
            self._add_kernel(value)
        elif isinstance(value, FunctionType) and not is_library(Path(value.__code__.co_filename)):
            self._add_function(value)
        elif isinstance(value, CodeType):
            self._facts.append((value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable))
            self.add(value.co_consts)
        elif isinstance(value, np.ndarray | np.generic):
            self._arrays.append((value, _contents(value)))
            self._facts.append((type(value), value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()))
        elif isinstance(value, tuple):
            self._facts.append((type(value), getattr(value, "_fields", None), len(value)))
            for item in value:
                self.add(item)
        elif isinstance(value, frozenset):
            self._facts.append(sorted(map(repr, value)))
        elif isinstance(value, _PLAIN):
            self._facts.append((type(value), value))
        else:
            self._add_by_name(value)

    def _add_kernel(self, kernel: Any) -> None:
        self.kernels.append(kernel)
        self._facts.append((sorted(kernel.targetoptions.items()), kernel.locals, declared_signatures(kernel)))
        self._add_function(kernel.py_func)

    def _add_function(self, function: FunctionType) -> None:
        known = function in self._functions
        self._facts.append(self._functions.setdefault(function, len(self._functions)))
        if known:
            return
        code = function.__code__
        self.add((function.__module__, function.__qualname__, code, function.__defaults__))
        cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        for name, *attributes in _dotted_names(code):
            value = self._bind(
                partial(_held, cells[name]) if name in cells else partial(function.__globals__.get, name)
            )
            while attributes and isinstance(value, ModuleType):
                value = self._bind(partial(getattr, value, attributes.pop(0), None))

    def _bind(self, look_up: Callable[[], object]) -> object:
        self._bindings.append((look_up, value := look_up()))
        self.add(value)
        return value

    def _add_by_name(self, value: Any) -> None:
        if isinstance(value, ModuleType):
            module, name = value.__name__, ""
        else:
            module, name = str(getattr(value, "__module__", "")), getattr(value, "__name__", None) or repr(value)
        self._modules.add(module)
        self._facts.append((module, name))
        if isinstance(value, type) and issubclass(value, tuple):  # compiled code knows its fields by position
            self.add((getattr(value, "_fields", None), getattr(value.__new__, "__defaults__", None)))
        elif isinstance(value, type) and issubclass(value, Enum):
            self.add(tuple(value))
        elif not isinstance(value, ModuleType) and hasattr(value, "__wrapped__"):  # as by numba.vectorize
            self.add(value.__wrapped__)


def declared_signatures(kernel: Any) -> list[Any]:
    """Those of a kernel that is compiled for no others. Empty for one that compiles when called."""
    return [] if getattr(kernel, "_can_compile", True) else list(kernel.nopython_signatures)


@cache
def _dotted_names(code: CodeType) -> list[tuple[str, ...]]:
    """The global and enclosed names that code reads, each with its attributes: ("np", "random", "seed")."""
    return list(dict.fromkeys(map(tuple, _loads(code, code.co_freevars))))


def _loads(code: CodeType, enclosed: tuple[str, ...]) -> list[list[str]]:
    names: list[list[str]] = []
    name: list[str] = []
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            name.append(step.argval)
        elif step.opname == "LOAD_GLOBAL" or (step.opname == "LOAD_DEREF" and step.argval in enclosed):
            names.append(name := [step.argval])
        elif step.opname != "EXTENDED_ARG":
            name = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _loads(constant, enclosed)
    return names


def _held(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None


def _contents(array: Any) -> object:
    return array.shape, array.tobytes()


def _in_package(function: FunctionType) -> bool:
    return bool(getattr(sys.modules.get(function.__module__), "__package__", None))


def _source_key(file: Path, in_package: bool) -> str:
    if not file.is_file():
        return ""
    return _folder_key(file.parent) if in_package else digest(file_sources(file))


@cache
def _module_key(module: str) -> str:
    return digest(module_sources(module)) if is_users(module) else ""


@cache
def _folder_key(folder: Path) -> str:
    return digest({file.name: file.read_bytes() for file in folder.glob("*.py")})
