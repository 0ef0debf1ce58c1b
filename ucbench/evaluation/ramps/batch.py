"""Repair, dispatch and cost under ramps, for a batch of commitments."""

import numpy as np

from ucbench.evaluation.compiler import inlined, inner, jit
from ucbench.evaluation.kernels.draft import Draft, adopt_row, copy_bits, new_draft, recount
from ucbench.evaluation.kernels.repair import restore_feasibility
from ucbench.evaluation.kernels.surplus import drop_surplus
from ucbench.evaluation.kernels.tables import SLACK, Bits, Fleet
from ucbench.evaluation.kernels.timing import mistimed_periods, obey_timing, spread
from ucbench.evaluation.ramps.dispatch import Plan, cost_above_minimum, dispatch, new_plan
from ucbench.evaluation.ramps.limits import Ramps, envelope
from ucbench.problem.arrays import Floats

_ROUNDS = 8  # of dispatching, and adding what the ramps turn out to need


@jit
def score_batch(fleet: Fleet, ramps: Ramps, batch: Bits, repair: bool) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    costs, violations = np.empty(len(batch)), np.empty(len(batch))
    draft, plan = new_draft(batch.shape[1], batch.shape[2]), new_plan(batch.shape[1], batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], draft.on)
        if repair:
            for unit in range(len(draft.on)):
                obey_timing(fleet, unit, draft.on[unit])
            restore_feasibility(fleet, draft)
        costs[k], violations[k] = _score(fleet, ramps, draft, plan, _ROUNDS if repair else 0)
        copy_bits(draft.on, batch[k])
        if repair and drop_surplus(fleet, draft):
            cost, violation = _score(fleet, ramps, draft, plan, _ROUNDS)
            if (violation, cost) < (violations[k], costs[k]):
                costs[k], violations[k] = cost, violation
                copy_bits(draft.on, batch[k])
    return costs, violations


@jit
def outputs(fleet: Fleet, ramps: Ramps, on: Bits) -> Floats:
    """The MW behind `score_batch`."""
    draft, plan = new_draft(on.shape[0], on.shape[1]), new_plan(on.shape[0], on.shape[1])
    copy_bits(on, draft.on)
    recount(fleet, draft)
    dispatch(fleet, ramps, draft.on, draft.floor, plan)
    return plan.above


@inner
def _score(fleet: Fleet, ramps: Ramps, draft: Draft, plan: Plan, rounds: int) -> tuple[float, float]:
    while True:
        cost, legal = recount(fleet, draft)
        violation = dispatch(fleet, ramps, draft.on, draft.floor, plan)
        if not rounds or not violation or not _add_capacity(fleet, ramps, draft, plan):
            break
        rounds -= 1
    return cost + cost_above_minimum(ramps, plan), violation + (0 if legal else max(mistimed_periods(fleet, draft), 1))


@inner
def _add_capacity(fleet: Fleet, ramps: Ramps, draft: Draft, plan: Plan) -> bool:
    """Where the dispatch fell short, run cheap units: those about anyway first, then others."""
    added = False
    for t in range(len(draft.row)):
        for only_nearby in (True, False):
            for unit in fleet.priority:
                if plan.short[t] <= 0:
                    break
                nearby = draft.on[unit, max(t - 1, 0) : t + 2].any()
                if nearby == only_nearby and plan.top[t, unit] + draft.on[unit, t] < ramps.span[unit] + 1:
                    added |= _run_around(fleet, ramps, draft, plan, unit, t)
    return added


@inlined
def _run_around(fleet: Fleet, ramps: Ramps, draft: Draft, plan: Plan, unit: int, t: int) -> bool:
    """Run the unit in period `t`, and a period more on each side if it takes that to be of use."""
    on, periods = draft.on[unit], len(draft.row)
    first = last = t
    if on[t] or fleet.p_min[unit] + min(ramps.first[unit], ramps.last[unit]) < plan.short[t]:
        first, last = t - 1, t + 1
        while on[t] and first >= 0 and on[first] and (t - first) * ramps.up[unit] < ramps.span[unit]:
            first -= 1
        while on[t] and last < periods and on[last] and (last - t) * ramps.down[unit] < ramps.span[unit]:
            last += 1
    copy_bits(on, draft.row)
    draft.row[max(first, fleet.held_off[unit]) : last + 1] = 1
    spread(fleet, unit, draft.row, 1)
    envelope(fleet, ramps, unit, draft.row, plan.row_roof, plan.row_top)
    p_min = fleet.p_min[unit]
    if plan.row_top[t] - plan.top[t, unit] + p_min * (draft.row[t] > on[t]) <= SLACK:
        return False
    for period in range(periods):
        if draft.row[period] > on[period] and draft.floor[period] + p_min > fleet.most_output[period] + SLACK:
            return False
    for period in range(periods):
        gain = plan.row_top[period] - plan.top[period, unit]
        # A unit's p_min relieves others only while they are above their own.
        relief = min(p_min, max(fleet.least_output[period] - draft.floor[period], 0.0))
        plan.short[period] -= gain + relief * (draft.row[period] > on[period])
        plan.top[period, unit] = plan.row_top[period]
    adopt_row(fleet, draft, unit)
    return True
