"""Exact economic dispatch without ramps: one walk up the merit order, for all periods at once."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount
from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.problem import Problem


class MeritOrder(NamedTuple):
    """The points at which the supply curve bends, by rising marginal price.

    A straight piece of a fuel curve is a `jump` in output at one price. A quadratic piece adds to the
    `slope` of output against price at one point, and takes the same away at a later one.
    """

    unit: Ints
    price: Floats  # $/MWh
    jump: Floats  # MW
    slope: Floats  # MW per $/MWh
    span: Floats  # $/MWh to the next point; 0 where no quadratic piece lies between them
    settled: Bools  # no quadratic piece is open after this point


def merit_order_of(problem: Problem) -> MeritOrder:
    used = problem.segments.width > 0
    unit = np.nonzero(used)[0]
    width, first, curvature = (part[used] for part in problem.segments[1:])
    last = first + 2 * curvature * width
    # A nearly straight piece would have a slope so steep that it drowns the others in rounding.
    curved = last - first > 1e-7 * np.maximum(np.abs(first), 1)
    slope = np.divide(width, last - first, out=np.zeros_like(width), where=curved)

    price = np.concatenate([np.where(curved, first, (first + last) / 2), last[curved]])
    order = np.argsort(price, kind="stable")
    slopes = np.concatenate([slope, -slope[curved]])[order]
    settled = np.cumsum(np.sign(slopes)) == 0
    merit = MeritOrder(
        unit=np.concatenate([unit, unit[curved]])[order],
        price=price[order],
        jump=np.concatenate([np.where(curved, 0, width), np.zeros(curved.sum())])[order],
        slope=slopes,
        span=np.where(settled, 0, np.diff(price[order], append=0)),
        settled=settled,
    )
    return MeritOrder._make(map(frozen, merit))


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
        if fleet.eager[unit]:
            for t in range(len(unserved)):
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
