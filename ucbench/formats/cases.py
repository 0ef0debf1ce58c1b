"""Finding and loading a case, however the user names it."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ucbench.errors import InputError, suggestion
from ucbench.formats.bundled import bundled_cases, load_bundled
from ucbench.formats.case_json import case_from_json, case_to_json
from ucbench.formats.files import read_json, write_atomically
from ucbench.problem.problem import Problem

CaseLike = str | os.PathLike[str] | Mapping[str, Any] | Problem


def load_case(case: CaseLike) -> Problem:
    """The problem behind a bundled name, a file, or a dict laid out as a case file."""
    if isinstance(case, Problem):
        return case
    if isinstance(case, Mapping):
        return case_from_json(dict(case), "case")
    if case in bundled_cases():
        return load_bundled(str(case))
    path = Path(case)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on over-long names)
        nearby = [str(file) for file in path.parent.glob("*.json")] if path.suffix else []
        hint = suggestion(str(case), nearby or bundled_cases())
        raise InputError(f"Unknown case {str(case)!r}: it is neither bundled nor a file.{hint}")
    return case_from_json(read_json(path), path.stem, source=path)


def save_case(case: CaseLike, path: str | os.PathLike[str]) -> None:
    """Write a case file that loads to the same problem."""
    write_atomically(Path(path), case_text(load_case(case)))


def case_text(problem: Problem) -> str:
    return json.dumps(case_to_json(problem), indent=1) + "\n"
