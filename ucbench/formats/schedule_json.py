"""Between a schedule file's JSON and a `Schedule`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ucbench.errors import InputError, suggestion
from ucbench.formats.foreign.ucjl_solution import is_ucjl_solution, schedule_of_ucjl
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.validation import Bit, Number, Schema, require_format, validate

SCHEDULE_FORMAT = 1


class _ScheduleFile(Schema):
    open_to_other_keys = True  # a run file is a schedule file with more in it

    format: Literal[1] = 1
    commitment: dict[str, list[Bit]]
    power: dict[str, list[Number]]
    renewable: dict[str, list[Number]] = {}


def schedule_from_json(problem: Problem, data: Any, source: object) -> Schedule:
    require_format(data, SCHEDULE_FORMAT, source)
    file = validate(_ScheduleFile, schedule_of_ucjl(data, source) if is_ucjl_solution(data) else data, source)
    periods = problem.shape[1]
    return Schedule(
        _rows(file.commitment, problem.units, periods, f"{source}: commitment") == 1,
        _rows(file.power, problem.units, periods, f"{source}: power"),
        _rows(file.renewable, problem.renewables, periods, f"{source}: renewable"),
    )


def _rows(series: Mapping[str, Sequence[float]], names: Sequence[str], periods: int, where: str) -> Floats:
    missing = [name for name in names if name not in series]
    known = set(names)
    for name, values in series.items():
        if name not in known:
            raise InputError(f"{where}: the case has no unit {name!r}.{suggestion(name, missing)}")
        if len(values) != periods:
            raise InputError(f"{where}, unit {name!r}: has {len(values)} values for {periods} periods.")
    if missing:
        more = f", as are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{where}: unit {missing[0]!r} is missing{more}.")
    return np.array([series[name] for name in names], float).reshape(-1, periods)


def schedule_to_json(problem: Problem, schedule: Schedule) -> dict[str, Any]:
    return {
        "commitment": dict(zip(problem.units, schedule.commitment.astype(int).tolist(), strict=True)),
        "power": dict(zip(problem.units, schedule.power.tolist(), strict=True)),
        "renewable": dict(zip(problem.renewables, schedule.renewable.tolist(), strict=True)),
    }
