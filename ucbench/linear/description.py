"""All the parts of a case in one linear description, which names none of them."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from scipy import sparse

from ucbench.linear import lost_load, storage, surplus
from ucbench.linear.draft import NO_COLUMN, Draft, LimitFinder, Limits, Term, matrix_of
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule, series_of

DESCRIPTIONS: dict[str, Callable[[Any, Draft], None]] = {
    "storage": storage.describe,
    "lost_load": lost_load.describe,
    "surplus": surplus.describe,
}


class LinearParts:
    """What a case's parts add to a linear program of its units, in the case's own MW and $.

    Given the units' `power`, the `values` of the `columns` must keep their bounds, and:

        least <= power.sum(axis=0) + supply @ values <= most
        equalities @ values == totals
        limits.output @ power.ravel() + limits.columns @ values <= limits.bound

    They cost `columns.cost @ values`. `limits` holds only those that `broken_limits` has found so far.
    """

    def __init__(self, problem: Problem) -> None:
        draft = Draft(problem)
        for part in problem.parts:
            if part.changes_dispatch:
                DESCRIPTIONS[part.name](part, draft)
        self._problem, self._series, self._finders = problem, draft.series, draft.finders
        self._names: list[tuple[LimitFinder, Hashable]] = []  # of the limits
        count, (units, periods) = len(draft.columns.cost), problem.shape

        self.has_limits = bool(draft.finders)  # whether `broken_limits` could ever find one
        self.columns = draft.columns
        self.least, self.most = draft.least, draft.most
        self.supply = matrix_of(_supply_terms(problem, draft), (periods,), count)
        blocks = [matrix_of(terms, total.shape, count) for total, terms in draft.equalities]
        self.equalities = sparse.vstack([sparse.csr_array((0, count)), *blocks], format="csr")
        self.totals = np.concatenate([np.zeros(0), *(total.ravel() for total, _ in draft.equalities)])
        self.limits = Limits(sparse.csr_array((0, units * periods)), sparse.csr_array((0, count)), np.zeros(0))

    @property
    def places(self) -> Ints:
        """A row per unit. Units with equal rows count alike in every limit."""
        return np.column_stack([np.zeros(self._problem.shape[0], int), *(finder.places for finder in self._finders)])

    def broken_limits(self, power: Floats, values: Floats, held: Ints) -> Ints:
        """The numbers of some `limits` that this dispatch breaks, other than those `held`. Empty if there is none."""
        names = [self._names[number] for number in held]
        broken = []
        for finder in self._finders:
            found = finder.broken(power, values, {name for owner, name in names if owner is finder})
            numbers = {name: number for number, (owner, name) in enumerate(self._names) if owner is finder}
            if new := [name for name in found if name not in numbers]:
                numbers |= {name: len(self._names) + k for k, name in enumerate(new)}
                self._names += [(finder, name) for name in new]
                self._append(finder.rows(new))
            broken += [numbers[name] for name in found]
        return np.array(broken, np.int64)

    def earnings(self, energy_price: Floats, limit_prices: Floats) -> Floats:
        """Per column, in $/MW. `limit_prices` are for the first so many `limits`, and are never negative."""
        earned: Floats = energy_price @ self.supply
        if (priced := np.flatnonzero(limit_prices)).size:
            earned -= limit_prices[priced] @ self.limits.columns[priced]
        return earned

    def tolls(self, limit_prices: Floats) -> Floats:
        """(units, periods): what a MW of output pays towards the limits."""
        priced = np.flatnonzero(limit_prices)
        return np.reshape(limit_prices[priced] @ self.limits.output[priced], self._problem.shape)

    def schedule(self, commitment: Bools, power: Floats, values: Floats) -> Schedule:
        """The whole schedule, as `run.submit` takes it."""
        within_bounds = np.append(values.clip(self.columns.low, self.columns.high), 0.0)  # NO_COLUMN finds the 0
        series = {key: within_bounds[numbers] for key, numbers in self._series.items()}
        return make_schedule(self._problem, commitment, power, of_parts=series)

    def values_in(self, schedule: Schedule) -> Floats:
        """NaN for the columns that a schedule does not state, such as a store's level."""
        values = np.full(len(self.columns.cost) + 1, np.nan)
        for key, mw in series_of(schedule).items():
            values[self._series[key]] = mw
        return values[:-1]

    def _append(self, more: Limits) -> None:
        output, columns, bound = self.limits
        self.limits = Limits(
            sparse.vstack([output, more.output], format="csr"),
            sparse.vstack([columns, more.columns], format="csr"),
            np.append(bound, more.bound),
        )


def _supply_terms(problem: Problem, draft: Draft) -> list[Term]:
    terms: list[Term] = [(np.full(problem.shape[1], NO_COLUMN), 0.0)]
    for series in problem.series:
        terms += [(numbers, series.sign) for numbers in np.atleast_2d(draft.series[series.key])]
    return terms
