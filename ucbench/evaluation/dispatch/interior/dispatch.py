"""The cheapest dispatch of a commitment with the parts' columns, but without their limits, and without ramps.

Each period has a row that adds up the pieces of the units' curves, and the row of the balance. That one may be broken
at a penalty, so that there is always a solution.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ucbench.compiling.compiler import jit
from ucbench.evaluation.dispatch.interior.banded import Matrix, subtract_product
from ucbench.evaluation.dispatch.interior.method import Quadratic, minimise
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK

_PENALTY = 1e4  # times the highest price
_GAP = 1e-11  # of what the demand roughly costs
_FIXED = 1e-9  # MW: a column with less room has no interior
_LARGEST_FACTOR = 500_000_000  # entries, or 4 GB. It grows as stores² × periods, and the LP only as stores × periods


class Room(NamedTuple):
    """What a commitment leaves open, in MW."""

    floor: Floats  # (periods,): the running units' p_min
    bottom: Floats  # (units, periods), above p_min
    top: Floats
    total: Floats  # (periods,): the most above p_min that leaves the reserve


class Relaxed(NamedTuple):
    above: Floats  # (units, periods)
    values: Floats  # of the parts' columns
    violation: float  # MW


class Relaxer:
    def __init__(self, problem: Problem, linear: LinearParts) -> None:
        _, width, price, curvature = problem.segments
        periods, used = problem.shape[1], width > 0
        self._unit, self._linear = np.nonzero(used)[0], linear
        self._begin, self._width = (width.cumsum(axis=1) - width)[used][:, None], width[used][:, None]
        places = self._unit, np.arange(len(self._unit))
        self._of_units = sparse.csr_array((np.ones(len(self._unit)), places), (problem.shape[0], len(self._unit)))

        # The columns: pieces, their total, renewables, shortage, excess, and those of the parts.
        one, pieces = sparse.eye_array(periods), sparse.kron(np.ones((1, used.sum())), sparse.eye_array(periods))
        matrix = sparse.block_array(
            [
                [pieces, -one, None, None, None, None],
                [None, one, one, one, -one, linear.supply],
                [None, None, None, None, None, linear.equalities],
            ],
            format="csr",
        )
        self._pieces = slice(0, pieces.shape[1])
        self._total, _, shortage, excess = (slice(k, k + periods) for k in self._pieces.stop + periods * np.arange(4))
        self._breaches, self._parts = slice(shortage.start, excess.stop), slice(excess.stop, None)

        highest = float(np.abs(np.append(price + 2 * curvature * width, linear.columns.cost)).max()) or 1.0
        self._penalty, self._gap = (
            _PENALTY * highest,
            _GAP * max(float(np.abs(problem.merit_price) @ problem.demand), 1),
        )
        vast = problem.p_max.sum() + np.abs(linear.most) + np.abs(linear.supply) @ linear.columns.high + 1
        self._cost, self._curvature, self._low, self._high = np.zeros((4, matrix.shape[1]))
        self._cost[self._pieces], self._curvature[self._pieces] = (v[used].repeat(periods) for v in (price, curvature))
        self._cost[self._breaches] = self._penalty
        self._high[self._total.stop : excess.stop] = np.concatenate([linear.most - linear.least, vast, vast])
        self._cost[self._parts], self._low[self._parts], self._high[self._parts], _ = linear.columns

        self._order = reverse_cuthill_mckee(sparse.csr_matrix(abs(matrix) @ abs(matrix).T), symmetric_mode=True)
        self._sparse = sparse.csc_array(matrix[self._order])
        self._sparse.eliminate_zeros()
        self._sparse.sort_indices()
        start, row = self._sparse.indptr.astype(np.uint32), self._sparse.indices.astype(np.uint32)
        self._matrix = Matrix(start, row, self._sparse.data)
        filled = start[1:] > start[:-1]
        self._band = int((row[start[1:][filled] - 1] - row[start[:-1][filled]]).max()) + 1

    def dispatch(self, room: Room) -> Relaxed | None:
        """None if it can show neither that its outputs are the cheapest, nor that no outputs are feasible."""
        if self._band * len(self._order) > _LARGEST_FACTOR:
            return None
        low, high, least = self._low.copy(), self._high.copy(), room.bottom.sum(axis=0)
        low[self._pieces] = (room.bottom[self._unit] - self._begin).clip(0, self._width).ravel()
        high[self._pieces] = (room.top[self._unit] - self._begin).clip(0, self._width).ravel()
        low[self._total], high[self._total] = least, np.maximum(room.total, least)
        totals = np.concatenate([np.zeros(len(least)), self._linear.most - room.floor, self._linear.totals])[
            self._order
        ]
        problem = Quadratic(self._matrix, self._cost, self._curvature, high - low, totals)
        x, y, converged = _minimise_above(low, problem, self._band, self._gap)

        breaches = np.append(x[self._breaches], least - room.total)
        violation = float(breaches[breaches > SLACK].sum())
        sure = (least - room.total > SLACK).any() or (
            self._proves_infeasible(y, low, high, totals) if violation else converged
        )
        above = self._of_units @ x[self._pieces].reshape(-1, len(least))
        return Relaxed(above, x[self._parts], violation) if sure and np.isfinite(x).all() else None

    def _proves_infeasible(self, y: Floats, low: Floats, high: Floats, totals: Floats) -> bool:
        """The penalty may be too low to force a way out. By Farkas's lemma, `y` can show that there is none."""
        worth = y @ self._sparse
        most = np.maximum(worth * low, worth * high)
        most[self._breaches] = 0
        return bool(y @ totals - most.sum() > SLACK * np.abs(y).max())


@jit
def _minimise_above(low: Floats, problem: Quadratic, band: int, gap: float) -> tuple[Floats, Floats, bool]:
    """With each column from `low` to `low + size`. Those without room, as of units that are off, are left out."""
    matrix, free = problem.matrix, np.flatnonzero(problem.size > _FIXED)
    start, row, value = np.zeros(len(free) + 1, np.uint32), np.empty_like(matrix.row), np.empty_like(matrix.value)
    cost, curvature, size = np.empty(len(free)), np.empty(len(free)), np.empty(len(free))
    for place, j in enumerate(free):
        end = start[place]
        for k in range(matrix.start[j], matrix.start[j + 1]):
            row[end], value[end] = matrix.row[k], matrix.value[k]
            end += np.uint32(1)
        start[place + 1] = end
        cost[place] = problem.cost[j] + 2 * problem.curvature[j] * low[j]
        curvature[place], size[place] = problem.curvature[j], problem.size[j]
    totals, x = problem.totals.copy(), low.copy()
    subtract_product(matrix, low, totals)
    above, y, converged = minimise(Quadratic(Matrix(start, row, value), cost, curvature, size, totals), band, gap)
    for place, j in enumerate(free):
        x[j] += above[place]
    return x, y, converged
