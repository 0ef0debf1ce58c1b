"""Repair, dispatch and cost, for a batch of commitments."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.kernels.dispatch import Ledger, fuel_cost, new_ledger
from ucbench.evaluation.kernels.draft import Draft, copy_bits, new_draft, recount, violation_of
from ucbench.evaluation.kernels.repair import restore_feasibility
from ucbench.evaluation.kernels.surplus import drop_surplus
from ucbench.evaluation.kernels.tables import Bits, Fleet, MeritOrder
from ucbench.evaluation.kernels.timing import mistimed_periods, obey_timing
from ucbench.problem.arrays import Floats


@jit
def score_batch(fleet: Fleet, merit: MeritOrder, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    costs, violations = np.empty(len(batch)), np.empty(len(batch))
    draft, ledger = new_draft(batch.shape[1], batch.shape[2]), new_ledger(batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], draft.on)
        if repair:
            costs[k], violations[k] = _repair_and_score(fleet, merit, draft, ledger, batch[k], trim)
        else:
            costs[k], violations[k] = _score(fleet, merit, draft, ledger)
    return costs, violations


@inner
def _score(fleet: Fleet, merit: MeritOrder, draft: Draft, ledger: Ledger) -> tuple[float, float]:
    cost, legal = recount(fleet, draft)
    cost += fuel_cost(fleet, merit, draft, ledger)
    return cost, violation_of(fleet, draft) + (0 if legal else max(mistimed_periods(fleet, draft), 1))


@inner
def _repair_and_score(
    fleet: Fleet, merit: MeritOrder, draft: Draft, ledger: Ledger, out: Bits, trim: bool
) -> tuple[float, float]:
    for unit in range(len(out)):
        obey_timing(fleet, unit, draft.on[unit])
    restore_feasibility(fleet, draft)
    copy_bits(draft.on, out)
    dropped = trim and drop_surplus(fleet, draft)
    cost, violation = _score(fleet, merit, draft, ledger)
    if not dropped:
        return cost, violation
    if violation == 0 and cost < cost_at_least(fleet, out):
        copy_bits(draft.on, out)
        return cost, violation
    # A surplus unit can be worth keeping. Unless dropping is optional, the optimum may be out of reach.
    copy_bits(draft.on, draft.saved)
    copy_bits(out, draft.on)
    full_cost, full_violation = _score(fleet, merit, draft, ledger)
    if (full_violation, full_cost) <= (violation, cost):
        return full_cost, full_violation
    copy_bits(draft.saved, out)
    return cost, violation


@jit(_nrt=False, no_cpython_wrapper=True, fastmath=True)
def cost_at_least(fleet: Fleet, on: Bits) -> float:
    """A Lagrangian bound on a feasible commitment's cost, which takes a twentieth of the time to score it."""
    bound = fleet.worth_of_demand
    for cell in range(on.size):
        bound += on.flat[cell] * fleet.least_loss.flat[cell]
    return bound
