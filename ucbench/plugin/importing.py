"""Importing a plugin's code in this process, to find the solvers that it defines."""

import ast
import contextlib
import sys
import traceback
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ucbench.errors import InputError, suggestion
from ucbench.plugin.origins import neighbours_importable, run_file, solver_in
from ucbench.plugin.solver import Solver
from ucbench.sources import Sources


class ImportFailed(InputError):
    """A plugin's own code raised, died or hung as it was imported."""


class FileToImport(NamedTuple):
    path: Path  # as the user named it
    sources: Sources
    wanted: str  # a solver's variable or name; empty for all

    @property
    def name(self) -> str:
        return str(self.path)

    @property
    def complaint(self) -> str:
        return f"{self.path} cannot be imported"

    @contextlib.contextmanager
    def imported(self) -> Iterator[dict[str, Solver]]:
        """The solvers by their variables. Its neighbours are forgotten afterwards."""
        whole_path = self.path.resolve()
        source = self.sources[whole_path.name]
        with neighbours_importable(whole_path, self.sources):
            with importing(self.complaint, whole_path):
                module = run_file(whole_path, source)
            names = {value: name for name, value in reversed(vars(module).items()) if isinstance(value, Solver)}
            if self.wanted:
                chosen = [solver for solver, name in names.items() if self.wanted == name]
                chosen = chosen or [solver for solver in names if self.wanted == solver.name]
                if not chosen:
                    hint = suggestion(self.wanted, names.values())
                    raise InputError(f"{self.path} has no solver {self.wanted!r}.{hint}")
            else:
                chosen = [solver for solver, name in names.items() if name not in _imported_names(source)]
            if not chosen:
                raise InputError(f"{self.path} defines no solver. Decorate a function with @ucbench.solver.")
            yield {names[solver]: solver for solver in reversed(chosen)}


class ModuleToImport(NamedTuple):
    name: str  # of the entry point
    module: str
    attribute: str

    @property
    def complaint(self) -> str:
        return f"Solver {self.name!r} is broken"

    @contextlib.contextmanager
    def imported(self) -> Iterator[dict[str, Solver]]:
        with importing(self.complaint):
            solver = solver_in(import_module(self.module), self.attribute)
        yield {self.attribute: solver}


ToImport = FileToImport | ModuleToImport


def _imported_names(source: bytes) -> set[str]:
    """The names that a file takes from other modules. Solvers among them are only its building blocks."""
    imports = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom))
    return {alias.asname or alias.name for node in imports for alias in node.names}


@contextlib.contextmanager
def importing(complaint: str, file: Path | None = None) -> Iterator[None]:
    try:
        with contextlib.redirect_stdout(sys.stderr):  # stdout is for results
            yield
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        where = f"line {lines[-1]}: " if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise ImportFailed(f"{complaint}: {where}{kind}{error}") from error
