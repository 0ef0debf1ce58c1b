"""What every way of scoring offers."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class Evaluation(NamedTuple):
    """The scores of a batch, a row per commitment."""

    costs: Floats  #: $; for an infeasible commitment, of the nearest dispatch
    violations: Floats  #: 0 if feasible; else MW short or in excess, plus periods against the minimum times
    commitments: Bools  #: as scored, that is, after any repair


class FrontEvaluation(NamedTuple):
    """The scores of a batch, a row per candidate. But for the `emissions`, in tonnes, it is as `Evaluation`."""

    costs: Floats
    emissions: Floats
    violations: Floats
    commitments: Bools


class Dispatches(NamedTuple):
    """As `FrontEvaluation`, with the outputs behind the scores."""

    costs: Floats
    emissions: Floats  # 0 where they were not asked for
    violations: Floats
    commitments: Bools
    above: Floats  # (commitments, periods, units): MW above p_min
    values: Floats  # of the parts' columns

    def take(self, rows: Ints | Bools) -> "Dispatches":
        return Dispatches._make(column[rows] for column in self)

    def put(self, rows: Ints | Bools, others: "Dispatches") -> None:
        for column, values in zip(self, others, strict=True):
            column[rows] = values


class Scorer(Protocol):
    cells_at_a_time: int  # units × periods × commitments: as many as take some hundredths of a second

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        """Of a (batch, units, periods) array, which is left as it was."""

    def schedule(self, on: Bools) -> Schedule:
        """The one whose cost `score` gave."""

    def least_cost(self, on: Bools) -> float:
        """A quick lower bound on the cost of any outputs."""


class GeneralScorer(ABC):
    """A `Scorer` that also takes weights, and shows its outputs. One can build on another, as under a cap."""

    cells_at_a_time: int

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._latest: Dispatches | None = None

    @abstractmethod
    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        """A weight steers the repair and the dispatch. Both seek the least cost + price × tonnes, at its price."""

    @abstractmethod
    def bounds(self, commitments: Bools, weights: Floats, quick: bool = False) -> Floats:
        """No outputs of a commitment have a lower cost + price × tonnes. A `quick` bound may be weaker."""

    def for_case(self, problem: Problem) -> "GeneralScorer":
        """One of this kind for other series on the same units, as in a scenario. It may share what this one knows."""
        return type(self)(problem)

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        self._latest = found = self.dispatch(commitments, np.zeros(len(commitments)), repair, trim)
        return Evaluation(found.costs, found.violations, found.commitments.copy())

    def schedule(self, on: Bools, weight: float = 0.0) -> Schedule:
        found, row = self._latest, 0
        if found and weight == 0 and (same := np.flatnonzero((found.commitments == on).all(axis=(1, 2)))).size:
            row = same[np.lexsort((found.costs[same], found.violations[same]))[0]]
        else:
            found = self.dispatch(on[None], np.array([weight]))
        return self.schedule_of(on, on * (self.problem.p_min[:, None] + found.above[row].T), found.values[row])

    def schedule_of(self, on: Bools, power: Floats, values: Floats) -> Schedule:
        return make_schedule(self.problem, on, power)

    def cost_of_parts(self, values: Floats) -> Floats:
        return np.zeros(len(values))

    def least_cost(self, on: Bools) -> float:
        return -np.inf  # the LP is always worth solving: an interior point leaves stores busy to no purpose

    def keep_unless_beaten(self, given: Bools, proposed: Dispatches, weights: Floats, trim: bool) -> None:
        """Put back each feasible commitment, unless its repair costs less than any of its own dispatches could."""
        rows = np.flatnonzero((proposed.commitments != given).any(axis=(1, 2)))
        costs = np.where(proposed.violations == 0, proposed.costs, np.inf) if trim else np.full(len(given), np.inf)
        for quick in (True, False):
            if trim and rows.size:
                rows = rows[costs[rows] >= self.bounds(given[rows], weights[rows], quick)]
        if not rows.size:
            return
        as_given = self.dispatch(given[rows], weights[rows])
        is_exact = "ramps" not in self.problem.features
        if_feasible = costs[rows] >= as_given.costs if is_exact else True
        kept = np.where(as_given.violations > 0, as_given.violations < proposed.violations[rows], if_feasible)
        proposed.put(rows[kept], as_given.take(kept))
