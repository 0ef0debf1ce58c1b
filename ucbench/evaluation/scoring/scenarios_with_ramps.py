"""Scenarios under ramps: an LP for each, which is exact and slow. The repair takes its proposals from the kernels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucbench.evaluation.dispatch.exact.scenarios import Expectation, ScenarioDispatch
from ucbench.evaluation.expectation.tables import fleet_for
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.ramps import batch as ramped
from ucbench.evaluation.scoring.scenarios import ScenarioScorer
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.scoring.units_alone import UnitsAlone
from ucbench.problem.arrays import Bools, frozen
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule

_ROUNDS = 4  # of mending the commitment for the scenario that troubles it most


class Scored(NamedTuple):
    violation: float
    cost: float
    commitment: bytes
    worst: int | None  # the scenario that is infeasible, or else loses most load


class ScenarioRampScorer:
    cells_at_a_time = 1

    def __init__(self, problem: Problem) -> None:
        self._problem, self._without_ramps = problem, ScenarioScorer(problem)
        self._units, self._dispatch = UnitsAlone(problem), ScenarioDispatch(problem)
        self._scored = lru_cache(1024)(self._score_exactly)

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        scored = [self._repaired(on, trim) if repair else self._scored(on.tobytes()) for on in batch]
        costs, violations = np.array([one.cost for one in scored]), np.array([one.violation for one in scored])
        return Evaluation(costs, violations, np.array([self._unpacked(one.commitment) for one in scored]))

    def schedule(self, on: Bools) -> Schedule:
        return self._without_ramps.schedule(on)

    def least_cost(self, on: Bools) -> float:
        return self._without_ramps.least_cost(on)

    def _repaired(self, on: Bools, trim: bool) -> Scored:
        given = self._units.in_time(on)
        if not trim and not (as_given := self._scored(given.tobytes())).violation:
            return as_given
        best = self._mended(self._without_ramps.score(given[None], True, trim).commitments[0], trim)
        if not best.violation and best.cost <= self.least_cost(given):
            return best
        return min(best, self._scored(given.tobytes()))

    def _mended(self, on: Bools, trim: bool) -> Scored:
        """Ramps leave a unit less room than the expectation without them counted on."""
        best = latest = self._scored(on.tobytes())
        for _ in range(_ROUNDS):
            if latest.worst is None or not (latest.violation or (trim and latest is best)):
                break
            batch = self._unpacked(latest.commitment)[None].copy()
            ramped.score_batch(self._fleet(latest), self._units.limits, batch.view(np.uint8), True, False)
            if batch.tobytes() == latest.commitment:
                break
            latest = self._scored(batch.tobytes())
            best = min(best, latest)
        return best

    def _fleet(self, scored: Scored) -> Fleet:
        """For its worst scenario. If that only loses load, the units are asked for all of it."""
        assert self._problem.scenarios
        demand = self._problem.scenarios.demand[scored.worst]
        fleet = fleet_for(self._problem, demand, demand)
        if scored.violation:
            return fleet
        return fleet._replace(least_output=frozen(demand - self._problem.renewable_max.sum(axis=0)))

    def _score_exactly(self, commitment: bytes) -> Scored:
        on = self._unpacked(commitment).copy()
        [rough_cost], [violation], _ = self._without_ramps.score(on[None], False, False)
        found = Expectation(0.0, violation, None) if violation else self._dispatch.expectation(on)
        cost = rough_cost if found.violation else self._units.switching(on)[0] + found.cost
        return Scored(float(found.violation), float(cost), commitment, found.worst)

    def _unpacked(self, commitment: bytes) -> Bools:
        return np.frombuffer(commitment, bool).reshape(self._problem.shape)
