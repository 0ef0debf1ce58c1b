"""Fresh cases whose units all differ, for tuning and testing without fitting to a benchmark."""

import math
from typing import Any, NamedTuple

import numpy as np

from ucbench.errors import InputError
from ucbench.evaluation.checking import judge
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.case_json import case_from_json
from ucbench.formats.limits import require_size
from ucbench.generator.parts import random_emissions, random_stores
from ucbench.problem.classic import classic_unit
from ucbench.problem.parts.network import MAX_BUS_PERIODS, MAX_BUSES
from ucbench.problem.parts.period_hours import Keys as PeriodKeys
from ucbench.problem.parts.storage import MAX_STORES
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.validation import validate

Range = tuple[float, float]


class Technology(NamedTuple):
    """Ranges to draw from, in the spirit of the Kazarlis units."""

    p_max: Range  # MW
    least_load: Range  # p_min / p_max
    no_load: Range  # $/h per MW of capacity
    linear: Range  # $/MWh
    rise: Range  # of the marginal cost from no load to full load, $/MWh
    min_time: tuple[int, int]  # h
    hot_start: Range  # $ per MW of capacity
    ramp: Range  # share of p_max per hour
    emission: Range  # t/MWh at full load
    starts_on: bool = False
    cooling: int = 5  # h beyond its minimum down time, at most, in which a start is hot


_BASE = Technology(
    (350, 520), (0.28, 0.36), (1.9, 2.5), (15, 18), (0.25, 0.5), (6, 9), (8, 12), (0.2, 0.35), (0.85, 1.1), True
)
_MIDDLE = Technology(
    (110, 180), (0.14, 0.25), (2.8, 5.6), (15.5, 21), (0.4, 1.4), (4, 6), (3.8, 6), (0.3, 0.6), (0.45, 0.8)
)
_CYCLING = Technology((70, 95), (0.22, 0.32), (4.2, 6), (21, 29), (0.1, 1.2), (2, 4), (2, 3.3), (0.6, 1), (0.35, 0.5))
_PEAK = Technology((45, 65), (0.15, 0.22), (10.5, 13), (24, 30), (0.15, 0.5), (1, 1), (0.4, 0.7), (1, 1), (0.5, 0.7))
_MIX = [_BASE, _MIDDLE, _PEAK, _CYCLING, _MIDDLE, _BASE, _PEAK, _MIDDLE, _CYCLING, _PEAK]
_RESERVE = 0.1


def synthetic_case(
    units: int,
    periods: int = 24,
    seed: int = 0,
    *,
    ramps: bool = False,
    piecewise: bool = False,
    renewables: bool = False,
    emissions: bool = False,
    storage: int = 0,
    lost_load_cost: float | None = None,
    surplus_cost: float | None = None,
    period_hours: float = 1.0,
    buses: int = 1,
) -> Problem:
    """The arguments are those of `generate`."""
    _require_sizes(units, periods, seed, storage, buses)
    validate(PeriodKeys, {"period_hours": period_hours}, "")
    rng, clock = np.random.default_rng(seed), np.arange(periods) * period_hours
    mix = [_in_periods(technology, period_hours) for technology in _MIX]
    fleet = {f"G{i + 1}": _unit(rng, mix[i % len(mix)], piecewise) for i in range(units)}
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    load, wind_and_sun = _load_curve(rng, clock), _renewables(rng, clock, period_hours, capacity)
    if ramps:
        for i, unit in enumerate(fleet.values()):
            unit |= _ramps(rng, mix[i % len(mix)], unit)

    if emissions:
        own_rng = np.random.default_rng([seed, 2])  # so that the rest of the case is as without them
        for i, unit in enumerate(fleet.values()):
            unit |= random_emissions(own_rng, unit, period_hours * own_rng.uniform(*mix[i % len(mix)].emission))

    numbers = {"period_hours": period_hours} if period_hours != 1 else {}
    prices = {"lost_load_cost": lost_load_cost, "surplus_cost": surplus_cost}
    numbers |= {key: price for key, price in prices.items() if price is not None}
    flags = {"ramps": ramps, "piecewise": piecewise, "renewables": renewables, "emissions": emissions}
    options = [name for name, wanted in flags.items() if wanted]
    options += [f"{key.replace('_', '-')} {value:g}" for key, value in numbers.items()]
    if storage:
        options.append(f"storage {int(storage)}")
    if buses > 1:
        options.append(f"buses {buses}")
    command = f"ucbench generate --units {units} --periods {periods} --seed {seed}"
    case = {
        "description": f"Made by the command {' --'.join([command, *options])}.",
        "time_periods": periods,
        "thermal_generators": fleet,
        "renewable_generators": wind_and_sun if renewables else {},
        "storage": random_stores(rng, int(storage), 0.88 * capacity) if storage else {},
    }
    name = f"generated-{units}x{periods}-{seed}"
    all_on = _add_demand(case, name, load, period_hours, ramps)
    if buses > 1:
        from ucbench.generator.network import random_network  # SciPy is slow to import

        case |= random_network(rng, buses, case, all_on)
    return case_from_json(case | numbers, name)


def _require_sizes(units: int, periods: int, seed: int, storage: int, buses: int) -> None:
    if units < 1 or periods < 1 or seed < 0:
        raise InputError("A case needs at least one unit and one period, and a seed of 0 or more.")
    require_size(units, periods, "The case")
    if not 0 <= storage <= MAX_STORES:
        raise InputError(f"A case has from 0 to {MAX_STORES:,} stores, not {storage}.")
    if not 1 <= buses <= (most_buses := min(MAX_BUSES, MAX_BUS_PERIODS // periods)):
        raise InputError(f"A case of {periods} periods has from 1 to {most_buses:,} buses.")


def _add_demand(case: dict[str, Any], name: str, load: np.ndarray, period_hours: float, ramps: bool) -> Schedule:
    """Give the case a demand and a reserve that it can meet with all units on. Returns that schedule."""
    fleet = case["thermal_generators"]
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    floor = sum(unit["power_output_minimum"] for unit in fleet.values())
    for swing in np.linspace(1, 0, 11):  # slow units may not follow the whole swing, so it is damped until they do
        demand = np.maximum((load[0] + swing * (load - load[0])) * 0.88 * capacity, 1.15 * floor).round(1)
        if ramps:
            _share_initial_output(fleet, demand[0])
        case |= {"demand": demand.tolist(), "reserves": (_RESERVE * demand).round(2).tolist()}
        hard = case_from_json(case | {"period_hours": period_hours}, name)  # it must not need to shed load
        if judge(hard, all_on := Evaluator(hard).optimal_schedule(np.ones(hard.shape, bool)), 1e-6).feasible:
            return all_on
    raise InputError("No feasible case of this size came from this seed. Try another.")


def _in_periods(hourly: Technology, period_hours: float) -> Technology:
    def per_period(limits: Range) -> Range:
        return limits[0] * period_hours, limits[1] * period_hours

    shortest, longest, cooling = (math.ceil(hours / period_hours) for hours in (*hourly.min_time, hourly.cooling))
    return hourly._replace(
        no_load=per_period(hourly.no_load),
        linear=per_period(hourly.linear),
        rise=per_period(hourly.rise),
        ramp=per_period(hourly.ramp),
        min_time=(shortest, longest),
        cooling=cooling,
    )


def _unit(rng: np.random.Generator, technology: Technology, piecewise: bool) -> dict[str, Any]:
    p_max = round(rng.uniform(*technology.p_max), 1)
    min_up, min_down = rng.integers(*technology.min_time, size=2, endpoint=True).tolist()
    hot_cost = round(p_max * rng.uniform(*technology.hot_start), 2)
    row = {
        "p_max": p_max,
        "p_min": round(p_max * rng.uniform(*technology.least_load), 1),
        "constant": round(p_max * rng.uniform(*technology.no_load), 2),
        "linear": round(rng.uniform(*technology.linear), 3),
        "quadratic": round(rng.uniform(*technology.rise) / (2 * p_max), 6),
        "min_up": min_up,
        "min_down": min_down,
        "hot_cost": hot_cost,
        "cold_cost": 2 * hot_cost,
        "cold_hours": min(min_down - 1, technology.cooling),
        "status": min_up if technology.starts_on else -min_down,
    }
    unit = classic_unit(row, "standard")
    if piecewise:
        del unit["quadratic_production"]
        points = np.linspace(row["p_min"], p_max, rng.integers(2, 5, endpoint=True)).round(1).tolist()
        # Real offer curves are steeper than the classic quadratics.
        costs = [row["constant"] + mw * (0.9 * row["linear"] + 8 * row["quadratic"] * mw) for mw in points]
        unit["piecewise_production"] = [{"mw": mw, "cost": round(c, 2)} for mw, c in zip(points, costs, strict=True)]
    return unit


def _ramps(rng: np.random.Generator, technology: Technology, unit: dict[str, Any]) -> dict[str, float]:
    p_min, p_max = unit["power_output_minimum"], unit["power_output_maximum"]
    up, down = (p_max * rng.uniform(*technology.ramp, size=2)).round(1).tolist()
    edge = round(p_min + rng.choice([0, 0.5]) * min(up, p_max - p_min), 1)
    return {"ramp_up_limit": up, "ramp_down_limit": down, "ramp_startup_limit": edge, "ramp_shutdown_limit": edge}


def _share_initial_output(fleet: dict[str, dict[str, Any]], demand: float) -> None:
    running = [unit for unit in fleet.values() if unit["unit_on_t0"]]
    share = min(0.8 * demand / sum(unit["power_output_maximum"] for unit in running), 1)
    for unit in running:
        unit["power_output_t0"] = max(round(share * unit["power_output_maximum"], 1), unit["power_output_minimum"])


def _load_curve(rng: np.random.Generator, clock: np.ndarray) -> np.ndarray:
    """A share of the peak: a night trough, a midday and an evening peak, and days that differ."""
    day, hour = (clock // 24).astype(int), clock % 24
    days = day[-1] + 1
    midday = np.exp(-(((hour - rng.uniform(10, 12.5, days)[day]) / 5.5) ** 2))
    evening = rng.uniform(0.5, 0.85, days)[day] * np.exp(-(((hour - rng.uniform(18.5, 20, days)[day]) / 2.2) ** 2))
    load = (0.47 + 0.53 * (midday + evening)) * rng.uniform(0.9, 1, days)[day] * rng.normal(1, 0.012, len(clock))
    return np.asarray(load / max(load.max(), 1))


def _renewables(rng: np.random.Generator, clock: np.ndarray, period_hours: float, capacity: float) -> dict[str, Any]:
    """Wind and solar can be curtailed; run-of-river hydro cannot."""
    wind = 0.25 * (rng.uniform(0.2, 0.7) + rng.normal(0, 0.08 * period_hours**0.5, len(clock)).cumsum()).clip(0, 1)
    solar = 0.2 * rng.uniform(0.5, 1) * np.sin((clock % 24 - 6) * np.pi / 12).clip(0)
    hydro = np.full(len(clock), 0.02)
    limits = {"wind": (0 * wind, wind), "solar": (0 * solar, solar), "hydro": (hydro, hydro)}
    return {
        name: {
            "power_output_minimum": (capacity * least).round(1).tolist(),
            "power_output_maximum": (capacity * most).round(1).tolist(),
        }
        for name, (least, most) in limits.items()
    }
