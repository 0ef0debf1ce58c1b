"""Cuts on the whole horizon's expected cost, from each scenario's LP. Only these know of ramps."""

from typing import NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo

import ucbench

from ...shared.arrays import Floats, Ints
from ...shared.highs import Status, run_highs
from ..mip.matrix import Matrix
from ..mip.tangents import Tangents


class HorizonCut(NamedTuple):
    """`value + slopes @ (integers - at)` is at most the cost of all periods or, if not `feasible`, at most 0."""

    feasible: bool
    value: float
    slopes: Floats


class RampCuts:
    def __init__(self, problem: ucbench.Problem, model: pyo.ConcreteModel, integers: Ints, committed: Ints) -> None:
        """`committed` are the model's columns that belong to the commitment, and `integers` those that decide it."""
        assert problem.scenarios
        self._scenarios, self._reserve, self._integers = problem.scenarios, problem.reserve, integers.astype(np.int32)
        self._matrix = matrix = Matrix(model)
        self._tangents = Tangents(model, matrix)
        self._balance, self._reserves = matrix.rows_of(model.demand), matrix.rows_of(model.reserve)
        self._of_commitment = np.flatnonzero(~matrix.rows_with(np.setdiff1d(np.arange(len(matrix.cost)), committed)))
        matrix.integer[:], matrix.cost[committed] = 0, 0
        matrix.high[matrix.columns(model.part)] = np.inf  # their bounds are those of the mean demand

    def at(self, integers: Floats, allowed_error: float, run: ucbench.Run) -> tuple[HorizonCut | None, int]:
        """None if the time runs out. Also returns how many tangents it added, which would raise the next cut."""
        highs = self._matrix.highs(presolve="off")
        free = np.full(len(self._of_commitment), np.inf)
        self._bound_rows(highs, self._of_commitment, -free, free)
        highs.changeColsBounds(len(integers), self._integers, integers, integers)
        value, slopes, solutions = 0.0, np.zeros(len(integers)), []
        for demand, chance in zip(self._scenarios.demand, self._scenarios.probabilities, strict=True):
            if run.time_left <= 0:
                return None, 0
            self._bound_rows(highs, self._balance, demand, demand)
            self._bound_rows(highs, self._reserves, np.full(len(demand), -np.inf), -demand - self._reserve)
            if run_highs(highs) != Status.kOptimal:
                return self._of_least_breach(highs), 0
            solution = highs.getSolution()
            value += chance * highs.getObjectiveValue()
            slopes += chance * np.array(solution.col_dual)[self._integers]
            solutions += [np.array(solution.col_value)] if self._tangents else []
        return HorizonCut(True, value, slopes), sum(self._tangents.touch_solution(x, allowed_error) for x in solutions)

    def _of_least_breach(self, highs: highspy.Highs) -> HorizonCut:
        count = highs.getNumCol()
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
        for rows, sign in ((self._balance, 1.0), (self._balance, -1.0), (self._reserves, -1.0)):
            for row in rows.tolist():
                highs.addCol(1.0, 0.0, np.inf, 1, np.array([row], np.int32), np.array([sign]))
        if (status := run_highs(highs)) != Status.kOptimal:
            raise RuntimeError(f"HiGHS failed on a scenario, with the status {status.name}")
        return HorizonCut(False, highs.getObjectiveValue(), np.array(highs.getSolution().col_dual)[self._integers])

    @staticmethod
    def _bound_rows(highs: highspy.Highs, rows: Ints, low: Floats, high: Floats) -> None:
        for row, least, most in zip(rows.tolist(), low.tolist(), high.tolist(), strict=True):
            highs.changeRowBounds(row, least, most)
