"""Finding the code behind a solver, so that an edit never reuses the runs, or the machine code, from before it."""

import ast
import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from types import CodeType

Sources = dict[str, bytes]  # by path, relative to the folder from which they are imported


def main_file(sources: Sources) -> str:
    """The name of the file that the user gave. It comes first."""
    return next(iter(sources))


def digest(sources: Mapping[str, bytes]) -> str:
    hashed = hashlib.sha256()
    for name, content in sorted(sources.items()):
        as_read = content.replace(b"\r\n", b"\n") if name.endswith(".py") else content  # by Python, on any system
        hashed.update(name.encode() + hashlib.sha256(as_read).digest())
    return hashed.hexdigest()[:20]


def file_sources(file: Path) -> Sources:
    """A file, and the modules and packages beside it that it imports, directly or not."""
    sources: Sources = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if (name := path.relative_to(file.parent).as_posix()) not in sources:
            sources[name] = path.read_bytes()
            if not is_library(file):
                for module in set(imported_names(sources[name])):
                    waiting += _local_files(file.parent, module)
    return sources


def module_sources(module: str) -> Sources:
    """All the code of a module's top-level package; for a lone module, as `file_sources`. Nothing is imported."""
    sources: Sources = {}
    for place in _places(module):
        sources.update(_code_in(place) if place.is_dir() else file_sources(place))
    return sources


def _code_in(folder: str | Path, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """Every run asks for this, and `Path.rglob` would take longer than a small one."""
    for entry in list(os.scandir(folder)):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _code_in(entry.path, f"{prefix}{entry.name}/")
        elif entry.name.endswith((".py", ".so", ".pyd")) and entry.is_file():
            yield prefix + entry.name, Path(entry.path).read_bytes()


def is_users(module: str) -> bool:
    """Whether it is code that its user may edit: neither ucbench's nor an installed library's."""
    ours = module.partition(".")[0] in ("", "ucbench", "__main__")
    return not ours and any(not is_library(place) for place in _places(module))


def _places(module: str) -> list[Path]:
    try:
        spec = find_spec(module.partition(".")[0])
    except (ImportError, ValueError):
        return []
    names = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    return [Path(name) for name in names if name and Path(name).exists()]


def is_library(file: Path) -> bool:
    if "site-packages" in file.parts:  # also another environment's, as on a cluster's PYTHONPATH
        return True
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    prefixes = sys.prefix, sys.exec_prefix, sys.base_prefix  # Windows lists them too, and a project may lie there
    return any(file.is_relative_to(folder) for folder in folders if folder not in prefixes)


def imported_names(source: bytes) -> Iterator[str]:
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


def names_in(code: CodeType) -> Iterator[str]:
    """The global and attribute names that a function uses."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
