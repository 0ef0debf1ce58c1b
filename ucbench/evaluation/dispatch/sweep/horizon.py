"""All the periods in turn, and the repair of a commitment that breaks limits."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.dispatch.ramps.forward import Plan, dispatch, new_plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, open_ranges
from ucbench.evaluation.dispatch.sweep.period import Desk, System, add_prices, paid_for, solve_period
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.repair.ramps import switch
from ucbench.evaluation.workspace import copy_bits, new_workspace, recount
from ucbench.problem.arrays import Bools, Floats, Ints

_STEPS_BACK = 6
_LEAST_RELIEF = 0.02  # MW for each MW


@jit
def sweep(system: System, fleet: Fleet, limits: Limits, on: Bits, desk: Desk) -> tuple[Floats, Floats, Floats, Floats]:
    """As the fields of `Swept` after `values`, but with the periods first, and before them the MW above p_min.

    The tied columns stay as they are in `desk.values`.
    """
    work, plan = new_workspace(on.shape[0], on.shape[1]), new_plan(on.shape[0], on.shape[1])
    relief, violation, trouble = np.zeros(plan.above.shape), np.zeros(on.shape[1]), np.zeros(on.shape[1])
    copy_bits(on, work.on)
    recount(fleet, work)
    open_ranges(limits, on, plan.ranges)
    dispatch(fleet, limits, work.floor, plan, _STEPS_BACK)  # it narrows the ranges, to prepare for steep periods
    for t in range(on.shape[1]):
        most = _set_range(fleet, limits, plan, desk, t, t > 0)
        violation[t] = solve_period(system, limits, fleet.p_min, desk, t, most, 1.0, False)
        for unit in range(len(on)):
            plan.above[t, unit] = desk.power[unit] - on[unit, t] * fleet.p_min[unit]
        mw, dollars = (violation[t], violation[t] * system.penalty) if violation[t] > 0 else paid_for(system, desk)
        if mw > 0:
            trouble[t] = mw
            add_prices(system, desk, relief[t])
            for unit in range(len(on)):
                unusual = abs(relief[t, unit]) > limits.piece_price[-1] if len(limits.piece_price) else True
                relief[t, unit] = min(max(relief[t, unit] * mw / dollars, -1.0), 1.0) if unusual else 0.0
    return plan.above, violation, trouble, relief


@jit
def apart(
    system: System, fleet: Fleet, limits: Limits, on: Bits, desk: Desk, periods: Ints, weight: float
) -> tuple[Floats, float]:
    """Some periods, each as if the others did all they could for it. Returns the MW above p_min, and the violation.

    It stops at the first violation. With a `weight` of 0 on the costs, that proves the commitment infeasible.
    """
    plan = new_plan(on.shape[0], on.shape[1])
    open_ranges(limits, on, plan.ranges)
    for t in periods:
        most = _set_range(fleet, limits, plan, desk, t, False)
        violation = solve_period(system, limits, fleet.p_min, desk, t, most, weight, True)
        if violation != 0:
            return plan.above, violation
        for unit in range(len(on)):
            plan.above[t, unit] = desk.power[unit] - on[unit, t] * fleet.p_min[unit]
    return plan.above, 0.0


@inner
def _set_range(fleet: Fleet, limits: Limits, plan: Plan, desk: Desk, t: int, follows: bool) -> float:
    """Returns the most that the units may give together, and still hold the reserve."""
    on, roof, top, bottom = plan.ranges
    most = -fleet.reserve[t]
    for unit in range(len(desk.low)):
        ceiling, low = roof[t, unit], bottom[t, unit]
        if follows and on[t - 1, unit]:
            ceiling = min(ceiling, plan.above[t - 1, unit] + limits.up[unit])
            low = max(low, plan.above[t - 1, unit] - limits.down[unit])
        high, p_min = min(ceiling, top[t, unit]), on[t, unit] * fleet.p_min[unit]
        desk.low[unit], desk.high[unit] = p_min + min(low, high), p_min + high
        most += p_min + ceiling
    return float(most)


@jit
def relieve(fleet: Fleet, on: Bits, above: Floats, relief: Floats, trouble: Floats, order: Ints) -> None:
    """Where there is trouble, start units whose output would relieve it, and stop those that add to it.

    The units that relieve the most for each MW go first, and among like ones those early in `order`.
    """
    before, done = on.copy(), np.zeros(len(on), np.bool_)
    for t in range(len(trouble)):
        missing = trouble[t]
        for unit in range(len(on)):  # the minimum times may have carried a switch over from another period
            missing -= _gain(fleet, before[unit, t], relief[t, unit], unit) * (on[unit, t] != before[unit, t])
        done[:] = False
        while missing > 0:
            unit = _best_relief(fleet, on, before, above[t], relief[t], order, done, t)
            if unit < 0:
                break
            done[unit] = True
            if before[unit, t] and relief[t, unit] > 0:
                missing -= relief[t, unit] * fleet.p_min[unit] * _lengthen(fleet, unit, t, on[unit])
            elif switch(fleet, unit, t, on[unit]):
                missing -= _gain(fleet, before[unit, t], relief[t, unit], unit)


@inner
def _gain(fleet: Fleet, was_on: int, relief: float, unit: int) -> float:
    """Of a switch. A unit that has just started gives little more than its minimum."""
    if was_on:
        return float(-relief * fleet.p_min[unit])
    return float(relief * (fleet.p_min[unit] + fleet.p_max[unit]) / 2)


@inner
def _best_relief(
    fleet: Fleet, on: Bits, before: Bits, above: Floats, relief: Floats, order: Ints, done: Bools, t: int
) -> int:
    best, most = -1, _LEAST_RELIEF
    for place in range(len(order)):
        unit, cheapness = order[place], 1 - 0.5 * place / len(order)
        if done[unit] or on[unit, t] != before[unit, t]:
            continue
        if not on[unit, t]:
            worth = relief[unit] * cheapness
        elif relief[unit] > 0:  # its ramps hold it back, unless it is at its maximum
            worth = relief[unit] * (above[unit] < fleet.p_max[unit] - fleet.p_min[unit] - 1e-6) / 2
        else:
            worth = -relief[unit] * (1.5 - cheapness) * (fleet.p_min[unit] > 0)
        if worth > most:
            best, most = unit, worth
    return int(best)


@inner
def _lengthen(fleet: Fleet, unit: int, t: int, row: Bits) -> bool:
    """Start the unit sooner or stop it later, if it does either within a few periods."""
    for distance in (1, -1, 2, -2, 3, -3):
        if 0 <= t + distance < len(row) and not row[t + distance]:
            return switch(fleet, unit, t + distance, row)
    return False
