"""What a unit's program is given, and what one period costs it."""

from typing import NamedTuple

from ucbench.compiling.compiler import inlined
from ucbench.problem.arrays import Floats, Ints


class Market(NamedTuple):
    p_min: Floats
    base_cost: Floats
    pieces: Ints  # how many segments each unit has
    end: Floats  # [unit, segment]: where it ends
    slope: Floats  # $/MWh where it begins
    curvature: Floats
    energy_price: Floats  # (periods,)
    reserve_price: Floats  # never negative
    running_price: Floats  # [unit, period]: $


@inlined
def loss_at_minimum(market: Market, unit: int, t: int) -> float:
    return float(market.base_cost[unit] - market.energy_price[t] * market.p_min[unit] - market.running_price[unit, t])


@inlined
def net_price(market: Market, t: int) -> float:
    """What a MW of output earns, given that it takes the place of a MW of reserve."""
    return float(market.energy_price[t] - market.reserve_price[t])


@inlined
def best_output(market: Market, unit: int, t: int, top: float, ceiling: float) -> tuple[float, float]:
    """The least loss of a running unit that no other period binds, and its output."""
    loss, mw = loss_at_minimum(market, unit, t) - market.reserve_price[t] * ceiling, 0.0
    for k in range(market.pieces[unit]):
        margin, curvature = net_price(market, t) - market.slope[unit, k], market.curvature[unit, k]
        if margin <= 0 or mw >= top:
            break
        more = min(market.end[unit, k], top) - mw
        if curvature > 0:
            more = min(more, margin / (2 * curvature))
        loss += more * (curvature * more - margin)
        mw += more
    return loss, mw
