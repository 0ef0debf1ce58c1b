"""Under ramps the compiled dispatch is quick but rough. Where it finds no way, the LP has the last word."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ucbench.evaluation.dispatch.ramps.limits import limits_of
from ucbench.evaluation.fleet import fleet_of
from ucbench.evaluation.ramps import batch as ramped
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule


class RampScorer:
    cells_at_a_time = 1_000_000

    def __init__(self, problem: Problem, exact_schedule: Callable[[Bools], Schedule | None]) -> None:
        self._problem, self._fleet, self._limits = problem, fleet_of(problem), limits_of(problem)
        self._second_opinions: dict[bytes, float] = {}  # exact costs, by packed commitment; infinite if infeasible
        self._exact = lru_cache(16)(lambda packed: exact_schedule(self._unpacked(packed)))

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        costs, violations, in_doubt = ramped.score_batch(self._fleet, self._limits, batch.view(np.uint8), repair, trim)
        for k in np.flatnonzero(in_doubt):
            cost = self._second_opinion(commitments[k] != 0)
            if cost < np.inf and not (trim and violations[k] == 0 and costs[k] < cost):
                costs[k], violations[k], batch[k] = cost, 0, commitments[k]
        return Evaluation(costs, violations, batch)

    def schedule(self, on: Bools) -> Schedule:
        exact = self._exact(_packed(on)) if self._second_opinions.get(_packed(on), np.inf) < np.inf else None
        return exact or self.quick_schedule(on)

    def least_cost(self, on: Bools) -> float:
        return ramped.examine(self._fleet, self._limits, on.view(np.uint8))[1]

    def quick_schedule(self, on: Bools) -> Schedule:
        above, *_ = ramped.examine(self._fleet, self._limits, on.view(np.uint8))
        return make_schedule(self._problem, on, on * (self._problem.p_min[:, None] + above.T))

    def _second_opinion(self, on: Bools) -> float:
        if (key := _packed(on)) not in self._second_opinions:
            schedule = self._exact(key)
            self._second_opinions[key] = np.inf if schedule is None else self._cost_of(schedule)
        return self._second_opinions[key]

    def _cost_of(self, schedule: Schedule) -> float:
        above = np.ascontiguousarray((schedule.power - self._problem.p_min[:, None]).T)  # negative where off
        return ramped.cost_of(self._fleet, self._limits, schedule.commitment.view(np.uint8), above)

    def _unpacked(self, packed: bytes) -> Bools:
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=math.prod(self._problem.shape))
        return np.asarray(bits.reshape(self._problem.shape) == 1)


def _packed(on: Bools) -> bytes:
    return np.packbits(on).tobytes()
