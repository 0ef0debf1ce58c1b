"""Exact economic dispatch without ramps: one walk up the merit order, for all periods at once."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.compiler import inner, jit
from ucbench.evaluation.kernels.tables import SLACK, Bits, Fleet, MeritOrder
from ucbench.problem.arrays import Floats


class Ledger(NamedTuple):
    """Scratch space, with a value per period."""

    floor: Floats  # the running units' p_min, summed
    capacity: Floats  # their p_max
    unserved: Floats  # MW still to be placed
    slope: Floats
    cost: Floats


@jit
def new_ledger(periods: int) -> Ledger:
    return Ledger(np.zeros(periods), np.zeros(periods), np.zeros(periods), np.zeros(periods), np.zeros(periods))


@inner
def load_minimums(fleet: Fleet, on: Bits, ledger: Ledger) -> float:
    """Put the running units at p_min, and set what is left to dispatch. Returns the MW of violation."""
    floor, capacity, unserved, _, cost = ledger
    for t in range(len(floor)):
        floor[t] = capacity[t] = unserved[t] = cost[t] = 0.0
    for unit in range(len(on)):
        p_min, p_max = fleet.p_min[unit], fleet.p_max[unit]
        base_cost, eager = fleet.base_cost[unit], fleet.eager[unit]
        for t in range(len(floor)):
            floor[t] += on[unit, t] * p_min
            capacity[t] += on[unit, t] * p_max
            cost[t] += on[unit, t] * base_cost
            unserved[t] += on[unit, t] * eager
    violation = 0.0
    for t in range(len(floor)):
        least = max(floor[t], fleet.least_output[t])
        shortfall = least + fleet.reserve[t] - capacity[t]
        excess = floor[t] - fleet.most_output[t]
        violation += (shortfall if shortfall > SLACK else 0.0) + (excess if excess > SLACK else 0.0)
        most = min(capacity[t] - fleet.reserve[t], fleet.most_output[t])
        unserved[t] = max(least, min(floor[t] + unserved[t], most)) - floor[t]
    return violation


@inner
def fuel_cost(merit: MeritOrder, on: Bits, ledger: Ledger) -> float:
    """After `load_minimums`: the least fuel cost, as the area under the supply curve."""
    _, _, unserved, slope, cost = ledger
    slope[:] = 0.0
    for point in range(len(merit.unit)):
        unit, price, span = merit.unit[point], merit.price[point], merit.span[point]
        jump, bend = merit.jump[point], merit.slope[point]
        if jump > 0:
            for t in range(len(cost)):
                taken = min(unserved[t], on[unit, t] * jump)
                unserved[t] -= taken
                cost[t] += taken * price
        elif merit.settled[point]:
            slope[:] = 0.0
        else:
            for t in range(len(cost)):
                slope[t] += on[unit, t] * bend
        if span > 0:
            for t in range(len(cost)):
                steepness = max(slope[t], 1e-100)
                taken = min(unserved[t], steepness * span)
                unserved[t] -= taken
                cost[t] += taken * (price + 0.5 * taken / steepness)
    total = 0.0
    for t in range(len(cost)):
        total += cost[t]
    return total


@jit
def outputs(fleet: Fleet, merit: MeritOrder, on: Bits) -> Floats:
    """The MW behind `fuel_cost`."""
    ledger = new_ledger(on.shape[1])
    load_minimums(fleet, on, ledger)
    power = np.zeros(on.shape)
    for t in range(on.shape[1]):
        last_point, beyond = _marginal_point(merit, on, t, ledger.unserved[t], power)
        for point in range(last_point + 1):
            rise = merit.price[last_point] - merit.price[point] + beyond
            power[merit.unit[point], t] += on[merit.unit[point], t] * merit.slope[point] * rise
        for unit in range(len(on)):
            above = min(max(power[unit, t], 0.0), fleet.p_max[unit] - fleet.p_min[unit])
            power[unit, t] = on[unit, t] * (fleet.p_min[unit] + above)
    return power


@inner
def _marginal_point(merit: MeritOrder, on: Bits, t: int, unserved: float, power: Floats) -> tuple[int, float]:
    """The point where period `t` is served, and the $/MWh beyond it. Loads the jumps on the way."""
    slope = 0.0
    for point in range(len(merit.unit)):
        unit = merit.unit[point]
        taken = min(unserved, on[unit, t] * merit.jump[point])
        power[unit, t] += taken
        unserved -= taken
        slope = 0.0 if merit.settled[point] else slope + on[unit, t] * merit.slope[point]
        if unserved <= 0:
            return point, 0.0
        if unserved < slope * merit.span[point]:
            return point, unserved / slope
        unserved -= slope * merit.span[point]
    return len(merit.unit) - 1, 0.0
