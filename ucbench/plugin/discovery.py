"""From what the user wrote or passed to the solvers that they mean."""

import os
import sys
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.metadata import EntryPoint, EntryPoints, distributions, entry_points
from pathlib import Path
from typing import Any

from ucbench.errors import InputError, suggestion
from ucbench.formats.files import read_bytes
from ucbench.plugin.external.matlab import find_matlab_file
from ucbench.plugin.external.matlab_source import is_code
from ucbench.plugin.external.program import PREFIX, find_program, with_files_moved
from ucbench.plugin.importing import FileToImport, ImportFailed, ModuleToImport, ToImport, importing
from ucbench.plugin.inspection import Elsewhere, inspected
from ucbench.plugin.origins import (
    File,
    InMemory,
    Installed,
    Member,
    Origin,
    file_digest,
)
from ucbench.plugin.settings import ANY_NAME, Setting
from ucbench.plugin.snapshot import snapshot
from ucbench.plugin.solver import Solver
from ucbench.sources import digest, file_sources, module_sources

SolverLike = str | os.PathLike[str] | Solver

_FAMILIES = "ucbench.families"  # the group of entry points

_inspected: dict[tuple[str, str], dict[str, Solver]] = {}  # tuning asks for the same plugin again and again


@dataclass(frozen=True)
class Plugin:
    solver: Solver
    origin: Origin
    failure: str = ""  # why it cannot be imported; its solver is then a stand-in

    @property
    def built_in(self) -> bool:
        return is_ours(self.origin)


def is_ours(origin: Origin | None) -> bool:
    return isinstance(origin, Installed) and is_built_in(origin.module)


def is_built_in(module: str) -> bool:
    return module.startswith("ucbench_solvers.")


def installed(group: str = "ucbench.solvers") -> dict[str, list[EntryPoint]]:
    """The entry points by name. Nothing is imported."""
    found: dict[str, list[EntryPoint]] = {}
    for entry in sorted(_entry_points(group, state_of_the_path()), key=lambda entry: entry.name):
        found.setdefault(entry.name, []).append(entry)
    return found


@lru_cache(4)
def _entry_points(group: str, _state: object) -> EntryPoints:
    """To read every package's takes longer than a small run."""
    return entry_points(group=group)


def state_of_the_path() -> tuple[tuple[str, int], ...]:
    """It changes when a package is installed or removed."""
    folders = [Path(name).absolute() for name in sys.path]
    return tuple((str(folder), folder.stat().st_mtime_ns) for folder in folders if os.access(folder, os.F_OK))


class BrokenPlugin(ImportFailed):
    def __init__(self, stand_in: Plugin) -> None:
        super().__init__(stand_in.failure)
        self.stand_in = stand_in


def find_plugins(wanted: SolverLike, here: bool = False) -> list[Plugin]:
    """For `file.py`, all the solvers that it defines; for anything else, one.

    A stranger's Python code is imported into this process only if it is to run `here`.
    """
    if isinstance(wanted, Solver):
        return [_from_object(wanted)]
    if not isinstance(wanted, str | os.PathLike):
        name = getattr(wanted, "__name__", wanted)
        raise InputError(f"{name!r} is not a solver. Decorate a function with @ucbench.solver.")
    text = os.fspath(wanted)
    if text.startswith(PREFIX):
        return [_from_origin(find_program(text))]
    if is_code(text):
        return [_from_origin(find_matlab_file(Path(text)))]
    file, _, attribute = (text, "", "") if text.endswith(".py") else text.rpartition(":")
    if file.endswith(".py"):
        return _from_file(Path(file), attribute, here)
    if file in installed(_FAMILIES) or (text in installed(_FAMILIES) and text not in installed()):
        return [_from_family(file or text, attribute if file else "")]
    if text not in installed() and (os.path.isfile(text) or os.path.dirname(text)):  # noqa: PTH113, PTH120
        return [_from_origin(find_program(text))]
    return [_from_entry_point(text, here)]


def seen_from(folder: Path, wanted: str) -> str:
    """What a study in `folder` means by this text. It may have been written on Windows."""

    def moved(word: str) -> str:
        return os.path.abspath(folder / word.replace("\\", os.sep))  # noqa: PTH100

    def moved_if_a_file(word: str) -> str:
        return moved(word) if os.path.isfile(moved(word)) else word  # noqa: PTH113

    if wanted.startswith(PREFIX):
        return with_files_moved(wanted, moved_if_a_file)
    if ".py" in wanted or is_code(wanted):
        return os.path.normpath(folder / wanted.replace("\\", os.sep))
    return wanted if wanted in installed() else moved_if_a_file(wanted)


def find_plugin(wanted: SolverLike, here: bool = False) -> Plugin:
    first, *others = plugins = find_plugins(wanted, here)
    if others:
        names = ", ".join(plugin.solver.name for plugin in plugins)
        raise InputError(f"{wanted} defines several solvers ({names}). Pick one: {wanted}:{first.solver.name}")
    return first


def _from_entry_point(name: str, here: bool) -> Plugin:
    if name not in (known := installed()):
        raise InputError(f"Unknown solver {name!r}.{suggestion(name, known)}")
    # Ours comes first, so that a stranger's package cannot change what a built-in name means.
    entry, *rivals = sorted(known[name], key=lambda entry: not is_built_in(entry.module))
    if not is_built_in(entry.module) and any(rival.value != entry.value for rival in rivals):
        raise InputError(f"Solver {name!r} is broken: both {entry.module} and {rivals[0].module} claim the name.")
    origin = Installed(name, entry.module, entry.attr or name, digest(module_sources(entry.module)))
    code = ModuleToImport(name, origin.module, origin.attribute)
    [solver] = _solvers_in(code, name, origin, here or is_built_in(entry.module)).values()
    return Plugin(replace(solver, name=name), origin)


def _solvers_in(code: ToImport, name: str, origin: Origin, here: bool) -> dict[str, Solver]:
    """`name` and `origin` are for the stand-in, should the import fail."""
    try:
        if here:
            with code.imported() as solvers:
                return solvers
        if (key := (code.name, origin.digest)) not in _inspected:
            _inspected[key] = inspected(code)
        return _inspected[key]
    except ImportFailed as error:
        stand_in = Solver(name, Elsewhere(), True, True, frozenset(), (Setting(ANY_NAME, Any, None),))
        raise BrokenPlugin(Plugin(stand_in, origin, failure=str(error))) from error


def _from_origin(origin: Origin) -> Plugin:
    return Plugin(origin.load(), origin)


def _from_family(family: str, name: str) -> Plugin:
    entry = min(installed(_FAMILIES)[family], key=lambda entry: not is_built_in(entry.module))
    with importing(f"The solvers of {family} cannot be loaded"):
        members = entry.load()
    if name not in members:
        alike = [member for member in members if name and member.casefold().endswith(name.casefold())]
        hint = f" There are {', '.join(alike[:8])}." if len(alike) > 1 else suggestion(name, members)
        hint = hint or f" Name one as in {family}:NAME; `ucbench solvers {family}` lists them."
        raise InputError(f"{family} has no solver {name!r}.{hint}")
    home = Installed(family, entry.module, entry.attr, digest(module_sources(entry.module)))
    versions = [library.version for library in distributions(name=family)]
    return _from_origin(Member(home, name, digest({"": " ".join([home.digest, *versions[:1]]).encode()})))


def family_members(family: str) -> list[str]:
    """Their full names; none if there is no such family."""
    entries = installed(_FAMILIES).get(family, [])[:1]
    with importing(f"The solvers of {family} cannot be loaded"):
        return [f"{family}:{name}" for entry in entries for name in sorted(entry.load())]


def _from_file(path: Path, wanted: str, here: bool) -> list[Plugin]:
    read_bytes(path)
    sources = file_sources(path.resolve())

    def origin(attribute: str) -> File:
        return File(str(path.resolve()), attribute, sources, file_digest(sources, attribute))

    solvers = _solvers_in(FileToImport(path, sources, wanted), wanted or path.stem, origin(wanted), here)
    return [Plugin(solver, origin(attribute)) for attribute, solver in solvers.items()]


def _from_object(solver: Solver) -> Plugin:
    try:
        taken = snapshot(solver)
    except Exception as error:
        raise InputError(f"Solver {solver.name!r} cannot be sent to a worker process: {error}.") from error
    return Plugin(solver, InMemory(taken, tuple(map(os.path.abspath, sys.path)), taken.digest))
