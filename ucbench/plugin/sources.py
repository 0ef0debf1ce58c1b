"""Finding the code behind a solver, so that an edit never reuses the runs from before it."""

import ast
import hashlib
import io
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

Sources = dict[str, bytes]  # by path, relative to the folder from which they are imported


def digest(sources: Mapping[str, bytes]) -> str:
    hashed = hashlib.sha256()
    for name, content in sorted(sources.items()):
        hashed.update(name.encode() + hashlib.sha256(content).digest())
    return hashed.hexdigest()[:20]


def file_sources(file: Path) -> Sources:
    """A file, and the modules and packages beside it that it imports, directly or not."""
    sources: Sources = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(file.parent).as_posix()) not in sources:
            sources[name] = path.read_bytes()
            for module in set() if _is_library(file) else set(_imported_names(sources[name])):
                waiting += _local_files(file.parent, module)
    return sources


def module_sources(module: ModuleType) -> Sources:
    """Every file of a module's top-level package; for a lone module, as `file_sources`."""
    top = sys.modules.get(module.__name__.partition(".")[0], module)
    if folders := [Path(folder) for folder in getattr(top, "__path__", []) if Path(folder).is_dir()]:
        files = ((folder, file) for folder in folders for file in folder.rglob("*") if file.is_file())
        relative = {file.relative_to(folder): file for folder, file in files}
        return {name.as_posix(): file.read_bytes() for name, file in relative.items() if not _is_litter(name)}
    file = Path(getattr(module, "__file__", None) or "")
    return file_sources(file) if file.is_file() else {}


def object_digest(solver: object) -> str:
    """A hash of a solver held in memory: its code, and the functions and values that it refers to."""
    buffer = io.BytesIO()
    _Describer(buffer).dump(solver)
    return digest({"": buffer.getvalue()})


def _is_litter(name: Path) -> bool:
    return any(part.startswith(".") or part == "__pycache__" or part.endswith("~") for part in name.parts)


def _is_library(file: Path) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(file.is_relative_to(folder) for folder in folders)


def _imported_names(source: bytes) -> Iterator[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return  # importing it will say what is wrong
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _local_files(folder: Path, module: str) -> list[Path]:
    if module == "ucbench":
        return []
    if (file := folder / f"{module}.py").is_file():
        return [file]
    return sorted((folder / module).rglob("*.py"))


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles what code does, without what differs between processes: file names, ids, the order of sets."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._seen: dict[int, int] = {}
        self._modules: dict[str, str] = {}

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, set | frozenset):
            return "set", sorted(map(repr, value))
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_exceptiontable
        if isinstance(value, ModuleType):
            return value.__name__, self._module_digest(value)
        if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
            return "compiled", value.py_func, repr(value.targetoptions)
        return self._describe(value) if isinstance(value, FunctionType | type) else None

    def _describe(self, value: FunctionType | type) -> object:
        module = sys.modules.get(value.__module__ or "")
        if module and module.__name__ != "__main__" and getattr(module, value.__qualname__, None) is value:
            return module, value.__qualname__
        if id(value) in self._seen:
            return "again", self._seen[id(value)]
        self._seen[id(value)] = len(self._seen)
        if isinstance(value, type):
            members = {name: member for name, member in vars(value).items() if _says_something(name, member)}
            return value.__qualname__, value.__bases__, members if value.__module__ != "builtins" else None
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        return value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__, used

    def _module_digest(self, module: ModuleType) -> str:
        top = module.__name__.partition(".")[0]
        if top not in self._modules:
            file = getattr(module, "__file__", None)
            ours = file and top != "ucbench" and not _is_library(Path(file))
            self._modules[top] = digest(module_sources(module)) if ours else ""
        return self._modules[top]


def _says_something(name: str, member: object) -> bool:
    bookkeeping = name.startswith(("__", "_abc_")) or type(member).__name__.endswith(("descriptor", "getter"))
    return isinstance(member, FunctionType) or not bookkeeping


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
