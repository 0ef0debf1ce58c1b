"""The master's share of the case's parts: their columns and equalities, and the limits that it has broken."""

import highspy
import numpy as np
from scipy import sparse

import ucbench

from ..arrays import Floats, Ints, Places
from .columns import Columns, Prices
from .shared_rows import SharedRows

_ABSENT = -1
_PAYS = 1e-7  # $/MW
_COLUMNS_AT_A_TIME = 300


class Parts:
    """In HiGHS a limit is negated, so that its price is never negative, like that of reserve."""

    def __init__(self, highs: highspy.Highs, shared: SharedRows, linear: ucbench.LinearParts, mw: float) -> None:
        self._highs, self._shared, self._linear, self._mw = highs, shared, linear, mw
        self.places = np.full(len(linear.columns.cost), _ABSENT, np.int32)  # of its columns, in HiGHS
        self.deferring = bool(linear.columns.deferred.any())
        self.held = np.zeros(0, np.int64)  # the limits that the master has
        self.numbers = np.zeros(0, np.int64)  # and where, among the shared rows
        self._limits = linear.limits
        if self.places.size or linear.has_limits:
            self._limits = linear.limits.take(self.held)
            self.add_columns(np.flatnonzero(~linear.columns.deferred))
            self._add_rows(linear.totals / mw, linear.totals / mw, linear.equalities, self.places)

    def entries(self, new: Columns, keys: Columns) -> Floats:
        """Of the units' new columns, in the order of `held`."""
        if not self.held.size:
            return np.zeros((len(new.unit), 0))
        entries: Floats = -(self._limits.output @ self._changes(new, keys)).toarray().T / self._mw
        return entries

    def add_columns(self, new: Ints) -> None:
        cost, low, high = (np.asarray(values[new], float) for values in self._linear.columns[:3])
        entries = sparse.vstack([self._linear.supply[:, new], -self._limits.columns[:, new]], format="csc")
        rows = self._shared.rows[np.append(np.arange(len(self._linear.least)), self.numbers)]
        self.places[new] = self._highs.getNumCol() + np.arange(len(new))
        cost, low, high = cost * self._mw, low / self._mw, high / self._mw
        self._highs.addCols(len(new), cost, low, high, entries.nnz, entries.indptr, rows[entries.indices], entries.data)

    def hold(self, new: Ints, columns: Columns, places: Places) -> None:
        """Add these limits. `places` are those in HiGHS of the units' columns after the keys."""
        output, on_parts, bound, _ = self._linear.limits.take(new)
        units = len(columns.unit) - len(places)
        others = columns.take(np.arange(units, len(columns.unit)))
        on_units = output @ self._changes(others, columns.take(others.unit)) / self._mw
        room = (bound - output @ columns.power[:units].ravel()) / self._mw
        entries = -sparse.hstack([on_units, on_parts], format="csr")
        self._add_rows(-room, np.full(len(new), np.inf), entries, np.append(places, self.places))
        self.numbers = np.append(self.numbers, self._shared.adopt_last(len(new), self._mw))
        self.held = np.append(self.held, new)
        self._limits = self._linear.limits.take(self.held)

    def values(self, solution: Floats) -> Floats:
        return np.append(solution, 0)[self.places] * self._mw if self.places.size else np.zeros(0)

    def prices(self, duals: Floats) -> Floats:
        if not self.held.size:
            return np.zeros(0)
        prices = np.zeros(self.held.max() + 1)
        prices[self.held] = np.maximum(duals[self.numbers], 0) / self._mw
        return prices

    def paying(self, prices: Prices) -> Ints:
        """The absent columns that would lower the cost most."""
        gain = self._linear.earnings(prices.system[0], prices.limits) - self._linear.columns.cost
        paying = np.flatnonzero((self.places == _ABSENT) & (gain > _PAYS))
        return paying[np.argsort(-gain[paying], kind="stable")[:_COLUMNS_AT_A_TIME]]

    def _changes(self, new: Columns, keys: Columns) -> sparse.csc_array:
        """(units × periods, columns): how each column's output differs from its key's."""
        change = new.power - keys.power
        column, period = np.nonzero(change)
        cells = new.unit[column] * change.shape[1] + period
        return sparse.csc_array((change[column, period], (cells, column)), (self._limits.output.shape[1], len(change)))

    def _add_rows(self, low: Floats, high: Floats, entries: sparse.csr_array, places: Places) -> None:
        present = np.flatnonzero(places != _ABSENT)
        entries = entries[:, present]
        columns = places[present][entries.indices].astype(np.int32)
        self._highs.addRows(len(low), low, high, entries.nnz, entries.indptr, columns, entries.data)
