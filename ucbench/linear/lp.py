"""A linear program in HiGHS, built from whole arrays of columns and rows."""

import time

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ucbench.deadline import OutOfTime, require_time, time_left
from ucbench.errors import DispatchFailed
from ucbench.linear.builder import NO_COLUMN, Entries, Term, entries_of, matrix_of
from ucbench.problem.arrays import Bools, Floats, Ints

Status = highspy.HighsModelStatus


class Lp:
    def __init__(self, seconds: float = np.inf) -> None:
        self._deadline = time.perf_counter() + seconds
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.costs = np.zeros(0)  # as the columns were given them

    def solve(self) -> Floats | None:
        """The columns' values, and a last 0 that `NO_COLUMN` finds. None if there are none."""
        require_time()
        if (seconds := self._deadline - time.perf_counter()) <= 0:
            raise DispatchFailed("ran out of time")
        of_the_run = max(time_left(), 0.0)
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + min(seconds, of_the_run))
        if self.highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses any other thread count than the process has used before. 0 takes that one.
            self.highs.setOptionValue("threads", 0)
            self.highs.run()
        if self.highs.getModelStatus() == Status.kUnknown:
            self.highs.clearSolver()  # the basis of the last solve can be a bad start
            self.highs.run()
        status = self.highs.getModelStatus()
        if status == Status.kOptimal:
            return np.append(self.highs.getSolution().col_value, 0.0)
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return None
        if status == Status.kTimeLimit and of_the_run < seconds:
            raise OutOfTime
        raise DispatchFailed("ran out of time" if status == Status.kTimeLimit else f"failed in HiGHS ({status.name})")

    @property
    def duals(self) -> Floats:
        """Per row: what the cost rises by with its bound."""
        return np.array(self.highs.getSolution().row_dual)

    def columns(self, where: Bools, cost: float | Floats, low: float | Floats, high: float | Floats) -> Ints:
        """New columns in the marked cells. Returns their numbers, and `NO_COLUMN` elsewhere."""
        numbers = np.full(where.shape, NO_COLUMN)
        costs, lows, highs = (_pick(values, where) for values in (cost, low, high))
        numbers[where] = self.add_columns(costs, lows, highs, entries_of([], costs.shape))
        return numbers

    def at_most(self, where: Bools, bound: float | Floats, *terms: Term) -> None:
        picked: list[Term] = [(columns[where], _pick(factor, where)) for columns, factor in terms]
        self.rows(np.full(where.sum(), -np.inf), _pick(bound, where), picked)

    def rows(self, low: Floats, high: float | Floats, terms: list[Term]) -> Ints:
        return self.add_rows(low, high, entries_of(terms, low.shape))

    def add_columns(self, cost: Floats, low: Floats, high: Floats, entries: Entries | sparse.csc_array) -> Ints:
        self.highs.addCols(len(cost), cost, low, high, len(entries.data), entries.indptr, entries.indices, entries.data)
        self.costs = np.append(self.costs, cost)
        return np.arange(len(self.costs) - len(cost), len(self.costs))

    def add_rows(self, low: Floats, high: float | Floats, entries: Entries | sparse.csr_array) -> Ints:
        first, highs = self.highs.getNumRow(), np.broadcast_to(high, low.shape).astype(float)
        self.highs.addRows(len(low), low, highs, len(entries.data), entries.indptr, entries.indices, entries.data)
        return first + np.arange(len(low))

    def charge(self, costs: Floats) -> None:
        """Solve at these costs from now on, in place of the columns' own."""
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def cap(self, columns: Ints, high: Floats) -> None:
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), np.zeros(len(columns)), high)


def moving(places: Ints, size: int) -> sparse.csr_array:
    """The matrix that, from the right, moves each column of another to its place among `size`, or drops it."""
    return matrix_of([(places, 1.0)], places.shape, size)


def _pick(values: float | Floats, where: Bools) -> NDArray[np.float64]:
    return np.broadcast_to(np.asarray(values, float), where.shape)[where]
