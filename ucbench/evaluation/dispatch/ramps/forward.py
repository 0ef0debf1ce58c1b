"""Dispatch under ramps: in merit order, period after period, stepping back to prepare for a steep one.

It is quick and obeys every limit, but it is not exact: it looks ahead only to stay feasible.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit, sweeping
from ucbench.evaluation.dispatch.ramps.limits import Limits, Ranges
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.workspace import copy_bits, new_workspace, recount
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.rules import SLACK


class Plan(NamedTuple):
    ranges: Ranges
    above: Floats  # (periods, units)
    low: Floats  # (units,): the range in the period at hand
    high: Floats
    level: Floats  # where the merit order has got to on each unit's curve
    short: Floats  # (periods,): MW of demand and reserve that are not met
    excess: Floats  # MW beyond the demand
    price: Floats  # of the marginal MW
    steps_back: Ints
    row_top: Floats  # scratch, for one unit


@jit
def new_plan(units: int, periods: int) -> Plan:
    grid, by_unit, by_period = np.zeros((4, periods, units)), np.zeros((3, units)), np.zeros((4, periods))
    ranges = Ranges(np.zeros((periods, units), np.uint8), grid[0], grid[1], grid[2])
    return Plan(
        ranges,
        grid[3],
        by_unit[0],
        by_unit[1],
        by_unit[2],
        by_period[0],
        by_period[1],
        by_period[2],
        np.zeros(periods, np.int64),
        by_period[3],
    )


@inner
def dispatch(fleet: Fleet, limits: Limits, floor: Floats, plan: Plan, steps_back: int, may_shed: bool) -> float:
    """Fill `plan.above`, given its ranges and the running units' summed p_min. Returns the MW of violation.

    It steps back at most `steps_back` times from each period. If it `may_shed` load, a failed dispatch still counts, so
    it lowers earlier outputs only where the units are too high.
    """
    plan.steps_back[:] = 0
    plan.level[:] = 0.0
    t = piece = 0
    while t < len(plan.short):
        piece = load_in_merit_order(limits, plan, t, output_wanted(fleet, limits, floor[t], plan, t, t > 0), piece)
        back_to = t
        if t and plan.steps_back[t] < steps_back and plan.short[t] + plan.excess[t] > 0:
            plan.steps_back[t] += 1
            back_to = _raise_earlier(fleet, limits, plan, t) if plan.short[t] else t
            if back_to == t and (not may_shed or floor[t] + plan.low.sum() > fleet.least_output[t]):
                back_to = _lower_earlier(fleet, limits, plan, t)
        t = back_to if back_to < t else t + 1
    return float(plan.short.sum() + plan.excess.sum())


@sweeping
def output_wanted(fleet: Fleet, limits: Limits, floor: float, plan: Plan, t: int, follows: bool) -> float:
    """Set each unit's range in period `t`, and what is short or in excess. Returns the MW to place above p_min.

    Unless the period `follows` the one before, the ramp limits between the two are relaxed.
    """
    roof, top, bottom = plan.ranges.roof[t], plan.ranges.top[t], plan.ranges.bottom[t]
    before, was_on = plan.above[max(t - 1, 0)], plan.ranges.on[max(t - 1, 0)]
    lowest = highest = ceilings = eager = floor
    for unit in range(len(roof)):
        ceiling, low = roof[unit], bottom[unit]
        rise, fall = before[unit] + limits.up[unit], before[unit] - limits.down[unit]
        if follows & (was_on[unit] > 0):
            ceiling, low = min(ceiling, rise), max(low, fall)
        high = min(ceiling, top[unit])
        low = min(low, high)
        plan.low[unit], plan.high[unit] = low, high
        lowest += low
        highest += high
        ceilings += ceiling
        eager += min(max(fleet.eager[unit], low), high)

    least, most = max(lowest, fleet.least_output[t]), min(highest, ceilings - fleet.reserve[t])
    plan.short[t] = least - most if least - most > SLACK else 0.0
    plan.excess[t] = lowest - fleet.most_output[t] if lowest - fleet.most_output[t] > SLACK else 0.0
    return float(max(least, min(eager, most, fleet.most_output[t])) - floor)


@sweeping
def load_in_merit_order(limits: Limits, plan: Plan, t: int, wanted: float, piece: int) -> int:
    """Walk along the merit order, from the last period's marginal piece to this one's, which is returned."""
    level, low, high, above = plan.level, plan.low, plan.high, plan.above[t]
    missing = wanted
    for unit in range(len(level)):
        missing -= min(max(level[unit], low[unit]), high[unit])
    while missing < 0 and piece > 0:
        piece -= 1
        missing += _room(limits, plan, piece)
        level[limits.piece_unit[piece]] = limits.piece_begin[piece]
    while piece < len(limits.piece_unit):
        room = _room(limits, plan, piece)
        if room >= missing:
            break
        missing -= room
        level[limits.piece_unit[piece]] = limits.piece_end[piece]
        piece += 1
    for unit in range(len(level)):
        above[unit] = min(max(level[unit], low[unit]), high[unit])
    plan.price[t] = 0.0
    if piece < len(limits.piece_unit) and missing > 0:
        above[limits.piece_unit[piece]] += missing
        plan.price[t] = limits.piece_price[piece]
    return piece


@inlined
def _room(limits: Limits, plan: Plan, piece: int) -> float:
    unit = np.uint64(limits.piece_unit[piece])
    return float(max(min(limits.piece_end[piece], plan.high[unit]) - max(limits.piece_begin[piece], plan.low[unit]), 0))


@inner
def _raise_earlier(fleet: Fleet, limits: Limits, plan: Plan, t: int) -> int:
    """Have cheap units that are climbing at their limit begin sooner. Returns the first period changed."""
    on, roof, top, bottom = plan.ranges
    missing, back_to = plan.short[t], t
    for unit in fleet.priority:
        before = plan.above[t - 1, unit]
        gain = min(roof[t, unit] - limits.up[unit] - before, top[t - 1, unit] - before, missing)
        if gain > SLACK / 2:
            missing -= gain
            earlier, level = t - 1, before + gain
            while earlier >= 0 and on[earlier, unit] and level > bottom[earlier, unit]:
                bottom[earlier, unit] = level
                back_to = min(back_to, earlier) if level > plan.above[earlier, unit] else back_to
                earlier, level = earlier - 1, level - limits.up[unit]
    return back_to


@inner
def _lower_earlier(fleet: Fleet, limits: Limits, plan: Plan, t: int) -> int:
    """Have dear units that are falling at their limit begin sooner. Returns the first period changed."""
    on, _, top, bottom = plan.ranges
    surplus, back_to = plan.excess[t] + plan.short[t], t
    for unit in fleet.priority[::-1]:
        before = plan.above[t - 1, unit]
        relief = min(before - limits.down[unit] - bottom[t, unit], before - bottom[t - 1, unit], surplus)
        if on[t, unit] and relief > SLACK / 2:
            surplus -= relief
            earlier, level = t - 1, before - relief
            while earlier >= 0 and on[earlier, unit] and level < top[earlier, unit]:
                top[earlier, unit] = level
                back_to = min(back_to, earlier) if level < plan.above[earlier, unit] else back_to
                earlier, level = earlier - 1, level + limits.down[unit]
    return back_to


@sweeping
def cost_above_minimum(limits: Limits, above: Floats) -> float:
    cost = 0.0
    for k in range(len(limits.width)):
        begin, width, price, curvature = limits.begin[k], limits.width[k], limits.price[k], limits.curvature[k]
        for t in range(len(above)):
            for unit in range(len(begin)):
                mw = min(max(above[t, unit] - begin[unit], 0.0), width[unit])
                cost += mw * (price[unit] + curvature[unit] * mw)
    return cost


@jit
def costs_of(fleet: Fleet, limits: Limits, batch: Bits, above: Floats) -> Floats:
    """Of commitments at given outputs, which are (commitments, periods, units)."""
    costs, work = np.empty(len(batch)), new_workspace(batch.shape[1], batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], work.on)
        costs[k] = recount(fleet, work)[0] + cost_above_minimum(limits, above[k])
    return costs
