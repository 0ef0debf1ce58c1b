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
_IDLE_ROUNDS = 8  # without a price, after which a limit may go
_FEWEST_TO_RELEASE = 10


class Parts:
    """In HiGHS a limit is negated, so that its price is never negative, like that of reserve."""

    def __init__(self, highs: highspy.Highs, shared: SharedRows, linear: ucbench.LinearParts, mw: float) -> None:
        self._highs, self._shared, self._linear, self._mw = highs, shared, linear, mw
        self._periods = len(linear.least)
        self.places = np.full(len(linear.columns.cost), _ABSENT, np.int32)  # of its columns, in HiGHS
        self.deferring = bool(linear.columns.deferred.any())

        self.held = np.zeros(0, np.int64)  # the limits that the master has
        self.numbers = np.zeros(0, np.int64)  # and where, among the shared rows
        self._factors = np.zeros((linear.limits.output.shape[1] // self._periods, 0))  # (units, held)
        self._idle_for = np.zeros(0, np.int64)
        self._times_released: dict[int, int] = {}
        if self.places.size:
            self.add_columns(np.flatnonzero(~linear.columns.deferred))
            self._add_rows(linear.totals / mw, linear.totals / mw, linear.equalities, self.places)

    def entries(self, new: Columns, keys: Columns) -> Floats:
        """The coefficients of the units' new columns in the limits, in the order of `held`."""
        if not self.held.size:
            return np.zeros((len(new.unit), 0))
        return -self._loading(new, keys, self._factors, self._linear.limits.period[self.held])

    def add_columns(self, new: Ints) -> None:
        cost, low, high = (np.asarray(values[new], float) for values in self._linear.columns[:3])
        in_limits = -self._linear.limits.columns[self.held][:, new]
        entries = sparse.vstack([self._linear.supply[:, new], in_limits], format="csc")
        rows = self._shared.rows[np.append(np.arange(self._periods), self.numbers)]
        self.places[new] = self._highs.getNumCol() + np.arange(len(new))
        cost, low, high = cost * self._mw, low / self._mw, high / self._mw
        self._highs.addCols(len(new), cost, low, high, entries.nnz, entries.indptr, rows[entries.indices], entries.data)

    def hold(self, new: Ints, columns: Columns, places: Places) -> None:
        """Add these limits. `places` are those in HiGHS of the units' columns after the keys."""
        output, on_parts, bound, period = self._linear.limits.take(new)
        factors = np.zeros((len(self._factors), len(new)))
        factors[output.indices // self._periods, np.repeat(np.arange(len(new)), np.diff(output.indptr))] = output.data
        others = columns.take(np.arange(len(factors), len(columns.unit)))
        on_units = sparse.csr_array(self._loading(others, columns.take(others.unit), factors, period).T)
        room = (bound - (factors * columns.power[: len(factors), period]).sum(axis=0)) / self._mw
        entries = -sparse.hstack([on_units, on_parts], format="csr")
        self._add_rows(-room, np.full(len(new), np.inf), entries, np.append(places, self.places))
        self.numbers = np.append(self.numbers, self._shared.adopt_last(len(new), self._mw))
        self.held = np.append(self.held, new)
        self._factors = np.hstack([self._factors, factors])
        # One that keeps coming back is kept ever longer, so that the master cannot go round in circles.
        grace = [_IDLE_ROUNDS * self._times_released.get(limit, 0) for limit in new.tolist()]
        self._idle_for = np.append(self._idle_for, np.negative(grace))
        reliefs = self._linear.reliefs_of(new)
        if (absent := reliefs[self.places[reliefs] == _ABSENT]).size:
            self.add_columns(absent)

    def grow_older(self, prices: Prices) -> None:
        self._idle_for = np.where(prices.of_limits(self.held) > 0, np.minimum(self._idle_for, 0), self._idle_for + 1)

    def idle(self, centre: Prices) -> Ints:
        """The places in `held` of the limits that may be deleted. Empty if they are too few to be worth it."""
        idle = np.flatnonzero((self._idle_for > _IDLE_ROUNDS) & (centre.of_limits(self.held) == 0))
        return idle if len(idle) >= max(_FEWEST_TO_RELEASE, len(self.held) / 5) else idle[:0]

    def release(self, idle: Ints) -> Ints:
        """Forget these limits. Returns their numbers among the shared rows, in order."""
        for limit in self.held[idle].tolist():
            self._times_released[limit] = self._times_released.get(limit, 0) + 1
        gone, kept = self.numbers[idle], np.delete(self.numbers, idle)
        self.numbers = kept - np.searchsorted(gone, kept)
        self.held = np.delete(self.held, idle)
        self._factors = np.delete(self._factors, idle, axis=1)
        self._idle_for = np.delete(self._idle_for, idle)
        return gone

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

    def _loading(self, new: Columns, keys: Columns, factors: Floats, periods: Ints) -> Floats:
        """(columns, limits): what each column adds to each limit, beyond its key."""
        loading: Floats = factors[new.unit] * ((new.power - keys.power) / self._mw)[:, periods]
        return loading

    def _add_rows(self, low: Floats, high: Floats, entries: sparse.csr_array, places: Places) -> None:
        present = places[entries.indices] != _ABSENT
        starts = np.append(0, present.cumsum())[entries.indptr].astype(np.int32)
        self._highs.addRows(
            len(low), low, high, starts[-1], starts, places[entries.indices[present]], entries.data[present]
        )
