"""What a unit's program is given, and what one period costs it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import inlined
from ucbench.problem.arrays import Floats, Ints


class Market(NamedTuple):
    p_min: Floats
    base_cost: Floats
    pieces: Ints  # how many segments each unit has
    end: Floats  # [unit, segment]: where it ends
    slope: Floats  # $/MWh where it begins
    curvature: Floats
    place: NDArray[np.uint32]  # per unit: its row of `energy_price`
    energy_price: Floats  # [place, period]
    reserve_price: Floats  # (periods,), never negative
    running_price: Floats  # [unit, period]: $


@inlined
def net_cost_at_minimum(market: Market, unit: int, t: int) -> float:
    earned = market.energy_price[market.place[unit], t] * market.p_min[unit]
    return float(market.base_cost[unit] - earned - market.running_price[unit, t])


@inlined
def net_price(market: Market, unit: int, t: int) -> float:
    """What a MW of output earns, given that it takes the place of a MW of reserve."""
    return float(market.energy_price[market.place[unit], t] - market.reserve_price[t])


@inlined
def best_output(market: Market, unit: int, t: int, top: float, ceiling: float) -> tuple[float, float]:
    """The least net cost of a running unit that no other period binds, and its output."""
    net_cost, mw = net_cost_at_minimum(market, unit, t) - market.reserve_price[t] * ceiling, 0.0
    for k in range(market.pieces[unit]):
        margin, curvature = net_price(market, unit, t) - market.slope[unit, k], market.curvature[unit, k]
        if margin <= 0 or mw >= top:
            break
        more = min(market.end[unit, k], top) - mw
        if curvature > 0:
            more = min(more, margin / (2 * curvature))
        net_cost += more * (curvature * more - margin)
        mw += more
    return net_cost, mw
