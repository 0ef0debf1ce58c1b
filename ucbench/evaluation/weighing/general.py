"""Weighing that is right for any case: the usual evaluator, on the case with a weight's price worked in."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ucbench.evaluation.weighing.weigher import FrontEvaluation
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.judge import judge

if TYPE_CHECKING:
    from ucbench.evaluation.evaluator import Evaluator

STEPS = 128  # from the weight 0 to 1. Each needs an evaluator of its own


class GeneralWeigher:
    """Unless it is `exact`, it rounds a weight to the nearest step, and is as rough as the evaluator."""

    cells_at_a_time = 10_000

    def __init__(self, problem: Problem, evaluator_of: Callable[[Problem], "Evaluator"], exact: bool = False) -> None:
        self._tradeoff, self._exact = problem.tradeoff, exact
        self._evaluator = lru_cache(STEPS + 1)(lambda price: evaluator_of(self._tradeoff.priced_at(price)))
        self._optimal = lru_cache(64)(self._optimal_schedule)

    def score(self, commitments: Bools, weights: Floats, repair: bool, trim: bool) -> FrontEvaluation:
        """An exact one repairs nothing."""
        batch, scores = np.not_equal(commitments, False, order="C"), np.zeros((3, len(commitments)))
        for k, price in enumerate(self._prices(weights).tolist()):
            if self._exact:
                verdict = judge(self._tradeoff.cost, self._optimal(batch[k].tobytes(), price), self._tolerance)
                scores[:, k] = verdict.cost, verdict.emissions, sum(one.amount for one in verdict.violations)
            else:
                scores[:, k] = self._score_one(batch[k], price, repair, trim)
        costs, tonnes, violations = scores
        return FrontEvaluation(costs, tonnes, violations, batch)

    def schedule(self, on: Bools, weight: float) -> Schedule:
        price = float(self._prices(np.array(weight)))
        return self._optimal(on.tobytes(), price) if self._exact else self._evaluator(price).schedule(on)

    def optimal_schedule(self, on: Bools, weight: float, seconds: float) -> Schedule:
        return self._evaluator(float(self._prices(np.array(weight)))).optimal_schedule(on, seconds)

    def least_cost(self, on: Bools, weight: float, cap: float) -> float:
        """A quick lower bound on the cost of any outputs that emit at most `cap`."""
        price = float(self._prices(np.array(weight)))
        return self._evaluator(price).least_cost(on) - price * cap

    @property
    def _tolerance(self) -> float:
        return 1e-6 * self._tradeoff.cost.scale.power

    def _score_one(self, on: Bools, price: float, repair: bool, trim: bool) -> tuple[float, float, float]:
        """A repair changes `on` in place."""
        evaluator, problem = self._evaluator(price), self._tradeoff.cost
        [total], [violation], [on[:]] = evaluator.evaluate(on[None], repair, trim)
        schedule = evaluator.schedule(on)
        assert problem.emissions
        tonnes = problem.emissions.tonnes(problem, on, schedule.power)
        is_top = price > STEPS * self._tradeoff.exchange_rate  # the cost is then lost in the total's rounding
        return judge(problem, schedule).cost if is_top else total - price * tonnes, tonnes, violation

    def _optimal_schedule(self, commitment: bytes, price: float) -> Schedule:
        on = np.frombuffer(commitment, bool).reshape(self._tradeoff.cost.shape)
        return self._evaluator(price).optimal_schedule(on)

    def _prices(self, weights: Floats) -> Floats:
        return self._tradeoff.price_of(weights if self._exact else np.rint(weights * STEPS) / STEPS)
