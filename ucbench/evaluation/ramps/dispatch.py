"""Dispatch under ramps: in merit order, period after period, stepping back to prepare for a steep one.

It is quick and obeys every limit, but it is not exact: it looks ahead only to stay feasible.
"""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.compiler import inlined, inner, jit
from ucbench.evaluation.kernels.tables import SLACK, Bits, Fleet
from ucbench.evaluation.ramps.limits import Ramps, envelope
from ucbench.problem.arrays import Floats, Ints

_STEPS_BACK = 6  # for each period


class Plan(NamedTuple):
    """The first four are (periods, units), the order in which the dispatch walks through them."""

    roof: Floats
    top: Floats
    bottom: Floats
    above: Floats
    low: Floats  # (units,): the range in the period at hand
    high: Floats
    short: Floats  # (periods,): MW of demand and reserve that are not met
    excess: Floats  # MW beyond the demand
    steps_back: Ints
    row_roof: Floats  # scratch, for one unit
    row_top: Floats


@jit
def new_plan(units: int, periods: int) -> Plan:
    grid, by_unit, by_period = np.zeros((4, periods, units)), np.zeros((2, units)), np.zeros((4, periods))
    return Plan(
        *(grid[0], grid[1], grid[2], grid[3], by_unit[0], by_unit[1]),
        *(by_period[0], by_period[1], np.zeros(periods, np.int64), by_period[2], by_period[3]),
    )


@inner
def dispatch(fleet: Fleet, ramps: Ramps, on: Bits, floor: Floats, plan: Plan) -> float:
    """Fill `plan.above`, given the running units' summed p_min. Returns the MW of violation."""
    _open_ranges(fleet, ramps, on, plan)
    plan.steps_back[:] = 0
    t = 0
    while t < on.shape[1]:
        _dispatch_period(fleet, ramps, on, floor[t], plan, t)
        back_to = t
        if t and plan.steps_back[t] < _STEPS_BACK and plan.short[t] + plan.excess[t] > 0:
            plan.steps_back[t] += 1
            back_to = _raise_earlier(fleet, ramps, on, plan, t) if plan.short[t] else t
            back_to = _lower_earlier(fleet, ramps, plan, t) if back_to == t else back_to
        t = back_to if back_to < t else t + 1
    return float(plan.short.sum() + plan.excess.sum())


@inlined
def _open_ranges(fleet: Fleet, ramps: Ramps, on: Bits, plan: Plan) -> None:
    for unit in range(len(on)):
        envelope(fleet, ramps, unit, on[unit], plan.row_roof, plan.row_top)
        for t in range(on.shape[1]):
            plan.roof[t, unit], plan.top[t, unit] = plan.row_roof[t], plan.row_top[t]
    plan.bottom[:] = 0.0
    for unit in range(len(on)):
        if ramps.initial[unit] > ramps.down[unit]:
            plan.bottom[0, unit] = ramps.initial[unit] - ramps.down[unit]


@inlined
def _dispatch_period(fleet: Fleet, ramps: Ramps, on: Bits, floor: float, plan: Plan, t: int) -> None:
    above, before = plan.above[t], plan.above[max(t - 1, 0)]
    lowest = highest = ceilings = floor
    for unit in range(len(on)):
        ceiling, low = plan.roof[t, unit], plan.bottom[t, unit]
        if t:
            ceiling, low = min(ceiling, before[unit] + ramps.up[unit]), max(low, before[unit] - ramps.down[unit])
        high = min(ceiling, plan.top[t, unit])
        plan.low[unit] = above[unit] = min(low, high)
        plan.high[unit] = high
        lowest += above[unit]
        highest += high
        ceilings += ceiling

    least, most = max(lowest, fleet.least_output[t]), min(highest, ceilings - fleet.reserve[t])
    plan.short[t] = least - most if least - most > SLACK else 0.0
    plan.excess[t] = lowest - fleet.most_output[t] if lowest - fleet.most_output[t] > SLACK else 0.0
    needed, allowed = least - lowest, min(most, fleet.most_output[t]) - lowest
    for piece in range(len(ramps.piece_unit)):
        wanted = max(needed, allowed) if ramps.piece_price[piece] < 0 else needed
        if wanted <= 0:
            break
        unit = ramps.piece_unit[piece]
        room = min(ramps.piece_end[piece], plan.high[unit]) - max(ramps.piece_begin[piece], plan.low[unit])
        taken = min(max(room, 0.0), wanted)
        above[unit] += taken
        needed -= taken
        allowed -= taken


@inlined
def _raise_earlier(fleet: Fleet, ramps: Ramps, on: Bits, plan: Plan, t: int) -> int:
    """Have cheap units that are climbing at their limit begin sooner. Returns the first period changed."""
    missing, back_to = plan.short[t], t
    for unit in fleet.priority:
        before = plan.above[t - 1, unit]
        gain = min(plan.roof[t, unit] - ramps.up[unit] - before, plan.top[t - 1, unit] - before, missing)
        if gain > SLACK / 2:
            missing -= gain
            earlier, level = t - 1, before + gain
            while earlier >= 0 and on[unit, earlier] and level > plan.bottom[earlier, unit]:
                plan.bottom[earlier, unit] = level
                back_to = min(back_to, earlier) if level > plan.above[earlier, unit] else back_to
                earlier, level = earlier - 1, level - ramps.up[unit]
    return back_to


@inlined
def _lower_earlier(fleet: Fleet, ramps: Ramps, plan: Plan, t: int) -> int:
    """Have dear units that are falling at their limit begin sooner. Returns the first period changed."""
    surplus, back_to = plan.excess[t] + plan.short[t], t
    for unit in fleet.priority[::-1]:
        before = plan.above[t - 1, unit]
        relief = min(before - ramps.down[unit] - plan.bottom[t, unit], before - plan.bottom[t - 1, unit], surplus)
        if ramps.initial[unit] > 0:  # it cannot be lower than its way down from the initial output
            relief = min(relief, before - ramps.initial[unit] + t * ramps.down[unit])
        if relief > SLACK / 2:
            surplus -= relief
            earlier, level = t - 1, before - relief
            while earlier >= 0 and level < plan.top[earlier, unit]:
                plan.top[earlier, unit] = level
                back_to = min(back_to, earlier) if level < plan.above[earlier, unit] else back_to
                earlier, level = earlier - 1, level + ramps.down[unit]
    return back_to


@inlined
def cost_above_minimum(ramps: Ramps, plan: Plan) -> float:
    cost = 0.0
    for t in range(len(plan.above)):
        for unit in range(plan.above.shape[1]):
            left = plan.above[t, unit]
            for k in range(ramps.width.shape[1]):
                if left <= 0:
                    break
                mw = min(left, ramps.width[unit, k])
                cost += mw * (ramps.price[unit, k] + ramps.curvature[unit, k] * mw)
                left -= mw
    return cost
