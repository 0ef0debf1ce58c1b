"""Without ramps or parts the periods come apart, and the merit order is exact."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.dispatch.merit_order import (
    MeritOrder,
    MeritWorkspace,
    fuel_cost,
    merit_order_of,
    new_merit_workspace,
    outputs,
)
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.repair.full import repair_with
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.timing import mistimed_periods
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class MeritOrderScorer:
    cells_at_a_time = 1_000_000

    def __init__(self, problem: Problem) -> None:
        self._problem, self._fleet, self._merit = problem, fleet_of(problem), merit_order_of(problem)

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        return Evaluation(*score_batch(self._fleet, self._merit, batch.view(np.uint8), repair, trim), batch)

    def schedule(self, on: Bools) -> Schedule:
        power = outputs(self._fleet, self._merit, on.view(np.uint8))
        return make_schedule(self._problem, on, power.round(11))  # 245, not 244.99999999999997

    def least_cost(self, on: Bools) -> float:
        return float(self.score(on[None], False, False).costs[0])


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
