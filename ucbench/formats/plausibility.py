"""Whether a finished case looks like a power system, whichever way it came (docs/tables.md).

A case may be in kW or in yen, so its figures are held against each other wherever that can tell.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

_COSTS = ("linear", "quadratic", "curve_cost")
_USUAL_PRICE = (1, 1000)  # in $/MWh
# A unit's no-load or start-up cost, as a multiple of what its output costs in an hour at full load.
_USUAL_RATIO, _POSSIBLE_RATIO = (3e-3, 50), (2e-4, 200)
_OUTLIER = 300  # times the fleet's median price
_TINY = 0.035  # of the capacity: too little for a minimum output, or for an hour's ramp


class Oddity(NamedTuple):
    fields: tuple[str, ...]  # as a recipe names them, or how those names begin
    text: str


def oddities(problem: Problem) -> list[Oddity]:
    return [*_odd_costs(problem), *_odd_limits(problem), *_odd_series(problem), *_odd_lines(problem)]


def _odd_costs(problem: Problem) -> Iterator[Oddity]:
    at_minimum, width, slope, curvature = problem.segments
    span, rise = width.sum(axis=1), (width * (slope + curvature * width)).sum(axis=1)
    flat = (span > 0.1 * problem.p_max) & (at_minimum > 0) & (np.abs(rise) < 1e-3 * at_minimum)
    if flat.sum() > np.count_nonzero(at_minimum + rise) / 2 or (flat & (problem.curve_points > 2)).any():
        complaint = "costs the same at any output. A curve holds the cost of an hour, and not the price of a MWh."
        yield Oddity(_COSTS, f"Unit {_first(problem, flat)} {complaint}")
    if not (priced := (rise > 0) & ~flat).any():
        return
    price = np.divide(rise, span * problem.period_hours, out=np.zeros_like(rise), where=priced)
    typical = float(np.median(price[priced]))
    start = problem.startup_costs.max(axis=1)
    no_load = np.where(problem.curve_points > 0, at_minimum - slope[:, 0] * problem.p_min, problem.fuel_constant)
    no_load = np.where(no_load > 1e-6 * at_minimum, no_load, 0)  # a curve through zero leaves rounding errors
    no_load /= problem.period_hours
    ratios = [
        float(np.median(cost[both] / (price * problem.p_max)[both]))
        for cost in (no_load, start)
        if (both := priced & (cost > 0)).any()
    ]
    unsupported = np.maximum(no_load, start) < _POSSIBLE_RATIO[0] * price * problem.p_max
    # A unit that is free to start and to idle may stand for shedding load, at any price.
    matters = (problem.p_min + no_load + start > 0) & (problem.p_max > 1e-3 * problem.p_max.sum())
    # A price that is unusual in itself needs less evidence against it.
    low = (_USUAL_RATIO if typical > _USUAL_PRICE[1] else _POSSIBLE_RATIO)[0]
    high = (_USUAL_RATIO if typical < _USUAL_PRICE[0] else _POSSIBLE_RATIO)[1]
    if ratios and not any(low <= ratio <= high for ratio in ratios):
        size = "high" if ratios[0] < low else "low"
        yield Oddity(
            _COSTS, f"A MWh typically costs {typical:,.5g}, far too {size} for the no-load and start-up costs."
        )
    elif not ratios and typical > _USUAL_PRICE[1]:
        yield Oddity(_COSTS, f"A MWh typically costs {typical:,.5g}, which is more like a heat rate than a price in $.")
    elif (dear := (price > _OUTLIER * typical) & unsupported & matters).any():
        text = f"A MWh of unit {_first(problem, dear)} costs {price[dear][0]:,.5g}, and a typical one {typical:,.5g}."
        yield Oddity(_COSTS, text)


def _odd_limits(problem: Problem) -> Iterator[Oddity]:
    limits: dict[str, Floats] = {
        "p_min": problem.p_min,
        "initial_power": problem.initial_power,
        **{f"ramp_{which}": getattr(problem, f"ramp_{which}") for which in ("up", "down", "startup", "shutdown")},
    }
    for field, values in limits.items():
        given = np.isfinite(values) & (values > 0) & (problem.p_max > 0)
        tiny = values < _TINY * problem.p_max
        if field in ("ramp_up", "ramp_down"):  # a share of an hour's ramp may exceed 1
            hourly = values / min(problem.period_hours, 1)
            tiny = (hourly < _TINY * problem.p_max) | ((hourly <= 1) & (problem.p_max > 5))
            small, others = given & tiny, ", or MW a minute"
        else:
            small, others = given & tiny & (values < 1) & (values[given].max(initial=0) <= 1), ""
        if small.sum() > given.sum() / 2:
            example = f"{values[small][0]:g} for unit {_first(problem, small)} of {problem.p_max[small][0]:g} MW"
            yield Oddity((field,), f"{field} looks like shares of the capacity{others}: it is {example}.")


def _odd_series(problem: Problem) -> Iterator[Oddity]:
    peak, reserve, capacity = problem.demand.max(), problem.reserve.max(), problem.p_max.sum()
    if 0 < peak <= min(1.5, capacity / 30):
        yield Oddity(("demand",), f"The demand looks like shares of a peak: at most {peak:g}, for {capacity:g} MW.")
    elif 0 < reserve < min(1, peak / 100):
        yield Oddity(("reserve",), f"The reserve looks like shares of the demand: at most {reserve:g}, of {peak:g} MW.")
    elif peak > 0 and (problem.reserve >= problem.demand).all():
        yield Oddity(("reserve",), "The reserve is never below the demand, so it may include it.")
    most = problem.renewable_max.max(axis=1)
    if most.any() and most.max() <= min(1.5, peak / 30):
        text = f"The renewables look like shares of their capacity: at most {most.max():g}, of {peak:g} MW."
        yield Oddity(("renewable",), text)


def _odd_lines(problem: Problem) -> Iterator[Oddity]:
    if not (network := problem.network):
        return
    limits = {"limit": network.limit}
    if network.contingencies.size:
        limits["emergency_limit"] = network.emergency_limit
        if np.isinf(network.emergency_limit).all():
            yield Oddity(("contingency",), "The outages bind nothing, as no line has an emergency_limit.")
    for field, values in limits.items():
        if (values == 0).any():
            text = f"Line {network.lines[(values == 0).argmax()]!r} may carry nothing, as its {field} is 0."
            yield Oddity((field,), f"{text} For no limit, give none.")


def _first(problem: Problem, which: Bools) -> str:
    return repr(problem.units[which.argmax()])
