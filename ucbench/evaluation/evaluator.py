"""The evaluator that solvers share. It picks the quickest way of scoring that is right for the case."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ucbench.deadline import require_time
from ucbench.evaluation.scoring.merit_order import MeritOrderScorer
from ucbench.evaluation.scoring.scorer import Evaluation, Scorer
from ucbench.evaluation.weighing.capping import capped_schedule
from ucbench.evaluation.weighing.general import GeneralWeigher
from ucbench.evaluation.weighing.weigher import Weigher
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.scale import Scale
from ucbench.problem.schedule import Schedule, in_other_units
from ucbench.referee.scenarios import expected_schedule

if TYPE_CHECKING:
    from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch


class Evaluator:
    """It answers in the case's own units, and computes in standard ones."""

    def __init__(self, problem: Problem) -> None:
        self._case = problem = problem.priced
        self._is_capped = problem.emission_cap is not None
        self._scale, self._problem = (Scale(), problem) if self._is_capped else (problem.scale, problem.standardised)
        self._is_plain = "ramps" not in problem.features and set(problem.dispatch_parts) <= {"emissions"}
        # Whether `optimal_schedule` can improve on `schedule`.
        self.needs_an_lp = not (self._is_plain or problem.scenarios)

    @cached_property
    def scorer(self) -> Scorer:
        """Each is imported only for the cases that need it."""
        problem = self._problem
        if self._is_capped:
            from ucbench.evaluation.scoring.cap import CapScorer

            return CapScorer(problem, self.weigher, self._exact_weigher)
        if problem.scenarios and "ramps" in problem.features:
            from ucbench.evaluation.scoring.scenarios_with_ramps import ScenarioRampScorer

            return ScenarioRampScorer(problem)
        if problem.scenarios:
            from ucbench.evaluation.scoring.scenarios import ScenarioScorer

            return ScenarioScorer(problem)
        if problem.dispatch_parts:
            from ucbench.evaluation.scoring.general import GeneralScorer

            return GeneralScorer(problem, self._exact)
        if "ramps" in problem.features:
            from ucbench.evaluation.scoring.ramps import RampScorer

            return RampScorer(problem, lambda on: self._exact.schedule(on))
        return MeritOrderScorer(problem)

    @cached_property
    def weigher(self) -> Weigher:
        """For weights between cost and emissions."""
        from ucbench.evaluation.weighing.compiled import CompiledWeigher

        return CompiledWeigher(self._case) if self._is_plain else GeneralWeigher(self._case, Evaluator)

    def evaluate(self, commitments: Bools, repair: bool, trim: bool = True) -> Evaluation:
        """Score a (batch, units, periods) array, which is left as it was.

        With `trim`, the repair also drops the units that are not needed.
        """
        if self.needs_an_lp:  # under a cap, one score takes dozens of these
            require_time()
        scores = self.scorer.score(commitments, repair, trim)
        if self._scale == (1, 1):
            return scores
        return Evaluation(scores.costs * self._scale.money, scores.violations * self._scale.power, scores.commitments)

    def schedule(self, commitment: Bools) -> Schedule:
        """The schedule whose cost `evaluate` gave. It is optimal unless the case has ramps."""
        return in_other_units(self.scorer.schedule(_plain(commitment)), self._scale.power)

    def optimal_schedule(self, commitment: Bools, seconds: float = np.inf) -> Schedule:
        """The cheapest outputs, or ones that come near if none are feasible. It can raise `DispatchFailed`."""
        if self._case.scenarios:
            return expected_schedule(self._case, _plain(commitment))
        if self._is_capped:
            return capped_schedule(self._case, self._exact_weigher, _plain(commitment))
        exact = self._exact.schedule(_plain(commitment), seconds) if self.needs_an_lp else None
        return in_other_units(exact, self._scale.power) if exact else self.schedule(commitment)

    def least_cost(self, commitment: Bools) -> float:
        """A quick lower bound on the cost of `optimal_schedule`."""
        return self.scorer.least_cost(_plain(commitment)) * self._scale.money

    @cached_property
    def _exact_weigher(self) -> Weigher:
        return self.weigher if self._is_plain else GeneralWeigher(self._case, Evaluator, exact=True)

    @cached_property
    def _exact(self) -> "ExactDispatch":
        from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch  # HiGHS and SciPy are slow to import

        return ExactDispatch(self._problem)


def _plain(commitment: Bools) -> Bools:
    return np.not_equal(commitment, False, order="C")
