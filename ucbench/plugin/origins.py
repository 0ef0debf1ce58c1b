"""Where a solver comes from, in a form that another process or machine can load it from."""

import contextlib
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Protocol, runtime_checkable

import cloudpickle

from ucbench.errors import InputError
from ucbench.plugin.snapshot import Snapshot
from ucbench.plugin.solver import Solver
from ucbench.sources import Sources, digest, main_file, module_sources


@dataclass(frozen=True)
class Installed:
    """An entry point."""

    entry_point: str
    module: str
    attribute: str
    digest: str

    def load(self) -> Solver:
        _require_unchanged(self.module, self.digest)
        return solver_in(import_module(self.module), self.attribute)


@dataclass(frozen=True)
class File:
    """A Python file. It carries its source, so workers need no access to it and a later edit does no harm."""

    path: str
    attribute: str
    sources: Sources  # its own comes first
    digest: str

    def load(self) -> Solver:
        path = Path(self.path)  # not absolute, if it is another operating system's
        if not (path.is_absolute() and all(holds(path.parent / name, text) for name, text in self.sources.items())):
            path = unpack(self.sources, Path(tempfile.mkdtemp())) / main_file(self.sources)
        sys.path.insert(0, str(path.parent))
        return solver_in(run_file(path, self.sources[path.name]), self.attribute)

    def entry(self, folder: str) -> str:
        """How a study names it, if its files lie in `folder`."""
        return f"{folder}/{main_file(self.sources)}:{self.attribute}"


@dataclass(frozen=True)
class Member:
    """One of a family of solvers, `FAMILY:NAME`. The family's entry point maps names to solvers."""

    family: Installed
    name: str
    digest: str  # also of the version of the library that has the family's name

    def load(self) -> Solver:
        _require_unchanged(self.family.module, self.family.digest)
        solver: Solver = getattr(import_module(self.family.module), self.family.attribute)[self.name]
        return solver


@dataclass(frozen=True)
class InMemory:
    """An object from a script or notebook."""

    snapshot: Snapshot = field(compare=False)
    search_path: tuple[str, ...]
    digest: str

    def load(self) -> Solver:
        sys.path[:0] = self.search_path
        for module, expected in self.snapshot.modules.items():
            _require_unchanged(module, expected)
        for module, variables in self.snapshot.state.items():
            with contextlib.suppress(ImportError):  # then the solver does not use it
                vars(import_module(module)).update(variables)
        solver: Solver = cloudpickle.loads(self.snapshot.pickled)
        return solver


class Origin(Protocol):
    @property
    def digest(self) -> str: ...

    def load(self) -> Solver: ...


@runtime_checkable
class Carried(Protocol):
    """An origin that brings its files along."""

    @property
    def sources(self) -> Sources: ...

    def entry(self, folder: str) -> str: ...


class OutOfDate(InputError):
    """A worker would run other code than the results would be filed under."""


def _require_unchanged(module: str, expected: str) -> None:
    if digest(module_sources(module)) != expected:
        raise OutOfDate(
            f"The module {module!r} is not the same in a worker: it was edited during the study, or that machine "
            "has another version or none. Mend that, and run the command again."
        )


def file_digest(sources: Sources, attribute: str) -> str:
    """One factory can make several solvers of one name, so the variable's name tells them apart."""
    return digest(sources | {"": attribute.encode()})


def run_file(path: Path, source: bytes) -> ModuleType:
    """Import from source: cached bytecode can miss an edit within the same second."""
    module = ModuleType(f"ucbench_plugin_{path.stem.replace('.', '_')}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    return module


def solver_in(module: ModuleType, attribute: str) -> Solver:
    if not isinstance(found := getattr(module, attribute), Solver):
        raise TypeError(f"{attribute} is not a solver: decorate it with @ucbench.solver")
    return found


@contextlib.contextmanager
def neighbours_importable(path: Path, sources: Sources) -> Iterator[None]:
    """Let a file import its neighbours, then forget them: another plugin's may have the same names."""
    before, search_path = set(sys.modules), sys.path[:]
    local = {name.partition("/")[0].removesuffix(".py") for name in sources}
    sys.path.insert(0, str(path.parent))
    writes_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        new = [name for name in set(sys.modules) - before if name.partition(".")[0] in local]
        for name in [name for name in new if _lies_in(path.parent, sys.modules[name])]:
            del sys.modules[name]
        sys.path[:], sys.dont_write_bytecode = search_path, writes_bytecode


def _lies_in(folder: Path, module: ModuleType) -> bool:
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    return any(Path(place).is_relative_to(folder) for place in places if place)


def unpack(sources: Sources, folder: Path, runnable: bool = False) -> Path:
    folder.mkdir(exist_ok=True)
    for name, content in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        if runnable:
            (folder / name).chmod(0o700)
    return folder


def holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
