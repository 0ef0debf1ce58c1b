"""Scoring under an emission cap. It works in the case's own units, since each weight's case has a scale of its own."""

from functools import cached_property

import numpy as np

from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.weighing.capping import Capped, capped, capped_schedule
from ucbench.evaluation.weighing.general import GeneralWeigher
from ucbench.evaluation.weighing.weigher import Weigher
from ucbench.problem.arrays import Bools
from ucbench.problem.capacity import dearest
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule

_MOST_STAGES = 12  # on the way from a commitment to the cleanest one


class CapScorer:
    def __init__(self, problem: Problem, weigher: Weigher, exact: Weigher) -> None:
        assert problem.emissions
        self._problem, self._weigher, self._exact, self._cap = problem, weigher, exact, problem.emissions.emission_cap
        self._rough = weigher if isinstance(weigher, GeneralWeigher) and "ramps" in problem.features else None
        self.cells_at_a_time = weigher.cells_at_a_time // 30

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        given = np.not_equal(commitments, False, order="C")
        batch = self._repaired(given, np.zeros(len(given)), trim=False) if repair else given
        costs, violations, over, weights = self._capped(batch)
        if repair and over.any():
            batch = batch.copy()
            batch[over > 0] = [self._cleaner(on) for on in batch[over > 0]]
            costs[over > 0], violations[over > 0], _, weights[over > 0] = self._capped(batch[over > 0])
        if repair and trim:
            trimmed = self._repaired(batch, weights[:, 1], trim=True)
            for_less, broken, _, _ = self._capped(trimmed)
            better = (broken == 0) & ((violations > 0) | (for_less < costs))
            for k in np.flatnonzero(better & (violations == 0)) if self._rough else ():
                if self._rough and (batch[k] == given[k]).all():  # its exact cost may be lower than ours
                    better[k] = for_less[k] < self._rough.least_cost(batch[k], weights[k, 1], self._cap)
            costs[better], violations[better], batch[better] = for_less[better], 0, trimmed[better]
        return Evaluation(costs, violations, batch)

    def schedule(self, on: Bools) -> Schedule:
        needs_the_lp = self._rough is not None and capped(self._problem, self._weigher, on[None]).over[0] > 0
        return capped_schedule(self._problem, self._exact if needs_the_lp else self._weigher, on)

    def least_cost(self, on: Bools) -> float:
        return -np.inf

    def _repaired(self, batch: Bools, weights: np.ndarray, trim: bool) -> Bools:
        return self._weigher.score(batch, weights, True, trim).commitments

    def _capped(self, batch: Bools) -> Capped:
        """Where a rough dispatch exceeds the cap without a proof that it must, the LP has the last word."""
        scores = capped(self._problem, self._weigher, batch)
        for k in np.flatnonzero(scores.over) if self._rough else ():
            if self._rough and self._rough.least_cost(batch[k], 1.0, self._cap) < dearest(self._problem):
                for column, [value] in zip(scores, capped(self._problem, self._exact, batch[k : k + 1]), strict=True):
                    column[k] = value
        return scores

    def _cleaner(self, on: Bools) -> Bools:
        """Ever more units, the cheapest first, take their rows from the cleanest commitment, until the cap is met."""
        units = len(on)
        stages = np.unique(np.linspace(0, units, min(units, _MOST_STAGES) + 1).astype(int))[1:]
        taken_over = np.argsort(self._problem.priority)[None, :, None] < stages[:, None, None]
        _, tonnes, violations, tried = self._weigher.score(
            np.where(taken_over, self._cleanest, on), np.ones(len(stages)), True, False
        )
        return np.asarray(tried[np.lexsort((np.maximum(tonnes, self._cap), violations))[0]])

    @cached_property
    def _cleanest(self) -> Bools:
        """A guess: so many of the cleanest units run throughout as gives the least, and the repair does the rest."""
        tonnes_per_mw, shape = self._problem.tradeoff.tonnes.full_load_price, self._problem.shape
        counts = np.unique(np.linspace(0, shape[0], min(shape[0], _MOST_STAGES) + 1).astype(int))
        running = np.argsort(np.argsort(tonnes_per_mw, kind="stable"))[None, :, None] < counts[:, None, None]
        batch = np.broadcast_to(running, (len(counts), *shape))
        _, tonnes, violations, tried = self._weigher.score(batch, np.ones(len(counts)), True, True)
        return np.asarray(tried[np.lexsort((tonnes, violations))[0]])
