"""Between a case file's JSON and a `Problem`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ucbench.errors import InputError
from ucbench.formats.case_schema import CASE_FORMAT, Case, Point, Quadratic, Renewable, Thermal
from ucbench.formats.limits import require_room, require_size
from ucbench.problem.parts import PARTS
from ucbench.problem.parts.network import AT_BUSES
from ucbench.problem.parts.part import Part
from ucbench.problem.problem import Problem
from ucbench.validation import require_format, validate

_NO_QUADRATIC = Quadratic.model_construct(constant=0.0, linear=0.0, quadratic=0.0)
_NO_CURVE = [Point.model_construct(mw=0.0, cost=0.0)]
_RAMPS = ("ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown")


def case_from_json(data: Any, name: str, source: object = None) -> Problem:
    """The problem in parsed JSON. Errors begin with `source`, or else with `name`."""
    require_format(data, CASE_FORMAT, source or name)
    _require_size(data, source or name)
    _require_known_keys(data, source or name)
    case = validate(Case, data, source or name)
    units = list(case.thermal_generators.values())
    renewables = case.renewable_generators.values()
    quadratics = [unit.quadratic_production or _NO_QUADRATIC for unit in units]
    curves = [unit.piecewise_production or _NO_CURVE for unit in units]

    def column(key: str, dtype: DTypeLike = np.float64, absent: float = np.inf) -> NDArray[Any]:
        return np.array([absent if (value := getattr(unit, key)) is None else value for unit in units], dtype)

    def series(key: str) -> NDArray[Any]:
        return np.array([getattr(plant, key) for plant in renewables], float).reshape(-1, case.time_periods)

    initially_on = column("unit_on_t0", bool)
    initial_periods = column("time_up_t0", np.int64) + column("time_down_t0", np.int64)
    problem = Problem(
        name=case.name or name,
        description=case.description,
        demand=np.array(case.demand, float),
        reserve=np.array(case.reserves, float),
        units=tuple(case.thermal_generators),
        p_min=column("power_output_minimum"),
        p_max=column("power_output_maximum"),
        # 0 means the same as 1, except for an initial state that has lasted no period.
        min_up=np.maximum(column("time_up_minimum", np.int64), ~initially_on | (initial_periods > 0)),
        min_down=np.maximum(column("time_down_minimum", np.int64), initially_on | (initial_periods > 0)),
        must_run=column("must_run", bool),
        initially_on=initially_on,
        initial_periods=initial_periods,
        initial_power=np.where(initially_on, column("power_output_t0", absent=np.nan), 0.0),
        **{ramp: column(f"{ramp}_limit") for ramp in _RAMPS},
        fuel_constant=np.array([terms.constant for terms in quadratics], float),
        fuel_linear=np.array([terms.linear for terms in quadratics], float),
        fuel_quadratic=np.array([terms.quadratic for terms in quadratics], float),
        curve_points=np.array([len(unit.piecewise_production or []) for unit in units], np.int64),
        curve_mw=_padded(curves, "mw", float, at_least=2),
        curve_cost=_padded(curves, "cost", float, at_least=2),
        startup_lags=_padded([unit.startup for unit in units], "lag", np.int64),
        startup_costs=_padded([unit.startup for unit in units], "cost", float),
        shutdown_cost=column("shutdown_cost"),
        renewables=tuple(case.renewable_generators),
        renewable_min=series("power_output_minimum"),
        renewable_max=series("power_output_maximum"),
        ramp_rule=case.ramp_rule,
        parts=_parts_of(case, source or name),
    )
    require_room(problem, source or name)
    return problem


def without_buses(data: Mapping[str, Any]) -> dict[str, Any]:
    """A case file's keys, less those that only a network gives a meaning."""
    bare = {key: value for key, value in data.items() if key != "overload_cost"}
    for key in AT_BUSES:
        if isinstance(group := bare.get(key), dict) and all(isinstance(entry, dict) for entry in group.values()):
            bare[key] = {name: {k: v for k, v in entry.items() if k != "bus"} for name, entry in group.items()}
    return bare


def require_shapes(problem: Problem) -> None:
    """`dataclasses.replace` checks nothing, and NumPy would fail far from the cause, or broadcast."""
    units, periods = problem.shape
    by_period: dict[str, tuple[int, ...]] = {"demand": (periods,), "reserve": (periods,)}
    by_period |= dict.fromkeys(("renewable_min", "renewable_max"), (len(problem.renewables), periods))
    for field in fields(problem):
        if field.name in ("name", "description", "units", "renewables", "ramp_rule", "parts"):
            continue
        array = getattr(problem, field.name)
        if not isinstance(array, np.ndarray):
            raise InputError(f"{problem.name}: {field.name} should be a NumPy array, not a {type(array).__name__}.")
        if array.shape != by_period.get(field.name, (units, *array.shape[1:])):
            raise InputError(
                f"{problem.name}: {field.name} has the shape {array.shape}, which does not fit {units} units, "
                f"{len(problem.renewables)} renewables and a demand of {periods} periods."
            )


def _parts_of(case: Any, source: object) -> tuple[Part, ...]:
    try:
        return tuple(filter(None, (kind.read(case) for kind in PARTS)))
    except ValueError as error:
        raise InputError(f"{source}: {error}{'' if str(error).endswith(('.', '?')) else '.'}") from None


def _require_size(data: Any, source: object) -> None:
    """Before validation, whose work grows with the size."""
    if isinstance(data, dict):
        parts = (data.get(key) for key in ("thermal_generators", "renewable_generators", "demand"))
        thermal, renewable, periods = (len(part) if isinstance(part, dict | list) else 0 for part in parts)
        require_size(thermal + renewable, periods, source)


def _require_known_keys(data: Any, source: object) -> None:
    """Other programs add keys of their own. Several are named at once; `validate` tells of a single one."""
    if not isinstance(data, dict) or not isinstance(data.get("thermal_generators"), dict):
        return
    unknown = [repr(key) for key in data if key not in Case.model_fields]
    for part, kind, schema in (
        ("thermal_generators", "units", Thermal),
        ("renewable_generators", "renewables", Renewable),
    ):
        entries = data[part].values() if isinstance(data.get(part), dict) else ()
        keys = (key for entry in entries if isinstance(entry, dict) for key in entry if key not in schema.model_fields)
        unknown += [f"{key!r} in {kind}" for key in dict.fromkeys(keys)]
    if len(unknown) > 1:
        raise InputError(
            f"{source}: unknown fields {', '.join(unknown[:40])}. Delete those that change no cost and no limit, "
            "and work the others into the fields that docs/formats.md lists, such as a fixed cost into the curve."
        )


def _padded(rows: Sequence[Sequence[object]], key: str, dtype: DTypeLike, at_least: int = 1) -> NDArray[Any]:
    width = max(at_least, *map(len, rows))
    return np.array([[getattr(row[min(k, len(row) - 1)], key) for k in range(width)] for row in rows], dtype)


def case_to_json(problem: Problem) -> dict[str, Any]:
    """JSON that loads to the same problem."""
    series = zip(problem.renewables, problem.renewable_min, problem.renewable_max, strict=True)
    data = {
        "format": max((part.case_format for part in problem.parts), default=1),
        **({} if problem.ramp_rule == "pglib" else {"ramp_rule": problem.ramp_rule}),
        **({"description": problem.description} if problem.description else {}),
        "time_periods": problem.shape[1],
        "demand": problem.demand.tolist(),
        "reserves": problem.reserve.tolist(),
        "thermal_generators": {name: _unit_to_json(problem, i) for i, name in enumerate(problem.units)},
        "renewable_generators": {
            name: {"power_output_minimum": low.tolist(), "power_output_maximum": high.tolist()}
            for name, low, high in series
        },
    }
    for part in problem.parts:
        _merge(part.written(problem), data)
    return data


def _merge(more: dict[str, Any], into: dict[str, Any]) -> None:
    for key, value in more.items():
        if isinstance(into.get(key), dict):
            _merge(value, into[key])
        else:
            into[key] = value


def _unit_to_json(problem: Problem, i: int) -> dict[str, Any]:
    on, periods = bool(problem.initially_on[i]), int(problem.initial_periods[i])
    startups = dict(zip(problem.startup_lags[i].tolist(), problem.startup_costs[i].tolist(), strict=True))
    unit = {
        "power_output_minimum": float(problem.p_min[i]),
        "power_output_maximum": float(problem.p_max[i]),
        "time_up_minimum": int(problem.min_up[i]),
        "time_down_minimum": int(problem.min_down[i]),
        "unit_on_t0": int(on),
        "time_up_t0": periods if on else 0,
        "time_down_t0": 0 if on else periods,
        "startup": [{"lag": lag, "cost": cost} for lag, cost in startups.items()],
    }
    optional = {f"{ramp}_limit": getattr(problem, ramp)[i] for ramp in _RAMPS}
    optional["power_output_t0"] = problem.initial_power[i] if on else np.nan
    unit |= {key: float(value) for key, value in optional.items() if np.isfinite(value)}
    if problem.must_run[i]:
        unit["must_run"] = 1
    if problem.shutdown_cost[i]:
        unit["shutdown_cost"] = float(problem.shutdown_cost[i])
    if count := problem.curve_points[i]:
        points = zip(problem.curve_mw[i, :count].tolist(), problem.curve_cost[i, :count].tolist(), strict=True)
        return unit | {"piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points]}
    terms = {term: float(getattr(problem, f"fuel_{term}")[i]) for term in ("constant", "linear", "quadratic")}
    return unit | {"quadratic_production": terms}
