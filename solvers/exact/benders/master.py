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
from .ramp_cuts import HorizonCut, RampCuts

_TANGENTS = 4


class Master:
    def __init__(self, problem: ucbench.Problem, merge: bool) -> None:
        average = problem.on_average
        with PauseGC():
            model = model_of(average, ucbench.LinearParts(average), merge, _TANGENTS)
            self.matrix = matrix = Matrix(model)
        self.counts = GroupCounts(model, matrix)
        blocks = [model.unit[group.name] for group in model.groups]
        matches = [matrix.columns(block.match) for block in blocks if hasattr(block, "match")]
        committed = np.concatenate([self.counts.columns.ravel(), *matches])
        self.ramp_cuts = None
        if "ramps" in problem.features:
            self.ramp_cuts = RampCuts(problem, model, self.counts.columns.ravel(), committed)

        dispatched = np.setdiff1d(np.arange(len(matrix.cost)), committed)
        self.expected = matrix.add_columns(np.ones(problem.shape[1]))  # per period: its cost beyond p_min
        if self.ramp_cuts:  # the dispatch for the mean demand stays, as a bound that knows of ramps (Jensen)
            self._add_row(0.0, (self.expected, 1.0), (dispatched, -matrix.cost[dispatched]))
        else:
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

    def add_horizon_cut(self, cut: HorizonCut, at: Floats) -> None:
        terms = (self.counts.columns.ravel(), -cut.slopes), (self.expected, float(cut.feasible))
        self._add_row(cut.value - float(cut.slopes @ at), *terms)

    def _add_row(self, least: float, *terms: tuple[Ints, Floats | float]) -> None:
        columns = np.concatenate([columns for columns, _ in terms])
        factors = np.concatenate([np.broadcast_to(factor, columns.shape) for columns, factor in terms])
        self._add_rows(np.array([least]), columns[None], factors[None])

    def _add_rows(self, least: Floats, columns: Ints, factors: Floats) -> None:
        starts = columns.shape[1] * np.arange(len(least) + 1)
        rows = sparse.csr_array((factors.flatten(), columns.flatten(), starts), (len(least), len(self.matrix.cost)))
        rows.eliminate_zeros()
        self.matrix.add_rows(least, rows, np.full(len(least), np.inf))


def _capacity(problem: ucbench.Problem, units: list[int]) -> tuple[Floats, Floats]:
    """In each period, `factors @ running` must reach `least`, so that every scenario is feasible but for ramps."""
    assert problem.scenarios
    p_min, p_max, demand = problem.p_min[units], problem.p_max[units], problem.scenarios.demand
    rows = [(p_max - p_min, problem.reserve)]
    if problem.lost_load_cost is None:
        rows.append((p_max, demand.max(axis=0) - problem.renewable_max.sum(axis=0) + problem.reserve))
    if problem.surplus_cost is None:
        rows.append((-p_min, problem.renewable_min.sum(axis=0) - demand.min(axis=0)))
    return np.array([factors for factors, _ in rows]), np.array([least for _, least in rows])
