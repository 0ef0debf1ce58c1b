"""Cost and emissions without ramps or other parts: the usual repair and merit order, at each candidate's weight."""

import numpy as np

from ucbench.compiling.compiler import jit
from ucbench.evaluation.dispatch.merit_order import new_merit_workspace
from ucbench.evaluation.dispatch.weighted_sum import Pieces, WeightedTables, dispatch, new_tables, pieces_of, set_weight
from ucbench.evaluation.dispatch.weights import full_load_prices, shares_of
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.scoring.merit_order import repair_by_merit
from ucbench.evaluation.scoring.scorer import Dispatches, GeneralScorer
from ucbench.evaluation.timing import mistimed_periods
from ucbench.evaluation.workspace import copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

_LEAST_WEIGHT = 1e-9  # the emissions break ties, which keeps a unit's pieces of one price in their order


class WeightedSumScorer(GeneralScorer):
    cells_at_a_time = 1_000_000

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        cost, tonnes, self._rate = problem.tradeoff
        pieces, fleet = pieces_of(cost, tonnes), fleet_of(cost)
        self._tables = fleet, fleet_of(tonnes), pieces, new_tables(fleet, pieces, full_load_prices(cost, tonnes))

    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        batch, shares = np.not_equal(commitments, False, order="C"), shares_of(weights, self._rate, _LEAST_WEIGHT)
        (costs, tonnes, violations), above = score_batch(*self._tables, batch.view(np.uint8), shares, repair, trim)
        return Dispatches(costs, tonnes, violations, batch, above, np.zeros((len(batch), 0)))

    def bounds(self, commitments: Bools, weights: Floats, quick: bool = False) -> Floats:
        found = self.dispatch(commitments, weights)
        return found.costs + self.problem.tradeoff.price_of(weights) * found.emissions


@jit
def score_batch(
    cost: Fleet,
    tonnes: Fleet,
    pieces: Pieces,
    tables: WeightedTables,
    batch: Bits,
    shares: Floats,
    repair: bool,
    trim: bool,
) -> tuple[Floats, Floats]:
    """Rows of costs, emissions and violations; and the MW above p_min."""
    (count, units, periods), fleet = batch.shape, tables.fleet
    scores, above, sums = np.empty((3, count)), np.zeros((count, periods, units)), np.empty((5, periods))
    work, merit_work = new_workspace(units, periods), new_merit_workspace(periods)
    for k in np.argsort(shares[:, 1]):  # neighbouring weights need little sorting
        set_weight(cost, tonnes, pieces, tables, shares[k, 0], shares[k, 1])
        copy_bits(batch[k], work.on)
        if repair:
            repair_by_merit(fleet, tables.merit, work, merit_work, trim, batch[k])
            copy_bits(batch[k], work.on)
        fixed_tonnes, _ = recount(tonnes, work)
        fixed_cost, legal = recount(cost, work)
        dispatch(pieces, tables, work, sums, above[k])
        scores[0, k], scores[1, k] = fixed_cost + sums[0].sum(), fixed_tonnes + sums[1].sum()
        scores[2, k] = violation_of(fleet, work) + (0 if legal else max(mistimed_periods(fleet, work), 1))
    return scores, above
