"""The master: the commitment's own rules and costs, the capacity that every scenario needs, and the cuts so far."""

import numpy as np
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

import ucbench

from ...shared.arrays import Floats, Ints
from ..mip.counts import GroupCounts
from ..mip.matrix import Matrix
from ..mip.model import model_of
from .period_cuts import Cut

_TANGENTS = 4


class Master:
    def __init__(self, problem: ucbench.Problem, merge: bool) -> None:
        average = problem.on_average
        with PauseGC():
            model = model_of(average, ucbench.LinearParts(average), merge, _TANGENTS)
            self.matrix = matrix = Matrix(model)
        self.counts = GroupCounts(model, matrix)
        dispatched = np.setdiff1d(np.arange(len(matrix.cost)), self.counts.committed)
        self.expected = matrix.add_columns(np.ones(problem.shape[1]))  # per period: its cost beyond p_min
        matrix.keep_rows(~matrix.rows_with(dispatched))
        matrix.cost[dispatched] = 0
        self.capacity = factors, least = _capacity(problem, [group.units[0] for group in self.counts.groups])
        for row, bounds in zip(factors, least, strict=True):
            self._add_rows(bounds, self.counts.running.T, np.tile(row, (problem.shape[1], 1)))

    def add_period_cuts(self, cuts: list[tuple[int, Cut]]) -> None:
        """Each comes with its period."""
        if not cuts:
            return
        periods = np.array([t for t, _ in cuts])
        columns = np.column_stack([self.counts.running[:, periods].T, self.expected[periods]])
        factors = np.column_stack([[-cut.slopes for _, cut in cuts], np.ones(len(cuts))])
        self._add_rows(np.array([cut.constant for _, cut in cuts]), columns, factors)

    def _add_rows(self, least: Floats, columns: Ints, factors: Floats) -> None:
        starts = columns.shape[1] * np.arange(len(least) + 1)
        rows = sparse.csr_array((factors.flatten(), columns.flatten(), starts), (len(least), len(self.matrix.cost)))
        rows.eliminate_zeros()
        self.matrix.add_rows(least, rows, np.full(len(least), np.inf))


def _capacity(problem: ucbench.Problem, units: list[int]) -> tuple[Floats, Floats]:
    """In each period, `factors @ running` must reach `least`, so that every scenario is feasible."""
    assert problem.scenarios
    p_min, p_max, load = problem.p_min[units], problem.p_max[units], problem.scenarios.load(problem)
    rows = [(p_max - p_min, problem.reserve)]
    if problem.lost_load_cost is None:
        rows.append((p_max, load.least.max(axis=0) + problem.reserve))
    if problem.surplus_cost is None:
        rows.append((-p_min, -load.most.min(axis=0)))
    return np.array([factors for factors, _ in rows]), np.array([least for _, least in rows])
