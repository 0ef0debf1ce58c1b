"""The Lagrangian dual: demand and reserve are priced instead of enforced, and the units come apart."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Bools, Floats
from .unit import Timing, best_commitment, new_paths, timing_of


class Curves(NamedTuple):
    p_min: Floats
    p_max: Floats
    base_cost: Floats
    width: Floats
    price: Floats
    curvature: Floats


class Response(NamedTuple):
    """What the units choose to do at given multipliers."""

    bound: float
    subgradient: Floats  # (2, periods): MW of output and of capacity that are missing
    commitment: Bools


class Dual:
    """Multipliers are a (2, periods) array: $/MWh of output, and $/MW of running capacity (never negative)."""

    def __init__(self, problem: ucbench.Problem) -> None:
        self._problem = problem
        self._curves = Curves(problem.p_min, problem.p_max, *problem.segments)
        self._timing = timing_of(problem)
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


@ucbench.jit
def _respond(curves: Curves, timing: Timing, multipliers: Floats) -> tuple[float, Floats, Bools]:
    units, periods = len(curves.p_min), multipliers.shape[1]
    on, supplied = np.zeros((units, periods), np.bool_), np.zeros((2, periods))
    power, spent, paths = np.zeros(periods), np.zeros(periods + 1), new_paths(periods)
    total = 0.0
    for unit in range(units):
        _run_at_a_profit(curves, unit, multipliers, power, spent[1:])
        for t in range(periods):
            spent[t + 1] += spent[t]
        total += best_commitment(timing, unit, spent, paths, on[unit])
        for t in range(periods):
            supplied[0, t] += on[unit, t] * power[t]
            supplied[1, t] += on[unit, t] * curves.p_max[unit]
    return total, supplied, on


@ucbench.jit(_nrt=False)
def _run_at_a_profit(curves: Curves, unit: int, multipliers: Floats, power: Floats, loss: Floats) -> None:
    """The unit's best output in each period if it runs, and its fuel cost less its earnings."""
    p_min, p_max = curves.p_min[unit], curves.p_max[unit]
    for t in range(len(power)):
        power[t] = p_min
        loss[t] = curves.base_cost[unit] - multipliers[0, t] * p_min - multipliers[1, t] * p_max
    for k in range(curves.width.shape[1]):
        width, price, curvature = curves.width[unit, k], curves.price[unit, k], curves.curvature[unit, k]
        for t in range(len(power) if width > 0 else 0):
            margin = multipliers[0, t] - price
            mw = 0.0 if margin <= 0 else min(margin / (2 * curvature), width)
            power[t] += mw
            loss[t] += mw * (curvature * mw - margin)
