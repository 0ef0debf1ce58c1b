"""The fuel cost as the LP's objective. Quadratic terms enter as tangents."""

import numpy as np

from ucbench.evaluation.dispatch.exact.units import Units
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

MAX_ROUNDS = 200  # of tightening

_COST_GAP = 1e-10  # relative: tangents are added until they underestimate the fuel cost by less


class Fuel:
    def __init__(self, lp: Lp, units: Units, problem: Problem, on: Bools) -> None:
        base_cost, width, price, curvature = problem.segments
        pieces = [
            lp.columns(on & (width[:, [k]] > 0), price[:, [k]], 0.0, width[:, [k]]) for k in range(width.shape[1])
        ]
        lp.rows(np.zeros(on.sum()), 0.0, [(units.above[on], -1.0), *((piece[on], 1.0) for piece in pieces)])
        self._lp, self._above = lp, units.above
        self._at_minimum = np.abs(base_cost) @ on.sum(axis=1)
        self._curvature = curvature[:, :1]
        self._curved = on & (self._curvature > 0)
        self._square = lp.columns(self._curved, 1.0, 0.0, np.inf)
        for share in (0.25, 0.5, 0.75, 1.0) if self._curved.any() else ():
            self._add_tangents(self._curved, share * units.top)

    def tighten(self, solution: Floats) -> bool:
        """Add tangents where the quadratic terms are underestimated. Says whether that was needed."""
        above = solution[self._above]
        error = self._errors(solution)
        # HiGHS lets a row slip by 1e-7, so a smaller error cannot be cut off.
        loose = error > 2e-7
        if error.sum() <= _COST_GAP * (abs(self._lp.highs.getObjectiveValue()) + self._at_minimum):
            return False
        self._add_tangents(loose, above)
        return bool(loose.any())

    def true_objective(self, solution: Floats) -> float:
        """With the quadratic terms in place of their tangents."""
        return float(self._lp.costs @ solution[: len(self._lp.costs)] + self._errors(solution).sum())

    def _errors(self, solution: Floats) -> Floats:
        return np.where(self._curved, self._curvature * solution[self._above] ** 2 - solution[self._square], 0)

    def _add_tangents(self, where: Bools, at: Floats) -> None:
        terms = (self._above, 2 * self._curvature * at), (self._square, -1)
        self._lp.at_most(where, self._curvature * at**2, *terms)
