"""The fast evaluator that solvers share."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.kernels.batch import score_batch
from ucbench.evaluation.kernels.dispatch import outputs
from ucbench.evaluation.kernels.tables import fleet_of, merit_order_of
from ucbench.evaluation.ramps import batch as ramped
from ucbench.evaluation.ramps.limits import ramps_of
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class Evaluation(NamedTuple):
    """The scores of a batch, a row per commitment."""

    costs: Floats  # $; for an infeasible commitment, of the nearest dispatch
    violations: Floats  # 0 if feasible; else MW short or in excess, plus periods against the minimum times
    commitments: Bools  # as scored, that is, after any repair


class Evaluator:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._fleet = fleet_of(problem)
        self._merit = merit_order_of(problem)
        self._ramps = ramps_of(problem) if "ramps" in problem.features else None

    def evaluate(self, commitments: Bools, repair: bool) -> Evaluation:
        """Score a (batch, units, periods) array, which is left as it was."""
        batch = np.not_equal(commitments, False, order="C")
        if self._ramps is None:
            costs, violations = score_batch(self._fleet, self._merit, batch.view(np.uint8), repair)
        else:
            costs, violations = ramped.score_batch(self._fleet, self._ramps, batch.view(np.uint8), repair)
        return Evaluation(costs, violations, batch)

    def schedule(self, commitment: Bools) -> Schedule:
        """The schedule whose cost `evaluate` gives. It is optimal unless the case has ramps."""
        on = np.not_equal(commitment, False, order="C")
        if self._ramps is None:
            power = outputs(self._fleet, self._merit, on.view(np.uint8))
            return make_schedule(self._problem, on, power.round(11))  # 245, not 244.99999999999997
        above = ramped.outputs(self._fleet, self._ramps, on.view(np.uint8)).T
        return make_schedule(self._problem, on, on * (self._problem.p_min[:, None] + above))

    def optimal_schedule(self, commitment: Bools, seconds: float = np.inf) -> Schedule:
        """The cheapest outputs. If none are feasible or the time runs out, those of `schedule`."""
        if self._ramps is not None:
            from ucbench.evaluation.exact_dispatch import dispatch_with_ramps

            if schedule := dispatch_with_ramps(self._problem, commitment, seconds):
                return schedule
        return self.schedule(commitment)
