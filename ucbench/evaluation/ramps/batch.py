"""Repair, dispatch and cost under ramps, for a batch of commitments."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.kernels.draft import Draft, copy_bits, new_draft, recount, violation_of
from ucbench.evaluation.kernels.surplus import drop_surplus
from ucbench.evaluation.kernels.tables import Bits, Fleet
from ucbench.evaluation.kernels.trimming import repair_with
from ucbench.evaluation.ramps.dispatch import Plan, cost_above_minimum, new_plan
from ucbench.evaluation.ramps.limits import Limits, Ranges, open_ranges
from ucbench.evaluation.ramps.proofs import least_cost_above_minimum
from ucbench.evaluation.ramps.scoring import mend, score_as_given
from ucbench.problem.arrays import Bools, Floats

_repair = repair_with(mend)


@jit
def score_batch(fleet: Fleet, limits: Limits, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats, Bools]:
    """The costs and violations, and which commitments were taken for infeasible without proof.

    A repair changes `batch` in place.
    """
    costs, violations, in_doubt = np.empty(len(batch)), np.empty(len(batch)), np.zeros(len(batch), np.bool_)
    draft, plan = new_draft(batch.shape[1], batch.shape[2]), new_plan(batch.shape[1], batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], draft.on)
        cost = violation = np.inf
        if not repair or (recount(fleet, draft)[1] and violation_of(fleet, draft) == 0):
            cost, violation, in_doubt[k] = score_as_given(fleet, limits, draft, plan)
        if repair and violation > 0:
            cost, violation = _repair(fleet, limits, draft, plan, trim, batch[k])
        elif repair and trim:
            cost = _trim_feasible(fleet, limits, draft, plan, cost, batch[k])
        costs[k], violations[k] = cost, violation
    return costs, violations, in_doubt


@inner
def _trim_feasible(fleet: Fleet, limits: Limits, draft: Draft, plan: Plan, cost: float, out: Bits) -> float:
    """Its exact cost may be lower than our `cost`, so it is given up only for one below a bound on that."""
    bound = recount(fleet, draft)[0] + least_cost_above_minimum(fleet, limits, draft, plan)
    if drop_surplus(fleet, draft):
        trimmed_cost, violation = mend(fleet, limits, draft, plan)
        if violation == 0 and trimmed_cost < bound:
            copy_bits(draft.on, out)
            return trimmed_cost
    return cost


@jit
def examine(fleet: Fleet, limits: Limits, on: Bits) -> tuple[Floats, float, float]:
    """The MW behind `score_batch`, a cost that no dispatch of this commitment undercuts, and the violation."""
    draft, plan = new_draft(on.shape[0], on.shape[1]), new_plan(on.shape[0], on.shape[1])
    copy_bits(on, draft.on)
    violation = score_as_given(fleet, limits, draft, plan)[1]
    return plan.above, recount(fleet, draft)[0] + least_cost_above_minimum(fleet, limits, draft, plan), violation


@jit
def ranges_of(limits: Limits, on: Bits) -> Ranges:
    ranges = new_plan(on.shape[0], on.shape[1]).ranges
    open_ranges(limits, on, ranges)
    return ranges


@jit
def cost_of(fleet: Fleet, limits: Limits, on: Bits, above: Floats) -> float:
    """The cost of a commitment at given (periods, units) outputs."""
    draft = new_draft(on.shape[0], on.shape[1])
    copy_bits(on, draft.on)
    return recount(fleet, draft)[0] + cost_above_minimum(limits, above)


@jit
def cost_above(limits: Limits, above: Floats) -> float:
    return cost_above_minimum(limits, above)
