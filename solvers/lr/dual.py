"""The Lagrangian dual: demand and reserve are priced instead of enforced, and the units come apart."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Bools, Floats
from ..compiled import inner
from .earnings import EDGE, Curves, Stages, curves_of, new_stages, run_at_a_profit
from .unit import Paths, Timing, best_commitment, new_paths, timing_of


class Response(NamedTuple):
    """What the units choose to do at given multipliers."""

    bound: float
    subgradient: Floats  # (2, periods): MW of output and of capacity that are missing
    commitment: Bools


class Dual:
    """Multipliers are a (2, periods) array: $/MWh of output, and $/MW of running capacity (never negative)."""

    def __init__(self, problem: ucbench.Problem) -> None:
        self._problem = problem
        self._curves, self._timing = curves_of(problem), timing_of(problem)
        self._required = np.array([problem.demand, problem.demand + problem.reserve])
        self._renewables = problem.renewable_min.sum(axis=0), problem.renewable_max.sum(axis=0)

    def first_guess(self) -> Floats:
        """For output, the full-load cost per MWh of the last unit that the priority list needs."""
        problem = self._problem
        base_cost, width, price, curvature = problem.segments
        full_load = base_cost + (width * (price + curvature * width)).sum(axis=1)
        order = problem.priority
        needed = np.searchsorted(np.cumsum(problem.p_max[order]), problem.demand - self._renewables[1])
        last = order[needed.clip(max=len(order) - 1)]
        return np.array([full_load[last] / np.maximum(problem.p_max[last], 1e-9), np.zeros(len(last))])

    def respond(self, multipliers: Floats) -> Response:
        cost, supplied, commitment = _respond(self._curves, self._timing, multipliers)
        renewable = np.where(multipliers.sum(axis=0) < 0, *self._renewables)
        left = self._required - renewable
        return Response(cost + float((multipliers * left).sum()), left - supplied, commitment)

    def running_cost(self, multipliers: Floats) -> Floats:
        """Per unit and period: its fuel cost less its earnings, in mid-run."""
        loss, stages = np.zeros(self._problem.shape), new_stages(self._problem.shape[1])
        for unit in range(len(loss)):
            run_at_a_profit(self._curves, unit, 0, multipliers, stages)
            loss[unit] = stages.loss[0]
        return loss


@ucbench.jit
def _respond(curves: Curves, timing: Timing, multipliers: Floats) -> tuple[float, Floats, Bools]:
    units, periods = len(curves.p_min), multipliers.shape[1]
    on, supplied, spent = np.zeros((units, periods), np.bool_), np.zeros((2, periods)), np.zeros(periods + 1)
    stages, paths = new_stages(periods), new_paths(periods)
    total = 0.0
    for unit in range(units):
        run_at_a_profit(curves, unit, 0, multipliers, stages)
        for t in range(periods):
            spent[t + 1] = spent[t] + stages.loss[0, t]
        _price_the_ends(curves, unit, multipliers, stages, paths)
        total += best_commitment(timing, unit, spent, paths, on[unit])
        _supply(curves, timing, unit, stages, on[unit], supplied)
    return total, supplied, on


@inner
def _price_the_ends(curves: Curves, unit: int, multipliers: Floats, stages: Stages, paths: Paths) -> None:
    """What the lower ceilings add to the cost of a start, and of a stop, in each period."""
    loss, periods = stages.loss, multipliers.shape[1]
    paths.opening[:] = 0.0
    paths.closing[:] = 0.0
    for k in range(curves.rising[unit]):
        run_at_a_profit(curves, unit, 1 + k, multipliers, stages)
        for t in range(k, periods):
            paths.opening[t - k] += loss[1 + k, t] - loss[0, t]
    for k in range(curves.falling[unit]):
        run_at_a_profit(curves, unit, 1 + EDGE + k, multipliers, stages)
        for t in range(periods - 1 - k):
            paths.closing[t + 1 + k] += loss[1 + EDGE + k, t] - loss[0, t]


@inner
def _supply(curves: Curves, timing: Timing, unit: int, stages: Stages, on: Bools, supplied: Floats) -> None:
    age = EDGE if timing.initially_on[unit] else 0
    for t in range(len(on)):
        if on[t]:
            stage = 1 + age if age < curves.rising[unit] else 0
            for k in range(min(curves.falling[unit], len(on) - 1 - t)):
                if not on[t + 1 + k]:
                    stage = 1 + EDGE + k if stages.loss[1 + EDGE + k, t] >= stages.loss[stage, t] else stage
                    break
            supplied[0, t] += stages.power[stage, t]
            supplied[1, t] += stages.capacity[stage, t]
        age = (age + 1) * on[t]
