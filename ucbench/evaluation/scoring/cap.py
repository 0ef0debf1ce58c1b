"""Scoring under an emission cap: find the price at which the emissions cross it, and mix the two sides' outputs.

Every other rule is linear, so a mix keeps it. Emissions are convex, so a mix emits at most its share.
"""

import math
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ucbench.evaluation.dispatch.ramps.forward import costs_of
from ucbench.evaluation.dispatch.ramps.limits import limits_of
from ucbench.evaluation.fleet import fleet_of
from ucbench.evaluation.scoring.scorer import Dispatches, GeneralScorer
from ucbench.evaluation.timing import in_time
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.capacity import dearest
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK
from ucbench.problem.schedule import Schedule
from ucbench.problem.tradeoff import TOP_WEIGHT

if TYPE_CHECKING:
    from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch

_EXACT_GAP, _ROUGH_GAP = 1e-10, 2e-3  # relative: the most that a mix could cost above the best outputs
_MOST_STEPS = 60
_RISE, _HIGH_WEIGHT = 4, 0.9  # a price that is too low rises by this factor, and beyond that weight to the top
_MOST_STAGES = 12  # on the way from a commitment to the cleanest one


class CapScorer(GeneralScorer):
    def __init__(self, problem: Problem, uncapped: GeneralScorer) -> None:
        super().__init__(problem)
        self._uncapped, self._cap = uncapped, problem.emission_cap or 0.0
        self._is_rough, self._tradeoff = "ramps" in problem.features, problem.tradeoff
        self._fleet, self._curves = fleet_of(problem), limits_of(problem)
        self.cells_at_a_time = uncapped.cells_at_a_time // (4 if self._is_rough else 30)

    def for_case(self, problem: Problem) -> "CapScorer":
        """It begins from this one's weight, which takes ten repairs to find."""
        other = copy(self)
        other.problem, other._uncapped = problem, self._uncapped.for_case(problem)
        other._latest, other._usual_weight = None, self._usual_weight
        return other

    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        """It finds its own weights."""
        first = self._uncapped.dispatch(commitments, np.full(len(commitments), self._usual_weight), repair, trim)
        found, own_weights = self._capped(first)
        if repair:
            self._clean(found, np.flatnonzero(found.violations > first.violations))
        if repair and trim:
            self.keep_unless_beaten(in_time(self._fleet, commitments), found, own_weights, trim)
        return found

    def bounds(self, commitments: Bools, weights: Floats, quick: bool = False) -> Floats:
        """On the cost alone. Any weight gives a true one, and 0 stands for the usual weight."""
        weights = np.where(weights > 0, weights, self._usual_weight)
        return self._uncapped.bounds(commitments, weights, quick) - self._price_of(weights) * self._cap

    def schedule_of(self, on: Bools, power: Floats, values: Floats) -> Schedule:
        return self._uncapped.schedule_of(on, power, values)

    def _capped(self, first: Dispatches) -> tuple[Dispatches, Floats]:
        """From dispatches at the usual weight. Each step tries a weight, and replaces the side that it falls on.

        It also returns about which weight just meets the cap.
        """
        rows = np.arange(len(first.costs))
        dirty, clean = first.take(rows), first.take(rows)
        weights = np.full((2, len(rows)), self._usual_weight)  # of the two sides
        rows = rows[first.violations == 0]
        for _ in range(_MOST_STEPS):
            wanted = self._next_weights(dirty, clean, weights, rows)
            rows, wanted = rows[~np.isnan(wanted)], wanted[~np.isnan(wanted)]
            if not rows.size:
                break
            tried = self._uncapped.dispatch(first.commitments[rows], wanted)
            is_clean, is_feasible = tried.emissions <= self._cap, tried.violations == 0
            # Until the cap is crossed, both sides move on.
            replaced = ~is_clean | (dirty.emissions[rows] <= self._cap), is_clean | (clean.emissions[rows] > self._cap)
            for side, of_side, chosen in zip((dirty, clean), weights, is_feasible & replaced, strict=True):
                side.put(rows[chosen], tried.take(chosen))
                of_side[rows[chosen]] = wanted[chosen]
            rows = rows[is_feasible]
        share = np.clip((dirty.emissions - self._cap) / np.maximum(dirty.emissions - clean.emissions, 1e-100), 0, 1)
        return self._held_to_the_cap(self._mixed(dirty, clean, share)), weights[0] + share * (weights[1] - weights[0])

    def _next_weights(self, dirty: Dispatches, clean: Dispatches, weights: Floats, rows: Ints) -> Floats:
        """NaN where the search is done. Between two sides it tries the price at which they cost the same."""
        (low, high), (low_price, high_price) = weights[:, rows], self._price_of(weights[:, rows])
        excess, spare = dirty.emissions[rows] - self._cap, self._cap - clean.emissions[rows]
        saving = clean.costs[rows] - dirty.costs[rows]
        slope = saving / np.maximum(excess + spare, 1e-100)
        gap = np.minimum((slope - low_price) * excess, (high_price - slope) * spare)
        is_open = gap > (_ROUGH_GAP if self._is_rough else _EXACT_GAP) * np.abs(dirty.costs[rows])
        between = np.where(is_open, slope.clip(low_price, high_price), np.nan)
        higher = np.maximum(_RISE * high_price, self._tradeoff.exchange_rate / _RISE)
        wanted = self._tradeoff.weight_of(np.where(spare < 0, higher, between))
        wanted[(spare < 0) & (high > _HIGH_WEIGHT)] = 1.0
        wanted[(spare < 0) & (high > TOP_WEIGHT)] = np.nan
        return np.where(excess > 0, wanted, np.where(low > 0, 0.0, np.nan))

    def _mixed(self, dirty: Dispatches, clean: Dispatches, share: Floats) -> Dispatches:
        above = dirty.above + share[:, None, None] * (clean.above - dirty.above)
        values = dirty.values + share[:, None] * (clean.values - dirty.values)
        tonnes = dirty.emissions + share * (clean.emissions - dirty.emissions)
        return dirty._replace(
            costs=self._costs_of(dirty.commitments, above, values), emissions=tonnes, above=above, values=values
        )

    def _held_to_the_cap(self, found: Dispatches) -> Dispatches:
        """A standard tonne too much counts as a MW. Where a rough dispatch has no proof, the LP has the last word."""
        excess = (found.emissions - self._cap) / self.problem.tonne_scale
        rows = np.flatnonzero((found.violations == 0) & (excess > SLACK))
        found.violations[rows] = excess[rows]
        if not (self._is_rough and rows.size):
            return found
        for k in rows[self.bounds(found.commitments[rows], np.ones(len(rows))) < dearest(self.problem)]:
            on = found.commitments[k]
            if (outputs := self._exact().cheapest(on)) and not outputs.violation:
                found.above[k], found.values[k] = (outputs.power - self.problem.p_min[:, None] * on).T, outputs.values
                found.costs[k] = self._costs_of(on[None], found.above[k : k + 1], found.values[k : k + 1])[0]
                found.violations[k], found.emissions[k] = 0.0, self._cap
        return found

    def _clean(self, found: Dispatches, rows: Ints) -> None:
        """Ever more units, the cheapest first, take their rows from the cleanest commitment, until the cap is met."""
        if not rows.size:
            return
        places, start = np.argsort(self.problem.priority)[:, None], found.commitments[rows]
        best, least = start.copy(), np.full(len(rows), math.inf)
        for count in self._stages[1:]:
            if not (open_rows := np.flatnonzero(least > self._cap)).size:
                break
            batch = np.where(places < count, self._cleanest, start[open_rows])
            tried = self._uncapped.dispatch(batch, np.ones(len(batch)), True, False)
            is_better = (tried.violations == 0) & (tried.emissions < least[open_rows])
            best[open_rows[is_better]], least[open_rows[is_better]] = (
                tried.commitments[is_better],
                tried.emissions[is_better],
            )
        found.put(rows, self.dispatch(best, np.zeros(len(rows))))

    def _costs_of(self, batch: Bools, above: Floats, values: Floats) -> Floats:
        return costs_of(self._fleet, self._curves, batch.view(np.uint8), above) + self._uncapped.cost_of_parts(values)

    def _price_of(self, weight: Floats | float) -> Floats:
        return self._tradeoff.price_of(weight)

    @cached_property
    def _usual_weight(self) -> float:
        """It steers the repair, and each search begins there: the least at which the repair alone meets the cap."""
        weights = np.linspace(0, _HIGH_WEIGHT, 10)
        tried = self._uncapped.dispatch(np.zeros((len(weights), *self.problem.shape), bool), weights, True, True)
        return float(weights[np.lexsort((np.maximum(tried.emissions, self._cap), tried.violations))[0]])

    @cached_property
    def _stages(self) -> Ints:
        units = self.problem.shape[0]
        return np.unique(np.linspace(0, units, min(units, _MOST_STAGES) + 1).astype(int))

    @cached_property
    def _cleanest(self) -> Bools:
        """A guess: so many of the cleanest units run throughout as gives the least, and the repair does the rest."""
        places = np.argsort(np.argsort(self._tradeoff.tonnes.full_load_price, kind="stable"))
        batch = np.repeat(places[None, :, None] < self._stages[:, None, None], self.problem.shape[1], axis=2)
        tried = self._uncapped.dispatch(batch, np.ones(len(batch)), True, True)
        return np.asarray(tried.commitments[np.lexsort((tried.emissions, tried.violations))[0]])

    def _exact(self) -> "ExactDispatch":
        from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch  # HiGHS and SciPy are slow to import

        return ExactDispatch(self.problem)
