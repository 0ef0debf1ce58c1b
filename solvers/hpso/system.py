"""The power system as HPSO sees it, and what it does to any set of hourly candidates.

Candidates are the columns of (units, lanes) arrays, so that each inner loop vectorises. The swarms have a
lane per hour and particle, in single precision; gbest has a lane per hour, in double.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ucbench

from ..arrays import Bools, Floats, Ints

Reals = NDArray[np.floating[Any]]


class System(NamedTuple):
    p_min: Floats
    p_max: Floats
    base_cost: Floats
    width: Floats
    price: Floats
    curvature: Floats
    priority: Ints
    min_up: Ints
    min_down: Ints
    initially_on: Bools
    initial_periods: Ints
    held_on: Ints
    held_off: Ints
    start_cost: Floats  # [unit, hours off]
    first_start_cost: Floats  # [unit, hour], for a unit that has been off since before hour 1
    shutdown_cost: Floats
    hours: Floats  # rows: demand net of the most that renewables give, net of the least, and reserve


class Tally(NamedTuple):
    """Per lane: what its hour asks, and the terms of its fitness."""

    demand: Reals
    most: Reals  # above `demand` where renewables can be curtailed
    reserve: Reals
    gap: Reals  # demand less output
    headroom: Reals
    cost: Reals
    violation: Reals  # the bracket of eq. 18, in MW²


def system_of(problem: ucbench.Problem) -> System:
    hour = np.arange(problem.shape[1])
    renewables = problem.renewable_max.sum(axis=0), problem.renewable_min.sum(axis=0)
    return System(
        problem.p_min,
        problem.p_max,
        *problem.segments,
        problem.priority,
        problem.min_up,
        problem.min_down,
        problem.initially_on,
        problem.initial_periods,
        problem.held_on,
        problem.held_off,
        start_cost=problem.startup_cost(hour),
        first_start_cost=problem.startup_cost(problem.initial_periods[:, None] + hour),
        shutdown_cost=problem.shutdown_cost,
        hours=np.vstack([problem.demand - renewables, problem.reserve]),
    )


def new_tally(system: System, lanes_per_hour: int, dtype: type) -> Tally:
    asked: Reals = system.hours.repeat(lanes_per_hour, axis=1).astype(dtype)
    return Tally(*asked, *np.zeros((4, asked.shape[1]), dtype))


@ucbench.jit(_nrt=False)
def meet_demand(system: System, on: Reals, power: Reals, tally: Tally) -> None:
    """The paper's appendix: raise units from the top of the priority order, or lower them from its foot."""
    real, gap = power.dtype.type, tally.gap
    for lane in range(len(gap)):
        gap[lane] = tally.demand[lane]
    for unit in range(len(on)):
        for lane in range(len(gap)):
            gap[lane] -= on[unit, lane] * power[unit, lane]
    for unit in system.priority:
        p_max = real(system.p_max[unit])
        for lane in range(len(gap)):
            change = on[unit, lane] * min(max(gap[lane], real(0)), p_max - power[unit, lane])
            power[unit, lane] += change
            gap[lane] -= change
    for unit in system.priority[::-1]:
        p_min = real(system.p_min[unit])
        for lane in range(len(gap)):
            change = on[unit, lane] * max(min(gap[lane], real(0)), p_min - power[unit, lane])
            power[unit, lane] += change
            gap[lane] -= change


@ucbench.jit(_nrt=False)
def assess(system: System, on: Reals, power: Reals, tally: Tally) -> None:
    """After `meet_demand`: each lane's fuel cost, and its squared violations of demand and reserve."""
    real, cost, headroom = power.dtype.type, tally.cost, tally.headroom
    cost[:] = 0
    headroom[:] = 0
    for unit in range(len(on)):
        base_cost, p_max = real(system.base_cost[unit]), real(system.p_max[unit])
        for lane in range(len(cost)):
            cost[lane] += on[unit, lane] * base_cost
            headroom[lane] += on[unit, lane] * (p_max - power[unit, lane])
        begin = real(system.p_min[unit])
        for k in range(system.width.shape[1]):
            width, price = real(system.width[unit, k]), real(system.price[unit, k])
            curvature = real(system.curvature[unit, k])
            for lane in range(len(cost) if width > 0 else 0):
                mw = min(max(power[unit, lane] - begin, real(0)), width)
                cost[lane] += on[unit, lane] * mw * (price + curvature * mw)
            begin += width
    for lane in range(len(cost)):
        unserved = max(tally.gap[lane], real(0))
        excess = max(tally.demand[lane] - tally.gap[lane] - tally.most[lane], real(0))
        no_reserve = max(tally.reserve[lane] + unserved - headroom[lane], real(0))
        tally.violation[lane] = unserved * unserved + excess * excess + no_reserve * no_reserve
