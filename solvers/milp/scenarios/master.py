"""The master: the commitment's own rules and costs, the capacity that every scenario needs, and the cuts so far."""

import numpy as np
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

import ucbench

from ...shared.arrays import Floats, Ints
from ...shared.mixed.counts import GroupCounts
from ...shared.mixed.matrix import Matrix
from ...shared.mixed.model import model_of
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
        self._require_capacity(problem)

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

    def _require_capacity(self, problem: ucbench.Problem) -> None:
        assert problem.scenarios
        first, columns = [group.units[0] for group in self.counts.groups], self.counts.running.T
        p_min, p_max = (np.broadcast_to(mw[first], columns.shape) for mw in (problem.p_min, problem.p_max))
        demand = problem.scenarios.demand
        self._add_rows(problem.reserve, columns, p_max - p_min)
        if problem.lost_load_cost is None:
            self._add_rows(demand.max(axis=0) - problem.renewable_max.sum(axis=0) + problem.reserve, columns, p_max)
        if problem.surplus_cost is None:
            self._add_rows(problem.renewable_min.sum(axis=0) - demand.min(axis=0), columns, -p_min)

    def _add_row(self, least: float, *terms: tuple[Ints, Floats | float]) -> None:
        columns = np.concatenate([columns for columns, _ in terms])
        factors = np.concatenate([np.broadcast_to(factor, columns.shape) for columns, factor in terms])
        self._add_rows(np.array([least]), columns[None], factors[None])

    def _add_rows(self, least: Floats, columns: Ints, factors: Floats) -> None:
        starts = columns.shape[1] * np.arange(len(least) + 1)
        rows = sparse.csr_array((factors.flatten(), columns.flatten(), starts), (len(least), len(self.matrix.cost)))
        rows.eliminate_zeros()
        self.matrix.add_rows(least, rows, np.full(len(least), np.inf))
