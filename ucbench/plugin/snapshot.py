"""A solver held in memory: pickling it for a worker, and hashing all that decides what it does."""

import dis
import functools
import io
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from ucbench.sources import digest, is_users, module_sources, names_in

_LRU_CACHED = type(functools.cache(print))


class Snapshot(NamedTuple):
    pickled: bytes
    modules: dict[str, str]  # the user's own that it uses, with their digests; a worker imports them afresh
    state: dict[str, dict[str, Any]]  # their plain variables, which a script may have set
    digest: str


def snapshot(solver: object) -> Snapshot:
    pickled, described = io.BytesIO(), io.BytesIO()
    _Pickler(pickled).dump(solver)
    describer = _Describer(described)
    describer.dump(solver)
    modules = {name: digest(module_sources(name)) for name in sorted(describer.modules) if is_users(name)}
    state = {
        name: {key: value for key, value in vars(module).items() if not key.startswith("_") and _is_plain(value)}
        for name, module in sorted(sys.modules.items())
        if name.partition(".")[0] in modules
    }
    state = {name: variables for name, variables in state.items() if variables}
    describer.dump((modules, state))
    return Snapshot(pickled.getvalue(), modules, state, digest({"": described.getvalue()}))


def _is_plain(value: object, depth: int = 0) -> bool:
    if type(value) in (list, tuple, set, dict) and depth < 4:
        parts: Any = value
        return all(_is_plain(part, depth + 1) for part in (parts.items() if type(value) is dict else parts))
    return value is None or type(value) in (bool, int, float, str) or isinstance(value, np.ndarray | np.generic)


def _importable(value: Any) -> bool:
    module = sys.modules.get(value.__module__ or "")
    return module is not None and module.__name__ != "__main__" and getattr(module, value.__qualname__, None) is value


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle, and the caching decorators that it leaves out."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _LRU_CACHED) and not _importable(value):
            return functools.partial(_cached, value.cache_parameters()), (value.__wrapped__,)
        if isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _cached(parameters: Any, function: FunctionType) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Describer(_Pickler):
    """Pickles what code does, without what differs between processes: file names, ids, the order of sets."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._seen: dict[int, int] = {}
        self.modules: set[str] = set()  # top-level names

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, set | frozenset):
            return "set", sorted(map(repr, value))
        if isinstance(value, CodeType):
            imports = (step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME")
            self.modules.update(name.partition(".")[0] for name in imports)
            return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__.partition(".")[0])
            return (value.__name__,)
        if isinstance(value, _LRU_CACHED):
            return "cached", value.__wrapped__
        if any(kind.__module__.startswith("numba.") for kind in type(value).__mro__) and hasattr(value, "py_func"):
            declared = [] if getattr(value, "_can_compile", True) else value.nopython_signatures
            return "compiled", value.py_func, repr((value.targetoptions, value.locals, declared))
        return self._describe(value) if isinstance(value, FunctionType | type) else None

    def _describe(self, value: FunctionType | type) -> object:
        if _importable(value):
            return sys.modules[value.__module__], value.__qualname__
        if id(value) in self._seen:
            return "again", self._seen[id(value)]
        self._seen[id(value)] = len(self._seen)
        if isinstance(value, type):
            members = {name: member for name, member in vars(value).items() if _says_something(name, member)}
            fields = repr(getattr(value, "model_fields", None))  # pydantic keeps its defaults there
            return value.__qualname__, value.__bases__, fields, members if value.__module__ != "builtins" else None
        used = {name: value.__globals__[name] for name in names_in(value.__code__) if name in value.__globals__}
        return value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__, vars(value), used


def _says_something(name: str, member: object) -> bool:
    bookkeeping = name.startswith(("__", "_abc_")) or type(member).__name__.endswith(("descriptor", "getter"))
    return isinstance(member, FunctionType) or not bookkeeping
