"""Repair, dispatch and cost, for a batch of commitments."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.kernels.dispatch import Ledger, fuel_cost, new_ledger
from ucbench.evaluation.kernels.draft import Draft, copy_bits, new_draft, recount, violation_of
from ucbench.evaluation.kernels.tables import Bits, Fleet, MeritOrder
from ucbench.evaluation.kernels.timing import mistimed_periods, obey_timing
from ucbench.evaluation.kernels.trimming import repair_with
from ucbench.problem.arrays import Floats


@jit
def score_batch(fleet: Fleet, merit: MeritOrder, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    costs, violations = np.empty(len(batch)), np.empty(len(batch))
    draft, ledger = new_draft(batch.shape[1], batch.shape[2]), new_ledger(batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], draft.on)
        if repair:
            costs[k], violations[k] = repair_by_merit(fleet, merit, draft, ledger, trim, batch[k])
        else:
            costs[k], violations[k] = _score(fleet, merit, draft, ledger)
    return costs, violations


@inner
def _score(fleet: Fleet, merit: MeritOrder, draft: Draft, ledger: Ledger) -> tuple[float, float]:
    cost, legal = recount(fleet, draft)
    cost += fuel_cost(fleet, merit, draft, ledger)
    return cost, violation_of(fleet, draft) + (0 if legal else max(mistimed_periods(fleet, draft), 1))


repair_by_merit = repair_with(_score)


@jit
def obey_all_timing(fleet: Fleet, on: Bits) -> None:
    for unit in range(len(on)):
        obey_timing(fleet, unit, on[unit])


@jit
def switching(fleet: Fleet, on: Bits) -> tuple[float, int]:
    """The cost of switching and of running at p_min, and the periods against the minimum times."""
    draft = new_draft(on.shape[0], on.shape[1])
    copy_bits(on, draft.on)
    cost, legal = recount(fleet, draft)
    return cost, 0 if legal else max(mistimed_periods(fleet, draft), 1)
