"""Under ramps the compiled dispatch is quick but rough. Where it finds no way, the LP has the last word."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.evaluation.dispatch.ramps.forward import Plan, costs_of, new_plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, limits_of
from ucbench.evaluation.dispatch.ramps.proofs import least_cost_above_minimum
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.repair.decommitment import drop_surplus
from ucbench.evaluation.repair.full import repair_with
from ucbench.evaluation.repair.mending import mend, score_as_given
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Bools, Floats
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
        costs, violations, in_doubt = score_batch(self._fleet, self._limits, batch.view(np.uint8), repair, trim)
        for k in np.flatnonzero(in_doubt):
            cost = self._second_opinion(commitments[k] != 0)
            if cost < np.inf and not (trim and violations[k] == 0 and costs[k] < cost):
                costs[k], violations[k], batch[k] = cost, 0, commitments[k]
        return Evaluation(costs, violations, batch)

    def schedule(self, on: Bools) -> Schedule:
        exact = self._exact(_packed(on)) if self._second_opinions.get(_packed(on), np.inf) < np.inf else None
        return exact or self.quick_schedule(on)

    def least_cost(self, on: Bools) -> float:
        return examine(self._fleet, self._limits, on.view(np.uint8))[1]

    def quick_schedule(self, on: Bools) -> Schedule:
        above, *_ = examine(self._fleet, self._limits, on.view(np.uint8))
        return make_schedule(self._problem, on, on * (self._problem.p_min[:, None] + above.T))

    def _second_opinion(self, on: Bools) -> float:
        if (key := _packed(on)) not in self._second_opinions:
            schedule = self._exact(key)
            self._second_opinions[key] = np.inf if schedule is None else self._cost_of(schedule)
        return self._second_opinions[key]

    def _cost_of(self, schedule: Schedule) -> float:
        above = np.ascontiguousarray((schedule.power - self._problem.p_min[:, None]).T)  # negative where off
        return float(costs_of(self._fleet, self._limits, schedule.commitment[None].view(np.uint8), above[None])[0])

    def _unpacked(self, packed: bytes) -> Bools:
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=math.prod(self._problem.shape))
        return np.asarray(bits.reshape(self._problem.shape) == 1)


def _packed(on: Bools) -> bytes:
    return np.packbits(on).tobytes()


_repair = repair_with(mend)


@jit
def score_batch(fleet: Fleet, limits: Limits, batch: Bits, repair: bool, trim: bool) -> tuple[Floats, Floats, Bools]:
    """The costs and violations, and which commitments were taken for infeasible without proof.

    A repair changes `batch` in place.
    """
    costs, violations, in_doubt = np.empty(len(batch)), np.empty(len(batch)), np.zeros(len(batch), np.bool_)
    work, plan = new_workspace(batch.shape[1], batch.shape[2]), new_plan(batch.shape[1], batch.shape[2])
    for k in range(len(batch)):
        copy_bits(batch[k], work.on)
        cost = violation = np.inf
        if not repair or (recount(fleet, work)[1] and violation_of(fleet, work) == 0):
            cost, violation, in_doubt[k] = score_as_given(fleet, limits, work, plan)
        if repair and violation > 0:
            cost, violation = _repair(fleet, limits, work, plan, trim, batch[k])
        elif repair and trim:
            cost = _trim_feasible(fleet, limits, work, plan, cost, batch[k])
        costs[k], violations[k] = cost, violation
    return costs, violations, in_doubt


@inner
def _trim_feasible(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan, cost: float, out: Bits) -> float:
    """Its exact cost may be lower than our `cost`, so it is given up only for one below a bound on that."""
    bound = recount(fleet, work)[0] + least_cost_above_minimum(fleet, limits, work, plan)
    if drop_surplus(fleet, work):
        trimmed_cost, violation = mend(fleet, limits, work, plan)
        if violation == 0 and trimmed_cost < bound:
            copy_bits(work.on, out)
            return trimmed_cost
    return cost


@jit
def examine(fleet: Fleet, limits: Limits, on: Bits) -> tuple[Floats, float, float]:
    """The MW behind `score_batch`, a cost that no dispatch of this commitment undercuts, and the violation."""
    work, plan = new_workspace(on.shape[0], on.shape[1]), new_plan(on.shape[0], on.shape[1])
    copy_bits(on, work.on)
    violation = score_as_given(fleet, limits, work, plan)[1]
    return plan.above, recount(fleet, work)[0] + least_cost_above_minimum(fleet, limits, work, plan), violation
