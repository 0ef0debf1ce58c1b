"""Scenarios without ramps: the periods come apart, and the compiled expectation is exact."""

import numpy as np

from ucbench.evaluation.expectation.batch import score_batch
from ucbench.evaluation.expectation.tables import fleet_for, merit_order_for, new_memory, outlook_of
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class ScenarioScorer:
    cells_at_a_time = 200_000

    def __init__(self, problem: Problem) -> None:
        assert problem.scenarios
        self._problem, demand, outlook = problem, problem.scenarios.demand, outlook_of(problem)
        fleet = fleet_for(problem, demand.min(axis=0), demand.max(axis=0))
        self._tables = fleet, merit_order_for(problem, outlook), outlook, new_memory(*problem.shape)

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        return Evaluation(*score_batch(*self._tables, batch.view(np.uint8), repair, trim), batch)

    def schedule(self, on: Bools) -> Schedule:
        """Only its commitment counts. The referee makes the outputs."""
        return make_schedule(self._problem, on, on * self._problem.p_min[:, None])

    def least_cost(self, on: Bools) -> float:
        return float(self.score(on[None], False, False).costs[0])
