"""Repair, dispatch and cost, for a batch of commitments."""

import numpy as np

from ucbench.evaluation.compiler import inner, jit
from ucbench.evaluation.kernels.dispatch import Ledger, fuel_cost, load_minimums, new_ledger
from ucbench.evaluation.kernels.repair import Draft, copy_bits, new_draft, recount, restore_feasibility
from ucbench.evaluation.kernels.surplus import drop_surplus
from ucbench.evaluation.kernels.tables import Bits, Fleet, MeritOrder
from ucbench.evaluation.kernels.timing import obey_timing, switching_cost
from ucbench.problem.arrays import Floats


@jit
def score_batch(fleet: Fleet, merit: MeritOrder, batch: Bits, repair: bool) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    costs, violations = np.empty(len(batch)), np.empty(len(batch))
    draft, ledger = new_draft(batch.shape[1], batch.shape[2]), new_ledger(batch.shape[2])
    for k in range(len(batch)):
        if repair:
            costs[k], violations[k] = _repair_and_score(fleet, merit, batch[k], draft, ledger)
        else:
            mistimed = _obey_all_timing(fleet, batch[k], draft)
            costs[k], violations[k] = _score(fleet, merit, batch[k], ledger)
            violations[k] += mistimed
    return costs, violations


@inner
def _obey_all_timing(fleet: Fleet, on: Bits, draft: Draft) -> int:
    copy_bits(on, draft.on)
    changed = 0
    for unit in range(len(on)):
        changed += obey_timing(fleet, unit, draft.on[unit])
    return changed


@inner
def _score(fleet: Fleet, merit: MeritOrder, on: Bits, ledger: Ledger) -> tuple[float, float]:
    violation = load_minimums(fleet, on, ledger)
    return fuel_cost(merit, on, ledger) + switching_cost(fleet, on), violation


@inner
def _repair_and_score(fleet: Fleet, merit: MeritOrder, on: Bits, draft: Draft, ledger: Ledger) -> tuple[float, float]:
    _obey_all_timing(fleet, on, draft)
    recount(fleet, draft)
    restore_feasibility(fleet, draft)
    copy_bits(draft.on, on)
    cost, violation = _score(fleet, merit, on, ledger)
    # A surplus unit can be worth keeping. Unless dropping is optional, the optimum may be out of reach.
    if drop_surplus(fleet, draft):
        lean_cost, lean_violation = _score(fleet, merit, draft.on, ledger)
        if (lean_violation, lean_cost) < (violation, cost):
            copy_bits(draft.on, on)
            return lean_cost, lean_violation
    return cost, violation
