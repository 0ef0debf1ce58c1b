"""Scoring under scenarios, with any parts. Each is an ordinary case, with a scorer of its own."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ucbench.deadline import require_time
from ucbench.evaluation.fleet import fleet_of
from ucbench.evaluation.scoring.scorer import Dispatches, GeneralScorer
from ucbench.evaluation.timing import in_time
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.parts.scenarios import Scenarios
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule

_ROUNDS = 6  # of mending a commitment for the scenario in which it is most infeasible
_CELLS_KEPT = 5_000_000  # scenarios × cells, of scorers that stay in memory
_CELLS_OF_ANY_SCORER = 1_500  # what it holds however small its case is


class ScenarioScorer(GeneralScorer):
    """A weight steers only the repair, since each scenario gets its cheapest dispatch."""

    def __init__(self, problem: Problem, scorer_of: Callable[[Problem], GeneralScorer]) -> None:
        super().__init__(problem)
        assert problem.scenarios
        self._scenarios, self._fleet = problem.scenarios, fleet_of(problem)
        self._design = scorer_of(_design_case(problem, problem.scenarios))
        cells = math.prod(problem.shape) + sum(math.prod(series.shape(problem.shape[1])) for series in problem.series)
        kept = max(_CELLS_KEPT // (cells + _CELLS_OF_ANY_SCORER), 1)
        self._scorer_in = lru_cache(kept)(lambda k: self._design.for_case(problem.in_scenario(k)))
        self.cells_at_a_time = self._design.cells_at_a_time * 4 // (4 + len(self._scenarios.demand))

    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        if not repair:
            return self._expected(np.not_equal(commitments, False, order="C"))[0]
        found, worst = self._expected(self._design.dispatch(commitments, weights, True, trim).commitments)
        self._mend(found, worst, weights)
        # Only the cost has a bound. At another weight, the repair for the design case has done the weighing.
        rows = np.flatnonzero((weights == 0) | (found.violations > 0) | (not trim))
        checked = found.take(rows)
        self.keep_unless_beaten(in_time(self._fleet, commitments[rows]), checked, np.zeros(len(rows)), trim)
        found.put(rows, checked)
        return found

    def bounds(self, commitments: Bools, weights: Floats, quick: bool = False) -> Floats:
        """On the cost alone."""
        scenarios = enumerate(self._scenarios.probabilities)
        return np.asarray(
            sum(chance * self._scorer_in(k).bounds(commitments, weights, quick) for k, chance in scenarios)
        )

    def schedule(self, on: Bools, weight: float = 0.0) -> Schedule:
        """Only its commitment counts."""
        return make_schedule(self.problem, on, on * self.problem.p_min[:, None])

    def _expected(self, batch: Bools) -> tuple[Dispatches, Ints]:
        """A violation is that of the worst scenario, whose number is returned too."""
        (costs, tonnes, violations), worst = np.zeros((3, len(batch))), np.zeros(len(batch), np.int64)
        for k, chance in enumerate(self._scenarios.probabilities):
            require_time()
            one = self._scorer_in(k).dispatch(batch, np.zeros(len(batch)))
            costs += chance * one.costs
            tonnes += chance * one.emissions
            worst[one.violations > violations] = k
            violations = np.maximum(violations, one.violations)
        no_outputs = np.zeros((len(batch), 0))
        return Dispatches(costs, tonnes, violations, batch, no_outputs, no_outputs), worst

    def _mend(self, found: Dispatches, worst: Ints, weights: Floats) -> None:
        """One round may undo some of another's gain."""
        rows = np.flatnonzero(found.violations)
        batch, worst = found.commitments[rows], worst[rows]
        for _ in range(_ROUNDS):
            before = batch.copy()
            for k in np.unique(worst).tolist():
                batch[worst == k] = (
                    self._scorer_in(k).dispatch(batch[worst == k], weights[rows[worst == k]], True).commitments
                )
            if not (changed := (batch != before).any(axis=(1, 2))).any():
                return
            rows, (tried, worst) = rows[changed], self._expected(batch[changed])
            is_better, is_open = tried.violations < found.violations[rows], tried.violations > 0
            found.put(rows[is_better], tried.take(is_better))
            rows, batch, worst = rows[is_open], tried.commitments[is_open], worst[is_open]


def _design_case(problem: Problem, scenarios: Scenarios) -> Problem:
    """What the repair commits units for. In each period it has the highest load that is worth serving.

    That is the newsvendor's quantile: the chance of more, times the price of lost load, pays for the dearest unit.
    """
    periods, risk = np.arange(problem.shape[1]), np.zeros(problem.shape[1])
    if problem.lost_load_cost is not None:
        dearest = np.abs(problem.full_load_price[problem.p_max > 0]).max(initial=0)
        risk = np.minimum(dearest / np.maximum(problem.lost_load_cost * problem.period_hours, 1e-100), 0.5)
    order = np.argsort(-scenarios.load(problem).least, axis=0, kind="stable")
    places = (scenarios.probabilities[order].cumsum(axis=0) <= risk).sum(axis=0)
    return scenarios.mixed_case(problem, order[places, periods], periods)
