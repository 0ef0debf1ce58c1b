"""The numbers of a MATPOWER case, from an M-file that is read and not run, or from a MAT-file.

Only what is listed here may be passed over. Anything else could change the dispatch, and is refused by name.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.files import read_bytes
from ucbench.problem.arrays import Floats
from ucbench.tables.sheets.matlab import is_mat, workspace_of_mat
from ucbench.tables.sheets.script import Workspace, statements_of, workspace_of_script

_READ = ("bus", "gen", "branch", "dcline", "baseMVA", "version")
_COSTS = ("gencost", "dclinecost")  # the case has its own
_LABELS = re.compile(r"areas|gentype|genfuel|comments?|\w+_(names?|geo)")
_RESULTS = ("order", "om", "x", "mu", "f", "var", "nle", "nli", "lin", "qdc", "nlc", "cost", "raw", "et", "success")

_ASSIGNMENT = re.compile(r"([A-Za-z](?:\.?\w)*)\s*([({][^'\"]*?)?([-+*/^.]*)=(?!=)(.*)", re.DOTALL)
_HARMLESS = re.compile(r"function\b.*|end|endfunction|return|define_constants|\[.*\]\s*=\s*idx_\w+", re.DOTALL)
_NO_MATRIX = re.compile(r"\[\s*\]|zeros\(0\b.*")
_PLAIN = "In MATPOWER, savecase('plain.m', loadcase(FILE)) writes the plain numbers."


@dataclass(frozen=True)
class MatpowerFile:
    path: Path
    workspace: Workspace
    prefix: str  # "mpc.", or nothing in a file of version 1
    values: dict[str, str]  # by variable: the text of its last value

    def has(self, field: str) -> bool:
        return self.prefix + field in self.workspace.matrices

    @property
    def is_version_1(self) -> bool:
        return not self.prefix or self.values.get(f"{self.prefix}version", "").strip("'\"") == "1"

    @property
    def base_mva(self) -> float:
        text = self.values.get(f"{self.prefix}baseMVA", "")
        if not re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", text) or not 0 < float(text) < np.inf:
            raise InputError(f"{self.path}: its angle limits need baseMVA as a plain positive number. {_PLAIN}")
        return float(text)

    def matrix(self, field: str, last_column: int) -> Floats:
        name = self.prefix + field
        if statement := self.workspace.code.get(name):
            raise InputError(f"{self.path}: its code sets or changes {name} ({statement}), and is not run. {_PLAIN}")
        if not self.has(field):
            raise InputError(f"{self.path}: is no MATPOWER case: it should set {name} to a matrix of numbers.")
        try:
            matrix = np.array(self.workspace.matrices[name], float)
        except ValueError:
            raise InputError(f"{self.path}: {name} holds something other than numbers.") from None
        if matrix.shape[1] <= last_column:
            raise InputError(f"{self.path}: {name} has {matrix.shape[1]} columns, and needs {last_column + 1}.")
        return matrix


def read_matpower(path: Path) -> MatpowerFile:
    data, statements = read_bytes(path), []
    if is_mat(data, str(path)):
        workspace = workspace_of_mat(data, str(path))
        values = {name: text.partition(" = ")[2] for name, text in workspace.code.items()}
    else:
        text = data.decode(json.detect_encoding(data), "replace")  # only the numbers matter, so any code page will do
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        workspace, statements = workspace_of_script(text), statements_of(text)
        assignments = filter(None, map(_ASSIGNMENT.fullmatch, statements))
        values = {found[1]: found[3] + found[4].strip() for found in assignments}

    names = [*workspace.matrices, *workspace.code]
    prefixes = {name.removesuffix("bus") for name in names if re.fullmatch(r"(\w+\.)?bus", name)}
    prefixes = prefixes - {""} or prefixes
    if len(prefixes) != 1:
        raise InputError(f"{path}: is no MATPOWER case: it should set mpc.bus once, to a matrix of numbers.")
    file = MatpowerFile(path, workspace, prefixes.pop(), values)
    _refuse_code(file, statements)
    _refuse_other_fields(file, names)
    return file


def _refuse_code(file: MatpowerFile, statements: list[str]) -> None:
    """Refuse code that may change the case. Setting another variable is harmless, since any use of it is refused."""
    for statement in statements:
        if assignment := _ASSIGNMENT.fullmatch(statement):
            is_harmless = f"{assignment[1]}." != file.prefix or bool(re.fullmatch(r"\s*struct(\(\))?", assignment[4]))
        else:
            is_harmless = bool(_HARMLESS.fullmatch(statement))
        if not is_harmless:
            shown = " ".join(statement.split())[:70]
            raise InputError(f"{file.path}: its code may change the case ({shown}), and is not run. {_PLAIN}")


def _refuse_other_fields(file: MatpowerFile, names: list[str]) -> None:
    unknown = []
    for name in names:
        is_empty = not file.has(name.removeprefix(file.prefix)) and _NO_MATRIX.fullmatch(file.values.get(name, ""))
        if not file.prefix or not name.startswith(file.prefix) or is_empty:
            continue
        field = re.sub(r"_line\d+$", "", name.split(".")[1])  # as a matrix is called that is set again
        if field == "dcline":
            file.matrix(field, 2)  # refuses code that could switch one on
        elif field not in (*_READ, *_COSTS, *_RESULTS, "iterations") and not _LABELS.fullmatch(field):
            unknown.append(file.prefix + field)
    if unknown:
        raise InputError(
            f"{file.path}: has {', '.join(dict.fromkeys(unknown))}, which ucbench does not apply, and which may change "
            "the dispatch. Delete that from a copy of the file, if you can do without it."
        )
