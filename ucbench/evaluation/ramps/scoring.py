"""The cost and the violation of one draft: as it is, or once it is mended to suit the ramps."""

from ucbench.compiling.compiler import inner
from ucbench.evaluation.kernels.draft import Draft, copy_bits, recount, violation_of
from ucbench.evaluation.kernels.tables import Fleet
from ucbench.evaluation.kernels.timing import mistimed_periods
from ucbench.evaluation.ramps.dispatch import Plan, cost_above_minimum, dispatch
from ucbench.evaluation.ramps.limits import Limits, open_ranges
from ucbench.evaluation.ramps.proofs import surely_infeasible, surely_short
from ucbench.evaluation.ramps.repair import add_capacity, switch, worst_period

_ROUNDS = 8  # of dispatching, and adding what the ramps turn out to need
_HASTY, _USUAL, _PATIENT = 1, 6, 60  # steps back from each period
_SWITCHES = 36  # each costs a dispatch or two, and a hopeless commitment should not cost thousands


@inner
def score(fleet: Fleet, limits: Limits, draft: Draft, plan: Plan, rounds: int) -> tuple[float, float]:
    """After adding capacity for at most this many `rounds`."""
    while True:
        cost, legal = recount(fleet, draft)
        open_ranges(limits, draft.on, plan.ranges)
        steps_back = _HASTY if rounds and surely_short(fleet, draft, plan.ranges) else _USUAL
        violation = dispatch(fleet, limits, draft.floor, plan, steps_back)
        if not rounds or not violation or not add_capacity(fleet, limits, draft, plan):
            break
        rounds -= 1
    mistimed = 0 if legal else max(mistimed_periods(fleet, draft), 1)
    return cost + cost_above_minimum(limits, plan.above), violation + mistimed


@inner
def score_as_given(fleet: Fleet, limits: Limits, draft: Draft, plan: Plan) -> tuple[float, float, bool]:
    """With more patience. Also says whether it is taken for infeasible without proof."""
    cost, violation = score(fleet, limits, draft, plan, 0)
    if violation == 0:
        return cost, violation, False
    at_minimum, legal = recount(fleet, draft)
    if not legal or violation_of(fleet, draft) > 0 or surely_infeasible(fleet, limits, draft, plan):
        return cost, violation, False
    if dispatch(fleet, limits, draft.floor, plan, _PATIENT) > 0:  # the proof has opened the ranges afresh
        return cost, violation, True
    return at_minimum + cost_above_minimum(limits, plan.above), 0.0, False


@inner
def mend(fleet: Fleet, limits: Limits, draft: Draft, plan: Plan) -> tuple[float, float]:
    """Add capacity. On a tight case, where that is not enough, switch unit after unit around the worst period."""
    cost, violation = score(fleet, limits, draft, plan, _ROUNDS)
    units, t = len(draft.on), worst_period(plan)
    for attempt in range(_SWITCHES):
        if violation == 0:
            break
        unit, period = fleet.priority[-1 - attempt // 3 % units], t + (0, -1, 1)[attempt % 3]
        copy_bits(draft.on, draft.saved)
        if 0 <= period < len(draft.row) and switch(fleet, unit, period, draft.on[unit]):
            new_cost, new_violation = score(fleet, limits, draft, plan, 1)
            if new_violation < violation:
                cost, violation, t = new_cost, new_violation, worst_period(plan)
            else:
                copy_bits(draft.saved, draft.on)
    return cost, violation
