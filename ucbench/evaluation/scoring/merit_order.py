"""Without ramps or parts the periods come apart, and the merit order is exact."""

import numpy as np

from ucbench.evaluation.dispatch.merit_order import outputs
from ucbench.evaluation.fleet import fleet_of, merit_order_of
from ucbench.evaluation.kernels.batch import score_batch
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.problem.arrays import Bools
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
