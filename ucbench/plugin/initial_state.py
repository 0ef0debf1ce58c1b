"""Putting a plugin's variables back as they were after its import, so that no run learns from an earlier one.

To import it again would be simpler, but would repeat its top-level work and lose its compiled code.
"""

import collections
import contextlib
import functools
import io
import logging
import operator
import pickle
import random
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import CellType, FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ucbench.plugin.solver import Solver
from ucbench.problem.problem import Problem
from ucbench.sources import is_library

_OURS = ("ucbench", "ucbench_solvers", "ucbench_cases", "__main__")
_CONSTANT = (type(None), int, float, complex, str, bytes, range, np.generic, np.dtype, Problem)
_NO_STATE_OF_A_SEARCH = (logging.Logger, io.IOBase)
_CACHED_FUNCTION = type(functools.cache(print))
_UNSET = object()
_FROM_THE_SYSTEM = 2**80  # NumPy takes 128 random bits where no seed is given


class InitialState:
    """A snapshot of all that a plugin's modules and solver refer to: globals, class attributes, defaults, closures."""

    def __init__(self, solver: Solver) -> None:
        self._package = str(getattr(solver.function, "__module__", "")).partition(".")[0]
        self._modules = set(sys.modules)
        self._resets: list[Callable[[], object]] = []
        self._opaque: list[tuple[object, bytes | None]] = []
        self._unseeded: list[np.random.BitGenerator] = []
        seen: dict[int, object] = {id(sys.modules): sys.modules}  # it holds them too, so that no id is used again
        waiting: list[Any] = [solver.function, *filter(self._is_the_plugins, list(sys.modules.values()))]
        while waiting:
            value = waiting.pop()
            if id(value) not in seen and not issubclass(type(value), _CONSTANT + _NO_STATE_OF_A_SEARCH):
                seen[id(value)] = value
                waiting += self._remember(value)

    def seed(self, seed: int) -> None:
        """Seed each generator that was made without a seed. Otherwise every run would draw the same numbers."""
        for number, generator in enumerate(self._unseeded, start=1):
            generator.state = type(generator)([seed, number]).state

    def restore(self) -> bool:
        """Put everything back. False if something cannot be, so that the next run needs a new process."""
        for name in sys.modules.keys() - self._modules:
            if self._is_the_plugins(module := sys.modules[name]) and str(module.__file__).endswith(".py"):
                del sys.modules[name]  # the next run imports it afresh
            else:
                self._modules.add(name)
        try:
            for reset in self._resets:
                reset()
        except (ValueError, TypeError, AttributeError):  # such as an array that was resized
            return False
        return all(before is not None and _pickled(value) == before for value, before in self._opaque)

    def _is_the_plugins(self, module: Any) -> bool:
        variables = vars(module) if issubclass(type(module), ModuleType) else {}
        package, file = str(variables.get("__name__")).partition(".")[0], variables.get("__file__")
        if package in _OURS or not file:
            return False
        return package == self._package or not is_library(Path(file))

    def _is_a_librarys(self, name: str | None) -> bool:
        """Whether this module is a library's. Code from a notebook has no module in a worker, or has `__main__`."""
        return name in sys.modules and name != "__main__" and not self._is_the_plugins(sys.modules[name])

    def _remember(self, value: Any) -> Iterable[Any]:
        """Note how to put the value back. Returns the objects that it refers to."""
        # Each of these returns None for a value that is not of its kind.
        for remember in (self._remember_code, self._remember_generator, self._remember_container):
            if (referred := remember(value)) is not None:
                return referred
        return self._remember_object(value)

    def _remember_code(self, value: Any) -> Iterable[Any] | None:
        match value:
            case ModuleType():
                return [vars(value)] if self._is_the_plugins(value) else []
            case type():
                return [] if self._is_a_librarys(value.__module__) else self._remember_class(value)
            case FunctionType():
                parts = [vars(value), value.__defaults__, value.__kwdefaults__, value.__closure__]
                return parts if self._is_a_librarys(value.__globals__.get("__name__")) else [*parts, value.__globals__]
            case MethodType():
                return [value.__self__, value.__func__]
            case staticmethod() | classmethod():
                return [value.__func__]
            case functools.partial():
                return [value.func, value.args, value.keywords]
            case Solver():
                return [value.function]
            case CellType():
                return self._remember_attribute(value, "cell_contents")
        return None

    def _remember_generator(self, value: Any) -> Iterable[Any] | None:
        match value:
            case np.random.Generator():
                return [value.bit_generator]
            case np.random.BitGenerator():
                entropy = getattr(value.seed_seq, "entropy", None)
                if isinstance(entropy, int) and entropy >= _FROM_THE_SYSTEM:
                    self._unseeded.append(value)
                return self._remember_attribute(value, "state")
            case np.random.RandomState():
                self._resets.append(functools.partial(value.set_state, value.get_state(legacy=False)))
                return []
            case random.Random() if not isinstance(value, random.SystemRandom):
                self._resets.append(functools.partial(value.setstate, value.getstate()))
                return []
        return None

    def _remember_container(self, value: Any) -> Iterable[Any] | None:
        match value:
            case np.ndarray():
                if value.flags.writeable:
                    self._resets.append(functools.partial(np.copyto, value, value.copy()))
                return list(value.flat) if value.dtype == object else []
            case tuple() | frozenset():
                return value
            case dict() | list() | set() | bytearray() | collections.deque():
                return [*self._remember_contents(value), *self._remember_attributes(value)]
        return None

    def _remember_object(self, value: Any) -> Iterable[Any]:
        if isinstance(value, _CACHED_FUNCTION):
            self._resets.append(value.cache_clear)
            return [value.__wrapped__]
        if self._is_plain(value):
            return [type(value), *self._remember_attributes(value)]
        if (pickled := _pickled(value)) is not None or isinstance(value, Iterator):
            self._opaque.append((value, pickled))
        return []

    def _is_plain(self, value: object) -> bool:
        """Whether all its state is in its attributes."""
        if type(value) is SimpleNamespace or not self._is_a_librarys(type(value).__module__):
            return True
        return type(value).__new__ is object.__new__ and not isinstance(value, Iterator)

    def _remember_contents(self, container: Any) -> list[Any]:
        saved: Any = dict(container) if isinstance(container, dict) else list(container)

        def reset() -> None:
            if not _same_members(container, saved):
                container.clear()
                (container.update if isinstance(container, dict | set) else container.extend)(saved)

        self._resets.append(reset)
        if isinstance(saved, dict):
            return [value for key, value in saved.items() if key not in ("__builtins__", "__loader__", "__spec__")]
        return list(saved)

    def _remember_attributes(self, value: object) -> list[Any]:
        found: list[Any] = [vars(value)] if hasattr(value, "__dict__") else []
        for kind in type(value).__mro__:
            for name, member in vars(kind).items():
                if "__slots__" in vars(kind) and isinstance(member, MemberDescriptorType):
                    found += self._remember_attribute(value, name)
        return found

    def _remember_attribute(self, owner: object, name: str) -> list[Any]:
        saved = _UNSET
        with contextlib.suppress(AttributeError, ValueError):  # an empty slot or cell
            saved = getattr(owner, name)

        def reset() -> None:
            if saved is _UNSET:
                with contextlib.suppress(AttributeError, ValueError):
                    object.__delattr__(owner, name)
            else:
                object.__setattr__(owner, name, saved)

        self._resets.append(reset)
        return [saved]

    def _remember_class(self, kind: type) -> list[Any]:
        saved = dict(vars(kind))

        def reset() -> None:
            for name in vars(kind).keys() - saved.keys():
                type.__delattr__(kind, name)
            for name, member in saved.items():
                if vars(kind).get(name, _UNSET) is not member:
                    type.__setattr__(kind, name, member)

        self._resets.append(reset)
        # Python's own entries, such as annotations, hold no state, and lead far into libraries.
        members = [member for name, member in saved.items() if not name.startswith("__") or callable(member)]
        return [*members, *kind.__bases__]


def _same_members(container: Any, saved: Any) -> bool:
    if len(container) != len(saved) or not all(map(operator.is_, container, saved)):
        return False
    return not isinstance(saved, dict) or all(map(operator.is_, container.values(), saved.values()))


def _pickled(value: object) -> bytes | None:
    try:
        return pickle.dumps(value)
    except Exception:  # pickling can raise anything
        return None
