"""Repair, dispatch and cost under ramps, for a batch of commitments."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.dispatch.ramps.forward import Plan, cost_above_minimum, new_plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, Ranges, open_ranges
from ucbench.evaluation.dispatch.ramps.proofs import least_cost_above_minimum
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.ramps.scoring import mend, score_as_given
from ucbench.evaluation.repair.decommitment import drop_surplus
from ucbench.evaluation.repair.full import repair_with
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Bools, Floats

_repair = repair_with(mend)


@jit
def score_batch(fleet: Fleet, limits: Limits, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats, Bools]:
    """The costs and violations, and which commitments were taken for infeasible without proof.

    A repair changes `batch` in place.
    """
    costs, violations, in_doubt = np.empty(len(batch)), np.empty(len(batch)), np.zeros(len(batch), np.bool_)
    work, plan = new_workspace(batch.shape[1], batch.shape[2]), new_plan(batch.shape[1], batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], work.on)
        cost = violation = np.inf
        if not repair or (recount(fleet, work)[1] and violation_of(fleet, work) == 0):
            cost, violation, in_doubt[k] = score_as_given(fleet, limits, work, plan)
        if repair and violation > 0:
            cost, violation = _repair(fleet, limits, work, plan, trim, batch[k])
        elif repair and trim:
            cost = _trim_feasible(fleet, limits, work, plan, cost, batch[k])
        costs[k], violations[k] = cost, violation
    return costs, violations, in_doubt


@inner
def _trim_feasible(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan, cost: float, out: Bits) -> float:
    """Its exact cost may be lower than our `cost`, so it is given up only for one below a bound on that."""
    bound = recount(fleet, work)[0] + least_cost_above_minimum(fleet, limits, work, plan)
    if drop_surplus(fleet, work):
        trimmed_cost, violation = mend(fleet, limits, work, plan)
        if violation == 0 and trimmed_cost < bound:
            copy_bits(work.on, out)
            return trimmed_cost
    return cost


@jit
def examine(fleet: Fleet, limits: Limits, on: Bits) -> tuple[Floats, float, float]:
    """The MW behind `score_batch`, a cost that no dispatch of this commitment undercuts, and the violation."""
    work, plan = new_workspace(on.shape[0], on.shape[1]), new_plan(on.shape[0], on.shape[1])
    copy_bits(on, work.on)
    violation = score_as_given(fleet, limits, work, plan)[1]
    return plan.above, recount(fleet, work)[0] + least_cost_above_minimum(fleet, limits, work, plan), violation


@jit
def ranges_of(limits: Limits, on: Bits) -> Ranges:
    ranges = new_plan(on.shape[0], on.shape[1]).ranges
    open_ranges(limits, on, ranges)
    return ranges


@jit
def cost_of(fleet: Fleet, limits: Limits, on: Bits, above: Floats) -> float:
    """The cost of a commitment at given (periods, units) outputs."""
    work = new_workspace(on.shape[0], on.shape[1])
    copy_bits(on, work.on)
    return recount(fleet, work)[0] + cost_above_minimum(limits, above)


@jit
def cost_above(limits: Limits, above: Floats) -> float:
    return cost_above_minimum(limits, above)
