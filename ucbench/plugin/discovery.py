"""From what the user wrote or passed to the solvers that they mean."""

import ast
import contextlib
import os
import sys
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module
from importlib.metadata import EntryPoint, EntryPoints, distributions, entry_points
from pathlib import Path

from ucbench.errors import InputError, suggestion
from ucbench.formats.files import read_bytes
from ucbench.plugin.external.matlab import find_matlab_file
from ucbench.plugin.external.matlab_source import is_code
from ucbench.plugin.external.program import PREFIX, find_program, with_files_moved
from ucbench.plugin.origins import (
    File,
    InMemory,
    Installed,
    Member,
    Origin,
    file_digest,
    neighbours_importable,
    run_file,
    solver_in,
)
from ucbench.plugin.snapshot import snapshot
from ucbench.plugin.solver import Solver
from ucbench.sources import digest, file_sources, module_sources

SolverLike = str | os.PathLike[str] | Solver

_FAMILIES = "ucbench.families"  # the group of entry points


@dataclass(frozen=True)
class Plugin:
    solver: Solver
    origin: Origin

    @property
    def built_in(self) -> bool:
        return isinstance(self.origin, Installed) and is_built_in(self.origin.module)


def is_built_in(module: str) -> bool:
    return module.startswith("ucbench_solvers.")


def installed(group: str = "ucbench.solvers") -> dict[str, list[EntryPoint]]:
    """The entry points by name. Nothing is imported."""
    found: dict[str, list[EntryPoint]] = {}
    for entry in sorted(_entry_points(group, _state_of_the_path()), key=lambda entry: entry.name):
        found.setdefault(entry.name, []).append(entry)
    return found


@lru_cache(4)
def _entry_points(group: str, _state: object) -> EntryPoints:
    """To read every package's takes longer than a small run."""
    return entry_points(group=group)


def _state_of_the_path() -> tuple[tuple[str, int], ...]:
    """It changes when a package is installed or removed."""
    folders = [Path(name).absolute() for name in sys.path]
    return tuple((str(folder), folder.stat().st_mtime_ns) for folder in folders if os.access(folder, os.F_OK))


def find_plugins(wanted: SolverLike) -> list[Plugin]:
    """For `file.py`, all the solvers that it defines; for anything else, one."""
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
        return _from_file(Path(file), attribute)
    if file in installed(_FAMILIES) or (text in installed(_FAMILIES) and text not in installed()):
        return [_from_family(file or text, attribute if file else "")]
    if text not in installed() and (os.path.isfile(text) or os.path.dirname(text)):  # noqa: PTH113, PTH120
        return [_from_origin(find_program(text))]
    return [_from_entry_point(text)]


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


def find_plugin(wanted: SolverLike) -> Plugin:
    first, *others = plugins = find_plugins(wanted)
    if others:
        names = ", ".join(plugin.solver.name for plugin in plugins)
        raise InputError(f"{wanted} defines several solvers ({names}). Pick one: {wanted}:{first.solver.name}")
    return first


def _from_entry_point(name: str) -> Plugin:
    if name not in (known := installed()):
        raise InputError(f"Unknown solver {name!r}.{suggestion(name, known)}")
    # Ours comes first, so that a stranger's package cannot change what a built-in name means.
    entry, *rivals = sorted(known[name], key=lambda entry: not is_built_in(entry.module))
    if not is_built_in(entry.module) and any(rival.value != entry.value for rival in rivals):
        raise InputError(f"Solver {name!r} is broken: both {entry.module} and {rivals[0].module} claim the name.")
    with _importing(f"Solver {name!r} is broken"):
        module = import_module(entry.module)
        solver = solver_in(module, entry.attr or name)
    origin = Installed(name, entry.module, entry.attr or name, digest(module_sources(entry.module)))
    return Plugin(replace(solver, name=name), origin)


def _from_origin(origin: Origin) -> Plugin:
    return Plugin(origin.load(), origin)


def _from_family(family: str, name: str) -> Plugin:
    entry = min(installed(_FAMILIES)[family], key=lambda entry: not is_built_in(entry.module))
    with _importing(f"The solvers of {family} cannot be loaded"):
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
    with _importing(f"The solvers of {family} cannot be loaded"):
        return [f"{family}:{name}" for entry in entries for name in sorted(entry.load())]


def _from_file(path: Path, wanted: str) -> list[Plugin]:
    read_bytes(path)
    whole_path = path.resolve()
    sources = file_sources(whole_path)
    with _importing(f"{path} cannot be imported", whole_path), neighbours_importable(whole_path, sources):
        module = run_file(whole_path, sources[whole_path.name])
    solvers = {value: name for name, value in reversed(vars(module).items()) if isinstance(value, Solver)}
    if wanted:
        chosen = [solver for solver, name in solvers.items() if wanted == name]
        chosen = chosen or [solver for solver in solvers if wanted == solver.name]
        if not chosen:
            raise InputError(f"{path} has no solver {wanted!r}.{suggestion(wanted, solvers.values())}")
    else:
        chosen = [solver for solver, name in solvers.items() if name not in _imported(sources[whole_path.name])]
    if not chosen:
        raise InputError(f"{path} defines no solver. Decorate a function with @ucbench.solver.")
    digests = {solver: file_digest(sources, solvers[solver]) for solver in chosen}
    return [Plugin(solver, File(str(whole_path), solvers[solver], sources, digests[solver])) for solver in chosen[::-1]]


def _imported(source: bytes) -> set[str]:
    """The names that a file takes from other modules. Solvers among them are only its building blocks."""
    imports = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom))
    return {alias.asname or alias.name for node in imports for alias in node.names}


def _from_object(solver: Solver) -> Plugin:
    try:
        taken = snapshot(solver)
    except Exception as error:
        raise InputError(f"Solver {solver.name!r} cannot be sent to a worker process: {error}.") from error
    return Plugin(solver, InMemory(taken, tuple(map(os.path.abspath, sys.path)), taken.digest))


@contextlib.contextmanager
def _importing(complaint: str, file: Path | None = None) -> Iterator[None]:
    try:
        with contextlib.redirect_stdout(sys.stderr):  # stdout is for results
            yield
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        where = f"line {lines[-1]}: " if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{complaint}: {where}{kind}{error}") from error
