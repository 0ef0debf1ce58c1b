"""Solutions for single hours, side by side in lanes, so that each inner loop vectorises.

The swarms have a lane per hour and particle, in single precision; gbest has a lane per hour, in double.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..shared.compiled import inlined, inner
from .system import System

Reals = NDArray[np.floating[Any]]


class Candidates(NamedTuple):
    on: Reals  # (units, lanes)
    power: Reals
    low: Reals  # Pmin and Pmax, with the ramps folded in
    high: Reals
    demand: Reals  # (lanes,)
    most: Reals  # above `demand` where renewables can be curtailed
    reserve: Reals
    gap: Reals  # demand less output
    short: Reals  # MW of demand and reserve that are missing
    cost: Reals
    violation: Reals  # the bracket of eq. 18, in MW²


def new_candidates(system: System, per_hour: int, dtype: type) -> Candidates:
    asked: Reals = np.repeat(system.load, per_hour, axis=1).astype(dtype)
    lanes = asked.shape[1]
    low: Reals
    high: Reals
    low, high = (np.tile(limit[:, None].astype(dtype), lanes) for limit in (system.p_min, system.p_max))
    return Candidates(np.zeros_like(low), low.copy(), low, high, *asked, *np.zeros((4, lanes), dtype))


@inlined
def meet_demand(system: System, lanes: Candidates, first: int, end: int) -> None:
    """The paper's appendix: raise units from the top of the priority order, or lower them from its foot."""
    on, power, gap, zero = lanes.on, lanes.power, lanes.gap, lanes.power.dtype.type(0)
    for lane in range(np.uint64(first), np.uint64(end)):
        gap[lane] = lanes.demand[lane]
    for unit in range(len(on)):
        for lane in range(np.uint64(first), np.uint64(end)):
            gap[lane] -= on[unit, lane] * power[unit, lane]
    for unit in system.priority:
        for lane in range(np.uint64(first), np.uint64(end)):
            change = on[unit, lane] * min(max(gap[lane], zero), lanes.high[unit, lane] - power[unit, lane])
            power[unit, lane] += change
            gap[lane] -= change
    for unit in system.priority[::-1]:
        for lane in range(np.uint64(first), np.uint64(end)):
            change = on[unit, lane] * max(min(gap[lane], zero), lanes.low[unit, lane] - power[unit, lane])
            power[unit, lane] += change
            gap[lane] -= change


@inner
def assess(system: System, lanes: Candidates) -> None:
    """After `meet_demand`: each lane's fuel cost, and its squared violations of demand and reserve."""
    on, power, cost, short, real = lanes.on, lanes.power, lanes.cost, lanes.short, lanes.power.dtype.type
    for lane in range(len(cost)):
        cost[lane], short[lane] = 0, lanes.reserve[lane] + max(lanes.gap[lane], real(0))
    for unit in range(len(on)):
        base_cost, begin = real(system.base_cost[unit]), real(system.p_min[unit])
        for lane in range(len(cost)):
            cost[lane] += on[unit, lane] * base_cost
            short[lane] -= on[unit, lane] * (lanes.high[unit, lane] - power[unit, lane])
        for k in range(system.width.shape[1]):
            width, price = real(system.width[unit, k]), real(system.price[unit, k])
            curvature = real(system.curvature[unit, k])
            if width > 0:
                for lane in range(len(cost)):
                    mw = min(max(power[unit, lane] - begin, real(0)), width)
                    cost[lane] += on[unit, lane] * mw * (price + curvature * mw)
            begin += width
    for lane in range(len(cost)):
        unserved, no_reserve = max(lanes.gap[lane], real(0)), max(short[lane], real(0))
        excess = max(lanes.demand[lane] - lanes.gap[lane] - lanes.most[lane], real(0))
        lanes.violation[lane] = unserved * unserved + excess * excess + no_reserve * no_reserve
