"""The master LP: a mixture of columns for each unit, which together meet the demand, the reserve and some counts.

Each unit has a key column, and its others enter as their differences from that one. The differences are sparse, and a
unit that never leaves its key needs no row.
"""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Floats, Ints, Places
from ..highs import Status, new_highs, run_highs
from .columns import Branch, Columns, Pay, Prices
from .counts import Counts
from .parts import Parts
from .shared_rows import SharedRows

_ROUNDS_UNCHECKED = 3  # while no limit turns up
_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies
# Devex pricing needs no weights to be set up, and the basis is so small and dense that refactoring it often pays.
_FOR_SHORT_SOLVES = {"simplex_dual_edge_weight_strategy": 1, "simplex_update_limit": 30}
_NO_ENTRIES = 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)


class Mixture(NamedTuple):
    objective: float
    prices: Prices
    columns: Columns  # those with a weight
    weights: Floats
    values: Floats  # of the parts' columns

    @property
    def power(self) -> Floats:
        return self.mean(self.columns.power)

    def mean(self, values: np.ndarray) -> Floats:
        """Each unit's weighted mean of `values`, which has a row per column."""
        order = np.argsort(self.columns.unit, kind="stable")
        firsts = np.flatnonzero(np.diff(self.columns.unit[order], prepend=-1))
        return np.add.reduceat(values[order] * self.weights[order, None], firsts)


class Master:
    """Its shared rows are those of output, then of reserve, and then counts and limits as they come."""

    def __init__(self, problem: ucbench.Problem, linear: ucbench.LinearParts, keys: Columns) -> None:
        """`keys` has a column for each unit, in order."""
        self._units, self._periods = problem.shape
        self._linear = linear
        self._highs = new_highs(presolve="off", simplex_scale_strategy=0, **_FOR_SHORT_SOLVES)
        self._strategy = _DUAL
        self._unchecked = 0  # solutions since it last looked for broken limits
        self._found_limits = False  # that time
        self._mw = 2.0 ** round(np.log2(max(np.median(problem.p_max), 1e-3)))  # HiGHS's unit of power

        self.columns = keys
        self._allowed = np.ones(self._units, bool)
        self._places = np.zeros(0, np.int32)  # in HiGHS, of the columns after the keys
        self._unit_rows = np.full(self._units, -1, np.int32)

        keyed = keys.supply.sum(axis=0)
        least = (np.append(linear.least, problem.reserve) - keyed) / self._mw
        most = (np.append(linear.most, problem.reserve + np.inf) - keyed) / self._mw
        self._highs.addRows(len(least), least, most, *_NO_ENTRIES)
        self.shared = SharedRows(self._highs)
        self.shared.adopt_last(len(least), self._mw)
        self.counts = Counts(self._highs, self.shared, problem.p_max)
        self._parts = Parts(self._highs, self.shared, linear, self._mw)

    def net_costs(self, pay: Pay) -> tuple[Floats, Floats]:
        """Each unit's least net cost among the columns that it may use, and the net cost of every column."""
        net_costs = np.where(self._allowed, self.columns.cost - self.columns.earnings(pay), np.inf)
        least = np.full(self._units, np.inf)
        np.minimum.at(least, self.columns.unit, net_costs)
        return least, net_costs

    def add(self, new: Columns) -> None:
        self._require_rows(new.unit)
        count, keys = len(new.unit), self.columns.take(new.unit)
        supplied = (new.supply - keys.supply) / self._mw
        entries = np.column_stack(
            [supplied, self.counts.entries(new, keys), self._parts.entries(new, keys), np.ones(count)]
        )
        numbers = np.concatenate([np.arange(2 * self._periods), self.counts.in_order, self._parts.numbers])
        column, row = np.nonzero(np.abs(entries) > 1e-9)
        rows = np.append(self.shared.rows[numbers], np.int32(-1))[row]
        rows[rows < 0] = self._unit_rows[new.unit]
        starts = np.searchsorted(column, np.arange(count)).astype(np.int32)
        self._places = np.append(self._places, self._highs.getNumCol() + np.arange(count, dtype=np.int32))
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, new.cost - keys.cost, *bounds, len(rows), starts, rows, entries[column, row])
        self.columns = self.columns.joined(new)
        self._allowed = np.append(self._allowed, np.ones(count, bool))

    def restrict(self, branch: Branch) -> None:
        """Allow only the columns that obey, and hold the counts to their limits."""
        allowed = self.columns.obey(branch.forced)
        changed, self._allowed = np.flatnonzero(allowed != self._allowed), allowed
        keys, others = changed[changed < self._units], changed[changed >= self._units]
        self._require_rows(keys)
        for unit in keys:
            self._highs.changeRowBounds(self._unit_rows[unit], -np.inf if allowed[unit] else 1, 1)
        upper = np.where(allowed[others], np.inf, 0)
        self._highs.changeColsBounds(len(others), self._places[others - self._units], np.zeros(len(others)), upper)
        self.counts.restrict(branch.counts, self.columns, self._places)
        self._strategy = _DUAL

    def hold(self, limits: Ints) -> None:
        """Add those of these limits of the parts that the master lacks."""
        if limits.size and (new := np.setdiff1d(limits, self._parts.held)).size:
            self._parts.hold(new, self.columns, self._places)

    def solve(self, centre: Prices, seconds: float) -> Mixture | None:
        """Solve the LP, with prices within the box around `centre`. None if the time runs out.

        It then adds the limits that the mixture breaks, and the deferred columns that would lower the cost.
        """
        if self._parts.held.size:
            self._release_idle_limits(centre)
        self.shared.box_in(self._middle(centre), self._periods)
        if not self._run(seconds):
            return None
        mixture = self._mixture()
        self._extend(mixture)
        return mixture

    def is_complete(self, mixture: Mixture) -> bool:
        """Whether its latest mixture breaks no limit that it lacked. It adds any that are found."""
        if self._linear.has_limits and self._unchecked:
            broken = self._linear.broken_limits(mixture.power, mixture.values, self._parts.held)
            self.hold(broken)
            self._unchecked, self._found_limits = 0, bool(broken.size)
        return not self._found_limits

    def open_box(self, centre: Prices, share: float, typical_price: float) -> None:
        """Set the box's widths. A limit's price can be a hundred times the typical one, so its box is wider too."""
        self.shared.widths[:] = share * typical_price
        if self._parts.held.size:
            self.shared.widths[self._parts.numbers] = share * (typical_price + centre.of_limits(self._parts.held))

    def drop(self, columns: Ints) -> None:
        """Delete these columns, except keys and those in the basis."""
        _, basis = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        others = columns[columns >= self._units] - self._units
        others = np.sort(others[~np.isin(self._places[others], basis)])
        gone = self._places[others]
        kept = np.delete(np.arange(len(self._allowed)), others + self._units)
        self.columns = self.columns.take(kept)
        self._allowed = self._allowed[kept]
        self._places = np.delete(self._places, others)
        self._delete_columns(gone)

    def _middle(self, centre: Prices) -> Floats:
        middle = np.zeros(len(self.shared))
        middle[: 2 * self._periods] = centre.system.ravel() * self._mw
        middle[[self.counts.numbers[count] for count in centre.counts]] = list(centre.counts.values())
        if centre.limits.size:
            middle[self._parts.numbers] = centre.of_limits(self._parts.held) * self._mw
        return middle

    def _mixture(self) -> Mixture:
        solution = self._highs.getSolution()
        values, duals = np.maximum(solution.col_value, 0), np.array(solution.row_dual)[self.shared.rows]
        self.shared.note_box_edges(values)
        system = duals[: 2 * self._periods].reshape(2, -1) / self._mw
        system[1] = np.maximum(system[1], 0)
        others = values[self._places]
        weights = np.append(1 - np.bincount(self.columns.unit[self._units :], others, self._units), others)
        used = np.flatnonzero((weights > 1e-12) & self._allowed)
        return Mixture(
            objective=self._highs.getObjectiveValue() + self.columns.cost[: self._units].sum(),
            prices=Prices(system, self.counts.prices(duals), self._parts.prices(duals)),
            columns=self.columns.take(used),
            weights=weights[used],
            values=self._parts.values(values),
        )

    def _extend(self, mixture: Mixture) -> None:
        if self._parts.deferring and (paying := self._parts.paying(mixture.prices)).size:
            self._parts.add_columns(paying)
        if self._linear.has_limits:
            self._parts.grow_older(mixture.prices)
            self._unchecked += 1
            if self._found_limits or self._unchecked > _ROUNDS_UNCHECKED:
                self.is_complete(mixture)

    def _release_idle_limits(self, centre: Prices) -> None:
        """Delete limits that have long had no price. Only rows in the basis go, so that the basis stays valid."""
        if not (idle := self._parts.idle(centre)).size:
            return
        _, basis = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        idle = idle[np.isin(-1 - self.shared.rows[self._parts.numbers[idle]], basis)]
        numbers = self._parts.release(idle)
        rows, columns = self.shared.delete(numbers)
        self._highs.deleteRows(len(rows), rows)
        self._delete_columns(columns)
        for places in (self.shared.rows, self._unit_rows):
            places -= np.searchsorted(rows, places).astype(np.int32)
        self.counts.renumber(numbers)

    def _delete_columns(self, gone: Places) -> None:
        self._highs.deleteCols(len(gone), gone)
        for places in (self._places, self.shared.slacks, self._parts.places):
            places -= np.searchsorted(gone, places).astype(np.int32)

    def _run(self, seconds: float) -> bool:
        highs = self._highs
        highs.setOptionValue("simplex_strategy", self._strategy)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0))
        self._strategy = _PRIMAL  # new columns leave the basis feasible
        if (status := run_highs(highs)) not in (Status.kOptimal, Status.kTimeLimit):
            highs.clearSolver()  # a basis can go bad
            highs.setOptionValue("simplex_strategy", _DUAL)
            status = run_highs(highs)
        if status not in (Status.kOptimal, Status.kTimeLimit):
            raise RuntimeError(f"HiGHS failed on the master LP, with the status {status.name}")
        return status == Status.kOptimal

    def _require_rows(self, units: Ints) -> None:
        if count := len(new := np.unique(units[self._unit_rows[units] < 0])):
            self._unit_rows[new] = self._highs.getNumRow() + np.arange(count)
            self._highs.addRows(count, np.full(count, -np.inf), np.ones(count), *_NO_ENTRIES)
