"""The sweep from Python. The compiled code knows only the limits found so far, so it runs again when more are."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucbench.deadline import require_time
from ucbench.evaluation.dispatch.ramps.limits import Limits
from ucbench.evaluation.dispatch.sweep.horizon import apart, sweep
from ucbench.evaluation.dispatch.sweep.period import Desk, Rows, System
from ucbench.evaluation.dispatch.sweep.tableau import new_tableau
from ucbench.evaluation.fleet import Fleet
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Bools, Floats

_PENALTY = 1e3  # times the highest price
_MOST_ROWS = 120  # of one period's LP


class Swept(NamedTuple):
    above: Floats  # (units, periods)
    values: Floats
    violations: Floats  # by period
    trouble: Floats  # the violation or, in a period without one, the MW that are paid for, as lost load is
    relief: Floats  # (units, periods): the MW of trouble that one more MW would take away


class Sweeper:
    def __init__(self, linear: LinearParts, limits: Limits, units: int) -> None:
        self._linear, self._limits = linear, limits
        cost, _, high, _ = linear.columns
        self.tied = np.isin(np.arange(len(cost)), linear.equalities.indices)
        highest = float(np.abs(np.append(limits.piece_price, cost)).max(initial=0)) or 1.0
        least, most = np.array([linear.least, linear.most])
        self._system = System(
            least, most, _rows(linear.supply), cost, high, self.tied, *self._by_period(), _PENALTY * highest
        )

        columns = len(limits.piece_unit) + int(np.diff(linear.supply.indptr).max()) + 3 * _MOST_ROWS + 4
        low, high, power = np.zeros((3, units))
        held, slack = np.zeros((2, _MOST_ROWS), np.int64)
        self._desk = Desk(
            lp=new_tableau(_MOST_ROWS, columns),
            low=low,
            high=high,
            power=power,
            values=np.zeros(len(cost)),
            owner=np.zeros(columns, np.int64),
            factor=np.zeros(units + len(cost)),
            present=np.zeros(len(cost), np.int64),
            held=held,
            slack=slack,
            serial=np.zeros(1, np.int64),
        )

    def dispatch(self, fleet: Fleet, on: Bools, planned: Floats) -> Swept | None:
        """The tied columns keep their `planned` values. None if it fails."""
        while True:
            require_time()
            self._desk.values[:] = np.where(self.tied, planned, 0)
            above, violations, trouble, relief = sweep(
                self._current(), fleet, self._limits, on.view(np.uint8), self._desk
            )
            if np.isnan(violations).any():
                return None
            swept = Swept(above.T, self._desk.values.copy(), violations, trouble, relief.T)
            if not self._finds_more(on * fleet.p_min[:, None] + swept.above, swept):
                return swept

    def proves_infeasible(self, fleet: Fleet, on: Bools, violations: Floats) -> bool:
        suspects = np.argsort(-violations, kind="stable")[: np.count_nonzero(violations)]
        self._desk.values[:] = 0
        return bool(apart(self._current(), fleet, self._limits, on.view(np.uint8), self._desk, suspects, 0.0)[1] > 0)

    def relaxed(self, fleet: Fleet, on: Bools) -> tuple[Floats, Floats] | None:
        """The MW above p_min and the values, where no period is bound by another."""
        self._desk.values[:] = 0
        periods = np.arange(on.shape[1])
        above, violation = apart(self._current(), fleet, self._limits, on.view(np.uint8), self._desk, periods, 1.0)
        return (above.T, self._desk.values.copy()) if violation == 0 else None

    def _finds_more(self, power: Floats, swept: Swept) -> bool:
        known = len(self._linear.limits.bound)
        self._linear.broken_limits(power, swept.values, np.arange(known))
        return len(self._linear.limits.bound) > known

    def _current(self) -> System:
        if len(self._system.bound) != len(self._linear.limits.bound):
            first_limit, on_units, on_columns, bound = self._by_period()
            self._system = self._system._replace(
                first_limit=first_limit, on_units=on_units, on_columns=on_columns, bound=bound
            )
        return self._system

    def _by_period(self) -> tuple[np.ndarray, Rows, Rows, Floats]:
        periods = len(self._linear.least)
        output, columns, bound, period = self._linear.limits.take(np.argsort(self._linear.limits.period, kind="stable"))
        on_units = _rows(output)._replace(place=(output.indices // periods).astype(np.uint32))
        return np.searchsorted(period, np.arange(periods + 1)), on_units, _rows(columns), bound


def _rows(matrix: sparse.csr_array) -> Rows:
    return Rows(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float))
