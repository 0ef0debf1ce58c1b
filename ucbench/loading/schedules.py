"""Loading a schedule, however the user gives it, and saving one."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from ucbench.errors import InputError
from ucbench.evaluation.evaluator import expected_schedule
from ucbench.formats.files import looks_like_json, read_json, write_atomically
from ucbench.formats.schedule_json import commitment_from_json, schedule_format, schedule_from_json, schedule_to_json
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, as_commitment, checked
from ucbench.tables.sheets.sheet import Dialect

ScheduleLike = str | os.PathLike[str] | Mapping[str, Any] | Schedule | ArrayLike


def load_schedule(
    problem: Problem,
    schedule: ScheduleLike | None,
    hours: Literal["rows", "columns"] | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
    recipe: Path | None = None,
    write_recipe: Path | None = None,
) -> Schedule:
    """A bare commitment gets its cheapest outputs. So does any schedule under scenarios."""
    file = schedule if isinstance(schedule, str | os.PathLike) else None
    if schedule is not None and (file is None or looks_like_json(Path(file))):
        if recipe or write_recipe:
            raise InputError("A recipe is for a table, and this schedule is none.")
        read = _of_data(problem, schedule) if file is None else _of_json(problem, read_json(Path(file)), file)
    else:
        read = _of_table(problem, file, hours, dialect, recipe, write_recipe)
    if problem.scenarios:
        return expected_schedule(problem, read.commitment if isinstance(read, Schedule) else read)
    if isinstance(read, Schedule):
        return read

    from ucbench.evaluation.evaluator import Evaluator

    return Evaluator(problem).optimal_schedule(read)


def _of_data(problem: Problem, schedule: Any) -> Schedule | Bools:
    if isinstance(schedule, Schedule):
        return checked(problem, schedule)
    if isinstance(schedule, Mapping):
        return _of_json(problem, dict(schedule), "schedule")
    return as_commitment(problem, schedule)


def _of_json(problem: Problem, data: Any, source: object) -> Schedule | Bools:
    if problem.test_scenarios and isinstance(data, dict) and "commitment" in data and "power" not in data:
        return commitment_from_json(problem, data, source)
    return schedule_from_json(problem, data, source)


def _of_table(
    problem: Problem,
    file: str | os.PathLike[str] | None,
    hours: Literal["rows", "columns"] | None,
    dialect: Dialect,
    recipe: Path | None,
    write_recipe: Path | None,
) -> Schedule | Bools:
    from ucbench.tables.convert import schedule_by_recipe, schedule_of_table

    if recipe is not None:
        if write_recipe or hours or dialect != Dialect():
            raise InputError(f"The recipe {recipe} says how the table is read. Edit it, in place of the other options.")
        return schedule_by_recipe(problem, recipe, file)
    if file is None:
        raise InputError("Name a schedule, or a recipe for one.")
    return schedule_of_table(problem, file, hours, dialect, write_recipe)


def save_schedule(problem: Problem, schedule: Schedule, path: Path, story: Mapping[str, Any]) -> None:
    """As a table if the name asks for one. Otherwise as JSON, with the keys of `story` beside it."""
    from ucbench.tables.schedule_writer import TABLE_SUFFIXES, schedule_table_bytes

    if path.suffix.lower() in TABLE_SUFFIXES:
        write_atomically(path, schedule_table_bytes(problem, schedule, path))
    else:
        write_atomically(
            path, json.dumps({"format": schedule_format(problem), **story, **schedule_to_json(problem, schedule)})
        )
