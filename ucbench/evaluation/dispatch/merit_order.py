"""Exact economic dispatch without ramps: one walk up the merit order, for all periods at once."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.fleet import Bits, Fleet, MeritOrder
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount
from ucbench.problem.arrays import Floats


class MeritWorkspace(NamedTuple):
    """Scratch space, with a value per period."""

    unserved: Floats  # MW still to be placed
    slope: Floats
    cost: Floats


@jit
def new_merit_workspace(periods: int) -> MeritWorkspace:
    return MeritWorkspace(np.zeros(periods), np.zeros(periods), np.zeros(periods))


@inlined
def set_unserved(fleet: Fleet, work: Workspace, unserved: Floats) -> None:
    """The MW to place above the running units' p_min."""
    unserved[:] = 0.0
    for unit in range(len(work.on)):
        for t in range(len(unserved) if fleet.eager[unit] else 0):
            unserved[t] += work.on[unit, t] * fleet.eager[unit]
    for t in range(len(unserved)):
        floor, most = work.floor[t], min(work.capacity[t] - fleet.reserve[t], fleet.most_output[t])
        unserved[t] = max(floor, fleet.least_output[t], min(floor + unserved[t], most)) - floor


@inner
def fuel_cost(fleet: Fleet, merit: MeritOrder, work: Workspace, merit_work: MeritWorkspace) -> float:
    """The least cost of the output above p_min, as the area under the supply curve."""
    on, (unserved, slope, cost) = work.on, merit_work
    set_unserved(fleet, work, unserved)
    slope[:] = 0.0
    cost[:] = 0.0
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
    work, unserved = new_workspace(on.shape[0], on.shape[1]), np.zeros(on.shape[1])
    copy_bits(on, work.on)
    recount(fleet, work)
    set_unserved(fleet, work, unserved)
    power = np.zeros(on.shape)
    for t in range(on.shape[1]):
        last_point, beyond = _marginal_point(merit, on, t, unserved[t], power)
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
