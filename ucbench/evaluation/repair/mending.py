"""Dispatching a commitment under ramps, and mending it for as long as that fails."""

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.ramps.forward import Plan, cost_above_minimum, dispatch
from ucbench.evaluation.dispatch.ramps.limits import Limits, open_ranges
from ucbench.evaluation.dispatch.ramps.proofs import surely_infeasible, surely_short
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.repair.ramps import add_capacity, switch, worst_period
from ucbench.evaluation.timing import mistimed_periods
from ucbench.evaluation.workspace import Workspace, copy_bits, recount, violation_of

_ROUNDS = 8  # of dispatching, and adding what the ramps turn out to need
_HASTY, _USUAL, _PATIENT = 1, 6, 60  # steps back from each period
_SWITCHES = 36  # each costs a dispatch or two, and a hopeless commitment should not cost thousands


@inner
def score(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan, rounds: int) -> tuple[float, float]:
    """After adding capacity for at most this many `rounds`."""
    while True:
        cost, legal = recount(fleet, work)
        open_ranges(limits, work.on, plan.ranges)
        steps_back = _HASTY if rounds and surely_short(fleet, work, plan.ranges) else _USUAL
        violation = dispatch(fleet, limits, work.floor, plan, steps_back, False)
        if not rounds or not violation or not add_capacity(fleet, limits, work, plan):
            break
        rounds -= 1
    mistimed = 0 if legal else max(mistimed_periods(fleet, work), 1)
    return cost + cost_above_minimum(limits, plan.above), violation + mistimed


@inner
def score_as_given(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan) -> tuple[float, float, bool]:
    """With more patience. Also says whether it is taken for infeasible without proof."""
    cost, violation = score(fleet, limits, work, plan, 0)
    if violation == 0:
        return cost, violation, False
    at_minimum, legal = recount(fleet, work)
    if not legal or violation_of(fleet, work) > 0 or surely_infeasible(fleet, limits, work, plan):
        return cost, violation, False
    if dispatch(fleet, limits, work.floor, plan, _PATIENT, False) > 0:  # the proof has opened the ranges afresh
        return cost, violation, True
    return at_minimum + cost_above_minimum(limits, plan.above), 0.0, False


@inner
def mend(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan) -> tuple[float, float]:
    """Add capacity. On a tight case, where that is not enough, switch unit after unit around the worst period."""
    cost, violation = score(fleet, limits, work, plan, _ROUNDS)
    units, t = len(work.on), worst_period(plan)
    for attempt in range(_SWITCHES):
        if violation == 0:
            break
        unit, period = fleet.priority[-1 - attempt // 3 % units], t + (0, -1, 1)[attempt % 3]
        copy_bits(work.on, work.saved)
        if 0 <= period < len(work.row) and switch(fleet, unit, period, work.on[unit]):
            new_cost, new_violation = score(fleet, limits, work, plan, 1)
            if new_violation < violation:
                cost, violation, t = new_cost, new_violation, worst_period(plan)
            else:
                copy_bits(work.saved, work.on)
    return cost, violation
