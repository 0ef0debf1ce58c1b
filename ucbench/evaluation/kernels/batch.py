"""Repair, dispatch and cost, for a batch of commitments."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.dispatch.merit_order import MeritWorkspace, fuel_cost, new_merit_workspace
from ucbench.evaluation.fleet import Bits, Fleet, MeritOrder
from ucbench.evaluation.repair.full import repair_with
from ucbench.evaluation.repair.timing import mistimed_periods, obey_timing
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Floats


@jit
def score_batch(fleet: Fleet, merit: MeritOrder, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    costs, violations = np.empty(len(batch)), np.empty(len(batch))
    work, merit_work = new_workspace(batch.shape[1], batch.shape[2]), new_merit_workspace(batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], work.on)
        if repair:
            costs[k], violations[k] = repair_by_merit(fleet, merit, work, merit_work, trim, batch[k])
        else:
            costs[k], violations[k] = _score(fleet, merit, work, merit_work)
    return costs, violations


@inner
def _score(fleet: Fleet, merit: MeritOrder, work: Workspace, merit_work: MeritWorkspace) -> tuple[float, float]:
    cost, legal = recount(fleet, work)
    cost += fuel_cost(fleet, merit, work, merit_work)
    return cost, violation_of(fleet, work) + (0 if legal else max(mistimed_periods(fleet, work), 1))


repair_by_merit = repair_with(_score)


@jit
def obey_all_timing(fleet: Fleet, on: Bits) -> None:
    for unit in range(len(on)):
        obey_timing(fleet, unit, on[unit])


@jit
def switching(fleet: Fleet, on: Bits) -> tuple[float, int]:
    """The cost of switching and of running at p_min, and the periods against the minimum times."""
    work = new_workspace(on.shape[0], on.shape[1])
    copy_bits(on, work.on)
    cost, legal = recount(fleet, work)
    return cost, 0 if legal else max(mistimed_periods(fleet, work), 1)
