"""The fuel cost as the LP's objective, and any cap on emissions as a row. Quadratic terms enter as tangents."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.dispatch.exact.units import Units
from ucbench.linear.builder import Entries
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK, Segments

MAX_ROUNDS = 200  # of tightening

_COST_GAP = 1e-10  # relative: tangents are added until they underestimate the fuel cost by less


class Cap(NamedTuple):
    """In $ at the case's exchange rate, so that its row has the size of the costs."""

    price: Floats  # of the fuel curves' segments
    curvature: Floats
    room: float  # for the output above p_min
    slack: float


def cap_of(problem: Problem, on: Bools, cap: float) -> Cap:
    assert problem.emissions
    _, tonnes, rate = problem.tradeoff
    room = cap - problem.emissions.tonnes(problem, on, on * problem.p_min[:, None])
    return Cap(
        rate * tonnes.segments.price, rate * tonnes.segments.curvature, rate * room, rate * SLACK * problem.tonne_scale
    )


class Fuel:
    def __init__(self, lp: Lp, units: Units, on: Bools, curves: Segments, cap: Cap | None) -> None:
        base_cost, width, price, curvature = curves
        pieces = [
            lp.columns(on & (width[:, [k]] > 0), price[:, [k]], 0.0, width[:, [k]]) for k in range(width.shape[1])
        ]
        lp.rows(np.zeros(on.sum()), 0.0, [(units.above[on], -1.0), *((piece[on], 1.0) for piece in pieces)])
        self._lp, self._above, self._cap = lp, units.above, cap
        self._at_minimum = np.abs(base_cost) @ on.sum(axis=1)
        # One column stands for the quadratic terms of both the cost and the emissions.
        self._curvature = curvature[:, :1] + (cap.curvature[:, :1] if cap else 0.0)
        self._curved = on & (self._curvature > 0)
        cost_share = curvature[:, :1] / np.maximum(self._curvature, 1e-300)
        self._square = lp.columns(self._curved, cost_share, 0.0, np.inf)
        if self._curved.any():
            for share in (0.25, 0.5, 0.75, 1.0):
                self._add_tangents(self._curved, share * units.top)
        if cap:
            self._emission_share, self._room = 1 - cost_share, cap.room
            self._cap_row = self._add_cap(np.array([*pieces, self._square]), np.hstack([cap.price, 1 - cost_share]))

    def tighten(self, solution: Floats) -> bool:
        """Add tangents where the quadratic terms are underestimated. Says whether the LP has changed."""
        above = solution[self._above]
        error = np.where(self._curved, self._curvature * above**2 - solution[self._square], 0)
        # HiGHS lets a row slip by 1e-7, so a smaller error cannot be cut off.
        loose = error > 2e-7
        if loose.any() and error.sum() > _COST_GAP * (abs(self._lp.highs.getObjectiveValue()) + self._at_minimum):
            self._add_tangents(loose, above)
            return True
        return self._cap is not None and self._lower_the_cap(self._cap, error)

    def _lower_the_cap(self, cap: Cap, error: Floats) -> bool:
        """By what the tangents still hide, if the true emissions exceed it."""
        emitted = self._lp.highs.getSolution().row_value[self._cap_row] + (self._emission_share * error).sum()
        if emitted <= cap.room + cap.slack:
            return False
        self._room -= 2 * (emitted - cap.room)
        self._lp.highs.changeRowBounds(self._cap_row, -np.inf, self._room)
        return True

    def _add_cap(self, columns: Ints, factors: Floats) -> int:
        """`columns` is (terms, units, periods), and `factors` (units, terms)."""
        present = columns >= 0
        values = np.broadcast_to(factors.T[:, :, None], columns.shape)[present]
        entries = Entries(values, columns[present], np.array([0, len(values)]))
        return int(self._lp.add_rows(np.array([-np.inf]), self._room, entries)[0])

    def _add_tangents(self, where: Bools, at: Floats) -> None:
        terms = (self._above, 2 * self._curvature * at), (self._square, -1)
        self._lp.at_most(where, self._curvature * at**2, *terms)
