"""The whole LP of one commitment, and its least violation where it has no solution."""

import numpy as np

from ucbench.evaluation.dispatch.exact.parts import Parts
from ucbench.evaluation.dispatch.exact.units import Units
from ucbench.linear.builder import entries_of
from ucbench.linear.description import LinearParts
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK


class Program:
    def __init__(self, problem: Problem, linear: LinearParts, on: Bools, seconds: float, share: float = 1.0) -> None:
        """The parts' costs count by `share`."""
        self.lp = Lp(seconds)
        self.units = Units(self.lp, problem, linear, on)
        self.parts = Parts(self.lp, linear, self.units, share)
        self._has_parts = bool(problem.dispatch_parts)
        self._breaches = np.zeros(0, np.int64)  # columns by which the system's rows may be broken
        self._limits_with_breaches = 0
        self.violation = 0.0  # MW, once `solve` has failed
        self.nearest: Floats | None = None  # the solution with that violation

    def solve(self) -> Floats | None:
        """None if no outputs fit this commitment."""
        while True:
            solution = self.lp.solve()
            if solution is None and self._has_parts and self._can_be_feasible():
                solution = self.lp.solve()
            if solution is None or not self.parts.extend(solution):
                return solution

    def _can_be_feasible(self) -> bool:
        """Seek the least violation, at no other cost. Deferred columns may be all that is missing."""
        if not self._breaches.size:
            self._add_breaches(np.append(self.units.balance, self.units.reserve), 1.0)
            self._add_breaches(self.units.balance, -1.0)
        while True:
            self._add_breaches(self.parts.limit_rows[self._limits_with_breaches :], -1.0)
            self._limits_with_breaches = len(self.parts.limit_rows)
            self.lp.cap(self._breaches, np.full(len(self._breaches), np.inf))
            self.lp.charge(np.isin(np.arange(len(self.lp.costs)), self._breaches).astype(float))
            if (solution := self.lp.solve()) is None:  # the units or the stores cannot keep their own rules
                return False
            if not self.parts.extend(solution, costs_count=False):
                break
        breaches = solution[self._breaches].clip(0)
        self.nearest, self.violation = solution, float(breaches.sum())
        if breaches.max() > SLACK:
            return False
        self.lp.cap(self._breaches, breaches)
        self.lp.charge(self.lp.costs)
        return True

    def _add_breaches(self, rows: Ints, sign: float) -> None:
        entries, zeros = entries_of([(rows, sign)], rows.shape), np.zeros(len(rows))
        self._breaches = np.append(self._breaches, self.lp.add_columns(zeros, zeros, zeros, entries))
