"""All the parts of a case in one linear description, which names none of them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ucbench.errors import Unsupported
from ucbench.linear import lost_load, network, storage, surplus
from ucbench.linear.builder import NO_COLUMN, Limits, LpBuilder, Term, matrix_of
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule, series_of

DESCRIPTIONS: dict[str, Callable[[Any, LpBuilder], None]] = {
    "storage": storage.describe,
    "lost_load": lost_load.describe,
    "surplus": surplus.describe,
    "network": network.describe,
}


class LinearParts:
    """What a case's parts add to a linear program of its units, in the case's own MW and $.

    Given the units' `power`, the `values` of the `columns` must keep their bounds, and:

        least <= power.sum(axis=0) + supply @ values <= most
        equalities @ values == totals
        limits.output @ power.ravel() + limits.columns @ values <= limits.bound

    They cost `columns.cost @ values`. `limits` holds only those that `broken_limits` has found so far.
    Emissions are not in it: `problem.priced` has their price in its units' costs, and their cap is not linear.
    """

    def __init__(self, problem: Problem) -> None:
        if problem.scenarios:
            raise Unsupported("a linear description has one demand, so give it problem.in_scenario(k) or .on_average")
        builder = LpBuilder(problem)
        # The network comes last, since it places the columns of the other parts.
        for part in sorted(problem.parts, key=lambda part: part is problem.network):
            if part.name in DESCRIPTIONS:
                DESCRIPTIONS[part.name](part, builder)
        self._problem, self._series, self._finders = problem, builder.series, builder.finders
        self._renewable = builder.renewable
        self._names = self._finder_of = np.zeros(0, np.int64)  # per limit
        self._numbers: list[dict[int, int]] = [{} for _ in builder.finders]  # of each one's limits, by name
        count, (units, periods) = len(builder.columns.cost), problem.shape

        self.has_limits = bool(builder.finders)  # whether `broken_limits` could ever find one
        self.columns, self.levels = builder.columns, builder.levels
        self.least, self.most = builder.least, builder.most
        self.supply = matrix_of(_supply_terms(problem, builder), (periods,), count)
        self._supply_by_column = self.supply.T.tocsr()
        blocks = [matrix_of(terms, total.shape, count) for total, terms in builder.equalities]
        self.equalities = sparse.vstack([sparse.csr_array((0, count)), *blocks], format="csr")
        self.totals = np.concatenate([np.zeros(0), *(total.ravel() for total, _ in builder.equalities)])
        self.limits = Limits(
            sparse.csr_array((0, units * periods)), sparse.csr_array((0, count)), np.zeros(0), self._names
        )

    @property
    def places(self) -> Ints:
        """A row per unit. Units with equal rows count alike in every limit."""
        return np.column_stack([np.zeros(self._problem.shape[0], int), *(finder.places for finder in self._finders)])

    @cached_property
    def tied(self) -> Bools:
        """Per column: whether it is in an equality. The dispatch plans such columns before the units."""
        return np.isin(np.arange(len(self.columns.cost)), self.equalities.indices)

    @cached_property
    def beside_renewables(self) -> Bools:
        """Per column: whether it is not a renewable's, on which `problem.load` counts already."""
        return ~np.isin(np.arange(len(self.columns.cost)), self._renewable)

    def break_new_limits(self, power: Floats, values: Floats) -> Bools:
        """For a batch of dispatches that keep the `limits`: which of them break others, which are added.

        If none does, none breaks any limit at all.
        """
        known = len(self.limits.bound)
        self._find_limits(power, values, np.arange(known))
        if len(self.limits.bound) == known:
            return np.zeros(len(power), bool)
        output, columns, bound, _ = self.limits.take(np.arange(known, len(self.limits.bound)))
        return np.asarray((output @ power.reshape(len(power), -1).T + columns @ values.T > bound[:, None]).any(axis=0))

    def broken_limits(self, power: Floats, values: Floats, held: Ints) -> Ints:
        """The numbers of some `limits` that this dispatch breaks, other than those `held`.

        If it keeps those and the answer is empty, it breaks none at all.
        """
        return self._find_limits(power[None], values[None], held)

    def _find_limits(self, power: Floats, values: Floats, held: Ints) -> Ints:
        broken = []
        for index, (finder, numbers) in enumerate(zip(self._finders, self._numbers, strict=True)):
            found = finder.broken(power, values, self._names[held[self._finder_of[held] == index]]).tolist()
            if new := [name for name in found if name not in numbers]:
                numbers |= {name: len(self._names) + k for k, name in enumerate(new)}
                self._names = np.append(self._names, new)
                self._finder_of = np.append(self._finder_of, np.full(len(new), index))
                self._append(finder.rows(np.array(new)))
            broken += [numbers[name] for name in found]
        return np.array(broken, np.int64)

    def supplied(self, values: Floats) -> Floats:
        """Per period, the MW that the parts add to what `problem.load` counts on: the renewables are not among them."""
        supplied: Floats = self.supply @ (values * self.beside_renewables)
        return supplied

    def earnings(self, energy_price: Floats, limit_prices: Floats) -> Floats:
        """Per column, in $/MW. `limit_prices` are for the first so many `limits`, and are never negative."""
        earned: Floats = self._supply_by_column @ energy_price
        return earned - _weighted_sum(self.limits.columns, limit_prices) if limit_prices.size else earned

    def tolls(self, limit_prices: Floats) -> Floats:
        """(units, periods): what a MW of output pays towards the limits."""
        return _weighted_sum(self.limits.output, limit_prices).reshape(self._problem.shape)

    def reliefs_of(self, limits: Ints) -> Ints:
        """Their columns that supply nothing, such as priced overloads, and so belong in any LP with them."""
        columns = np.unique(self.limits.columns[limits].indices)
        return np.asarray(columns[np.diff(self._supply_by_column.indptr)[columns] == 0], np.int64)

    def schedule(self, commitment: Bools, power: Floats, values: Floats) -> Schedule:
        """The whole schedule, as `run.submit` takes it."""
        within_bounds = np.append(values.clip(self.columns.low, self.columns.high), 0.0)  # NO_COLUMN finds the 0
        series = {key: within_bounds[numbers] for key, numbers in self._series.items()}
        renewable = (
            self._problem.renewable_min + within_bounds[self._renewable]
            if (self._renewable != NO_COLUMN).any()
            else None
        )
        return make_schedule(self._problem, commitment, power, renewable, series)

    def values_in(self, schedule: Schedule) -> Floats:
        """NaN for the columns that a schedule does not state, such as a store's level."""
        values = np.full(len(self.columns.cost) + 1, np.nan)
        for key, mw in series_of(schedule).items():
            values[self._series[key]] = mw
        values[self._renewable] = schedule.renewable - self._problem.renewable_min
        return values[:-1]

    def _append(self, more: Limits) -> None:
        output, columns, bound, period = self.limits
        self.limits = Limits(
            sparse.vstack([output, more.output], format="csr"),
            sparse.vstack([columns, more.columns], format="csr"),
            np.append(bound, more.bound),
            np.append(period, more.period),
        )


def _weighted_sum(rows: sparse.csr_array, weights: Floats) -> Floats:
    """Of the first so many rows, most of which have no weight. SciPy's own indexing would take five times as long."""
    chosen = np.flatnonzero(weights)
    sizes = rows.indptr[chosen + 1] - rows.indptr[chosen]
    entries = np.arange(sizes.sum()) + np.repeat(rows.indptr[chosen] - (sizes.cumsum() - sizes), sizes)
    return np.bincount(
        rows.indices[entries], rows.data[entries] * np.repeat(weights[chosen], sizes), rows.shape[1]
    ).astype(float)


def _supply_terms(problem: Problem, builder: LpBuilder) -> list[Term]:
    terms: list[Term] = [
        (np.full(problem.shape[1], NO_COLUMN), 0.0),
        *((numbers, 1.0) for numbers in builder.renewable),
    ]
    for series in problem.series:
        terms += [(numbers, series.sign) for numbers in np.atleast_2d(builder.series[series.key])]
    return terms
