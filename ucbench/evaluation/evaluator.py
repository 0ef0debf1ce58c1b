"""The evaluator that solvers share. It picks the quickest way of scoring that is right for the case.

Each way is imported only for the cases that need it, since Numba, HiGHS and SciPy are slow to import.
"""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from ucbench.deadline import require_time
from ucbench.evaluation.dispatch.supply_curve import SupplyCurves
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation, GeneralScorer, Scorer
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem, is_separable
from ucbench.problem.schedule import Schedule, in_other_units, make_schedule
from ucbench.referee.scenarios import outcomes_of

if TYPE_CHECKING:
    from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch


class Evaluator:
    """It answers in the case's own units, and computes in standard ones."""

    def __init__(self, problem: Problem) -> None:
        self._case, self._scale, self._problem = problem, problem.priced.scale, problem.priced.standardised
        # Whether `optimal_schedule` can improve on `schedule`. Under scenarios a schedule is only a commitment.
        self.needs_an_lp = not (problem.scenarios or _is_plain(problem))

    @property
    def cells_at_a_time(self) -> int:
        """Units × periods × commitments: as many as take some hundredths of a second."""
        return self._scorer.cells_at_a_time

    @property
    def cells_of_a_front_at_a_time(self) -> int:
        return self._front_scorer.cells_at_a_time

    def evaluate(self, commitments: Bools, repair: bool, trim: bool = True) -> Evaluation:
        """Score a (batch, units, periods) array, which is left as it was.

        With `trim`, the repair also drops the units that are not needed.
        """
        scores = self._scorer.score(commitments, repair, trim)
        if self._scale == (1, 1):
            return scores
        return Evaluation(scores.costs * self._scale.money, scores.violations * self._scale.power, scores.commitments)

    def evaluate_front(self, commitments: Bools, weights: Floats, repair: bool, trim: bool = True) -> FrontEvaluation:
        """The same, at a weight between cost and emissions for each commitment."""
        costs, tonnes, violations, scored, *_ = self._front_scorer.dispatch(commitments, weights, repair, trim)
        return FrontEvaluation(costs * self._scale.money, tonnes, violations * self._scale.power, scored)

    def schedule(self, commitment: Bools, weight: float | None = None) -> Schedule:
        """The schedule whose cost `evaluate` gave or, with a `weight`, `evaluate_front`."""
        on = _plain(commitment)
        standard = self._scorer.schedule(on) if weight is None else self._front_scorer.schedule(on, weight)
        return in_other_units(standard, self._scale.power)

    def optimal_schedule(self, commitment: Bools, seconds: float = np.inf, weight: float | None = None) -> Schedule:
        """The cheapest outputs, or ones that come near if none are feasible. It can raise `DispatchFailed`."""
        if self._case.scenarios:
            return expected_schedule(self._case, _plain(commitment))
        exact = self._exact.schedule(_plain(commitment), seconds, weight or 0.0) if self.needs_an_lp else None
        return in_other_units(exact, self._scale.power) if exact else self.schedule(commitment, weight)

    def least_cost(self, commitment: Bools) -> float:
        """A quick lower bound on the cost of `optimal_schedule`. With parts it is minus infinity."""
        return self._scorer.least_cost(_plain(commitment)) * self._scale.money

    @cached_property
    def _scorer(self) -> Scorer:
        problem = self._problem
        if problem.scenarios and is_separable(problem):
            from ucbench.evaluation.scoring.running_sums import RunningSumsScorer

            return RunningSumsScorer(problem)
        if problem.dispatch_parts:
            return _general_scorer(problem, weighted=False)
        if "ramps" in problem.features:
            from ucbench.evaluation.scoring.ramps import RampScorer

            return RampScorer(problem, lambda on: self._exact.schedule(on))
        from ucbench.evaluation.scoring.merit_order import MeritOrderScorer

        return MeritOrderScorer(problem)

    @cached_property
    def _front_scorer(self) -> GeneralScorer:
        return _general_scorer(self._problem, weighted=True)

    @cached_property
    def _exact(self) -> "ExactDispatch":
        from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch

        return ExactDispatch(self._problem)


def cheapest_schedule(problem: Problem, on: Bools) -> Schedule:
    """Of an ordinary case. It is what the referee is given for each scenario."""
    require_time()  # only a solver's own calls have a limit
    if not is_separable(problem):
        return Evaluator(problem).optimal_schedule(on)
    priced = problem.priced
    return make_schedule(problem, on, SupplyCurves(priced.standardised).outputs(on) * priced.scale.power)


def expected_schedule(problem: Problem, on: Bools) -> Schedule:
    """The mean of the scenarios' dispatches."""
    assert problem.scenarios
    return outcomes_of(problem, problem.scenarios, on, cheapest_schedule).mean_schedule


def _general_scorer(problem: Problem, weighted: bool) -> GeneralScorer:
    """Scenarios build on a cap, and a cap on the dispatch at a weight."""
    if problem.scenarios:
        from ucbench.evaluation.scoring.scenarios import ScenarioScorer

        return ScenarioScorer(problem, partial(_general_scorer, weighted=weighted))
    if problem.emission_cap is not None:
        from ucbench.evaluation.scoring.cap import CapScorer

        return CapScorer(problem, _uncapped_scorer(problem, weighted=True))
    return _uncapped_scorer(problem, weighted)


def _uncapped_scorer(problem: Problem, weighted: bool) -> GeneralScorer:
    if weighted and _is_plain(problem):
        from ucbench.evaluation.scoring.weighted_sum import WeightedSumScorer

        return WeightedSumScorer(problem)
    from ucbench.evaluation.scoring.parts import PartsScorer

    return PartsScorer(problem, weighted)


def _is_plain(problem: Problem) -> bool:
    return "ramps" not in problem.features and set(problem.dispatch_parts) <= {"emissions"}


def _plain(commitment: Bools) -> Bools:
    return np.not_equal(commitment, False, order="C")
