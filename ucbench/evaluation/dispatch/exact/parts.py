"""The parts' share of the LP. Limits enter once they are broken, and deferred columns once they pay."""

import numpy as np
from scipy import sparse

from ucbench.evaluation.dispatch.exact.units import Units
from ucbench.linear.builder import NO_COLUMN
from ucbench.linear.description import LinearParts
from ucbench.linear.lp import Lp, moving
from ucbench.problem.arrays import Floats, Ints

_PAYS = 1e-7  # $/MW, which is HiGHS's own tolerance
_COLUMNS_AT_A_TIME = 500


class Parts:
    def __init__(self, lp: Lp, linear: LinearParts, units: Units, share: float) -> None:
        self._lp, self._linear, self._units, self._cost = lp, linear, units, share * linear.columns.cost
        self.columns = np.full(len(linear.columns.cost), NO_COLUMN)  # where each is in the LP
        self.held = np.zeros(0, np.int64)  # the limits that it has
        self.limit_rows = np.zeros(0, np.int64)  # and where
        if linear.has_limits:  # the referee cuts no factor off
            lp.highs.setOptionValue("small_matrix_value", 1e-12)
        self.add_columns(np.flatnonzero(~linear.columns.deferred))
        lp.add_rows(linear.totals, linear.totals, linear.equalities @ moving(self.columns, len(lp.costs)))

    def values(self, solution: Floats) -> Floats:
        return solution.take(self.columns)

    def extend(self, solution: Floats, costs_count: bool = True) -> bool:
        """Add what this solution shows to be missing. Says whether anything was."""
        paying = self._paying_columns(costs_count)
        broken = self._linear.broken_limits(self._units.power(solution), self.values(solution), self.held)
        if paying.size:
            self.add_columns(paying)
        if broken.size:
            self.add_limits(broken)
        return bool(paying.size or broken.size)

    def add_columns(self, new: Ints) -> None:
        linear, (_, low, high, _) = self._linear, self._linear.columns
        entries = sparse.vstack([linear.supply[:, new], linear.limits.columns[self.held][:, new]])
        to_rows = moving(np.append(self._units.balance, self.limit_rows), self._lp.highs.getNumRow())
        self.columns[new] = self._lp.add_columns(
            self._cost[new], low[new], high[new], sparse.csc_array(to_rows.T @ entries)
        )

    def add_limits(self, new: Ints) -> None:
        (output, columns, bound, _), size = self._linear.limits.take(new), len(self._lp.costs)
        entries = output @ moving(self._units.above.ravel(), size) + columns @ moving(self.columns, size)
        room = bound - output @ self._units.at_minimum.ravel()
        self.limit_rows = np.append(self.limit_rows, self._lp.add_rows(np.full(len(new), -np.inf), room, entries))
        self.held = np.append(self.held, new)
        reliefs = self._linear.reliefs_of(new)
        if (absent := reliefs[self.columns[reliefs] == NO_COLUMN]).size:
            self.add_columns(absent)

    def _paying_columns(self, costs_count: bool) -> Ints:
        if not (absent := self.columns == NO_COLUMN).any():
            return np.zeros(0, np.int64)
        linear, duals = self._linear, self._lp.duals
        gain = duals[self._units.balance] @ linear.supply + duals[self.limit_rows] @ linear.limits.columns[self.held]
        if costs_count:
            gain -= self._cost
        paying = np.flatnonzero(absent & (gain > _PAYS))
        return paying[np.argsort(-gain[paying], kind="stable")[:_COLUMNS_AT_A_TIME]]
