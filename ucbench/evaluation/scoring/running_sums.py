"""Scenarios of a separable case: the periods come apart, and the running sums are exact."""

import numpy as np

from ucbench.compiling.compiler import jit
from ucbench.evaluation.dispatch.merit_order import MeritOrder
from ucbench.evaluation.dispatch.running_sums import RunningSums, merit_order_for, running_sums_of
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.repair.expected_cost import (
    CostCache,
    PeriodCosts,
    cost_periods,
    new_cache,
    switch_where_it_pays,
)
from ucbench.evaluation.repair.feasibility import restore_feasibility
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.timing import mistimed_periods, obey_timing
from ucbench.evaluation.workspace import copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Bools, Floats, frozen
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class RunningSumsScorer:
    cells_at_a_time = 200_000

    def __init__(self, problem: Problem) -> None:
        self._problem, sums = problem, running_sums_of(problem)
        self._tables = _fleet_for(problem), merit_order_for(problem, sums), sums, new_cache(*problem.shape)

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        return Evaluation(*score_batch(*self._tables, batch.view(np.uint8), repair, trim), batch)

    def schedule(self, on: Bools) -> Schedule:
        """Only its commitment counts."""
        return make_schedule(self._problem, on, on * self._problem.p_min[:, None])

    def least_cost(self, on: Bools) -> float:
        return float(self.score(on[None], False, False).costs[0])


def _fleet_for(problem: Problem) -> Fleet:
    """Its units must be able to meet every scenario, but for what lost load and surplus allow."""
    assert problem.scenarios
    least, most, _ = problem.scenarios.load(problem)
    needed, wanted = least.max(axis=0), most.min(axis=0)
    if problem.lost_load_cost is not None:
        needed = np.zeros_like(needed)
    if problem.surplus_cost is not None:
        wanted = np.full_like(wanted, problem.p_max.sum())
    return fleet_of(problem)._replace(least_output=frozen(needed), most_output=frozen(wanted))


@jit
def score_batch(
    fleet: Fleet, merit: MeritOrder, sums: RunningSums, cache: CostCache, batch: Bits, repair: bool, trim: bool
) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    count, units, horizon = batch.shape
    costs, violations, work = np.empty(count), np.empty(count), new_workspace(units, horizon)
    scratch = np.zeros(horizon, np.uint64), np.zeros(horizon), np.zeros(horizon), np.zeros(horizon, np.uint8)
    periods = PeriodCosts(merit, sums, cache, *scratch)
    for k in range(count):
        copy_bits(batch[k], work.on)
        if repair:
            for unit in range(units):
                obey_timing(fleet, unit, work.on[unit])
            restore_feasibility(fleet, work)
        cost_periods(fleet, periods, work)
        if repair and trim and violation_of(fleet, work) == 0:
            switch_where_it_pays(fleet, periods, work)
        cost, legal = recount(fleet, work)
        costs[k] = cost + periods.costs.sum()
        violations[k] = violation_of(fleet, work) + (0 if legal else max(mistimed_periods(fleet, work), 1))
        copy_bits(work.on, batch[k])
    return costs, violations
