"""The compiled way of weighing, which takes any weight and is exact. It is for cases without ramps or other parts."""

import numpy as np

from ucbench.evaluation.fleet import MeritOrder, fleet_of
from ucbench.evaluation.weighing.kernels import Pieces, Weighed, outputs_at, score_batch
from ucbench.evaluation.weighing.weigher import FrontEvaluation
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, in_other_units, make_schedule
from ucbench.problem.tradeoff import TOP_WEIGHT

_WEIGHED = ("priority", "base_cost", "no_load_cost", "eager", "shutdown_cost", "start_cost", "first_start_cost")
_NO_BOUND = -1e300
_LEAST_WEIGHT = 1e-9  # the emissions break ties, which keeps a unit's pieces of one price in their order


class CompiledWeigher:
    cells_at_a_time = 1_000_000

    def __init__(self, problem: Problem) -> None:
        self._scale, self._problem = problem.scale, problem.standardised
        cost, tonnes, self._rate = self._problem.tradeoff
        pieces, fleet = _pieces_of(cost, tonnes), fleet_of(cost)
        points = len(pieces.of_point)
        tables = Weighed(
            fleet._replace(**{name: getattr(fleet, name).copy() for name in _WEIGHED}, worth_of_demand=_NO_BOUND),
            MeritOrder._make([np.zeros(points, np.int64), *np.zeros((4, points)), np.zeros(points, bool)]),
            order=np.arange(points),
            prices=np.zeros(points),
            slopes=np.zeros(len(pieces.unit)),
            full_load=np.zeros(problem.shape[0]),
        )
        self._tables = fleet, fleet_of(tonnes), pieces, tables

    def score(self, commitments: Bools, weights: Floats, repair: bool, trim: bool) -> FrontEvaluation:
        batch = np.not_equal(commitments, False, order="C")
        costs, tonnes, violations = score_batch(
            *self._tables, batch.view(np.uint8), self._shares(weights), repair, trim
        )
        if self._scale == (1, 1):
            return FrontEvaluation(costs, tonnes, violations, batch)
        return FrontEvaluation(costs * self._scale.money, tonnes, violations * self._scale.power, batch)

    def schedule(self, on: Bools, weight: float) -> Schedule:
        on = np.not_equal(on, False, order="C")
        power = outputs_at(*self._tables, on.view(np.uint8), self._shares(np.array([weight]))[0])
        return in_other_units(make_schedule(self._problem, on, power), self._scale.power)

    def _shares(self, weights: Floats) -> Floats:
        shares = np.clip(weights, _LEAST_WEIGHT, TOP_WEIGHT)[:, None] * (-1.0, self._rate)
        shares[:, 0] += 1
        return np.asarray(shares)


def _pieces_of(cost: Problem, tonnes: Problem) -> Pieces:
    used = cost.segments.width > 0
    curvature = np.array([one.segments.curvature[used] for one in (cost, tonnes)])
    return Pieces(
        unit=np.ascontiguousarray(np.nonzero(used)[0]),
        width=cost.segments.width[used],
        price=np.array([one.segments.price[used] for one in (cost, tonnes)]),
        curvature=curvature,
        full_load=np.minimum([cost.full_load_price, tonnes.full_load_price], 1e100),
        of_point=np.append(np.arange(used.sum()), np.flatnonzero(curvature.any(axis=0))),
    )
