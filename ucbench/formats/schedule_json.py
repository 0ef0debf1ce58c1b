"""Between a schedule file's JSON and a `Schedule`."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from pydantic import create_model

from ucbench.errors import InputError, suggestion
from ucbench.evaluation.evaluator import expected_schedule
from ucbench.formats.foreign.ucjl_solution import is_ucjl_solution, schedule_of_ucjl
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.parts.part import Series
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule
from ucbench.validation import Bit, Number, Schema, require_format, validate

SCHEDULE_FORMAT = 2

ByName = dict[str, list[Number]]


class _CommitmentFile(Schema):
    open_to_other_keys = True  # a run file is a schedule file with more in it

    format: Literal[1, 2] = 1
    commitment: dict[str, list[Bit]]


class _ScheduleFile(_CommitmentFile):
    power: ByName
    renewable: ByName = {}


def schedule_format(problem: Problem) -> int:
    """Without scenarios and the series of parts it is format 1, which every release reads."""
    return SCHEDULE_FORMAT if problem.series or problem.scenarios else 1


def commitment_from_json(problem: Problem, data: Any, source: object) -> Bools:
    require_format(data, SCHEDULE_FORMAT, source)
    rows = validate(_CommitmentFile, data, source).commitment
    return np.asarray(_rows(rows, problem.units, "unit", problem.shape[1], f"{source}: commitment") == 1)


def schedule_from_json(problem: Problem, data: Any, source: object) -> Schedule:
    """Under scenarios only the commitment is read, and the outputs are the expected ones."""
    require_format(data, SCHEDULE_FORMAT, source)
    if is_ucjl_solution(data):
        data = schedule_of_ucjl(data, source, by_bus=problem.network is not None)
    if problem.scenarios:
        return expected_schedule(problem, commitment_from_json(problem, data, source))
    file, periods = validate(_schema_with(problem.series), data, source), problem.shape[1]
    on = _rows(file.commitment, problem.units, "unit", periods, f"{source}: commitment") == 1
    power = _rows(file.power, problem.units, "unit", periods, f"{source}: power")
    renewable = _rows(file.renewable, problem.renewables, "unit", periods, f"{source}: renewable")
    of_parts = {
        series.key: _of_part(series, values, periods, f"{source}: {series.key}")
        for series in problem.series
        if (values := getattr(file, series.key)) is not None
    }
    return make_schedule(problem, on, power, renewable, of_parts)


def schedule_to_json(problem: Problem, schedule: Schedule) -> dict[str, Any]:
    data: dict[str, Any] = {
        "commitment": dict(zip(problem.units, schedule.commitment.astype(int).tolist(), strict=True))
    }
    if problem.scenarios:
        return data
    data |= {
        "power": dict(zip(problem.units, schedule.power.tolist(), strict=True)),
        "renewable": dict(zip(problem.renewables, schedule.renewable.tolist(), strict=True)),
    }
    for series in problem.series:
        values = getattr(schedule, series.key).tolist()
        if series.owners is not None:
            values = {
                name: mw for name, mw in zip(series.owners, values, strict=True) if not series.optional or any(mw)
            }
        data[series.key] = values
    return data


@lru_cache(8)
def _schema_with(of_parts: tuple[Series, ...]) -> type[_ScheduleFile]:
    keys: dict[str, Any] = {}
    for series in of_parts:
        form: Any = list[Number] if series.owners is None else ByName
        keys[series.key] = (form | None, None) if series.optional else (form, ...)
    return create_model("ScheduleFile", __base__=_ScheduleFile, **keys) if keys else _ScheduleFile


def _of_part(series: Series, values: Any, periods: int, where: str) -> Floats:
    if series.owners is not None:
        left_out = dict.fromkeys(series.owners if series.optional else (), (0.0,) * periods)
        return _rows(left_out | values, series.owners, series.kind, periods, where)
    if len(values) != periods:
        raise InputError(f"{where}: has {len(values)} values for {periods} periods.")
    return np.array(values)


def _rows(series: Mapping[str, Sequence[float]], names: Sequence[str], kind: str, periods: int, where: str) -> Floats:
    missing = [name for name in names if name not in series]
    known = set(names)
    for name, values in series.items():
        if name not in known:
            raise InputError(f"{where}: the case has no {kind} {name!r}.{suggestion(name, missing)}")
        if len(values) != periods:
            raise InputError(f"{where}, {kind} {name!r}: has {len(values)} values for {periods} periods.")
    if missing:
        more = f", as are {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{where}: {kind} {missing[0]!r} is missing{more}.")
    return np.array([series[name] for name in names], float).reshape(-1, periods)
