"""One period's expected cost: a walk up the merit order, in which each piece is paid for as often as it is needed."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.expectation.tables import Outlook
from ucbench.evaluation.fleet import Bits, Fleet, MeritOrder


@inner
def expected_cost(fleet: Fleet, merit: MeritOrder, outlook: Outlook, on: Bits, t: int) -> float:
    """Of the output above p_min, the lost load and the surplus."""
    floor = capacity = 0.0
    for unit in range(len(on)):
        floor += on[unit, t] * fleet.p_min[unit]
        capacity += on[unit, t] * fleet.p_max[unit]
    room = max(capacity - fleet.reserve[t] - floor, 0.0)
    served = floor + outlook.green_least[t] - outlook.mean[t]  # the demand that is met so far, from the mean
    cost, slope, surplus_is_paid, green_is_in = 0.0, 0.0, False, False
    for point in range(len(merit.unit)):
        price, running = merit.price[point], on[merit.unit[point], t]
        if price >= outlook.lowest_price and not surplus_is_paid:
            cost += outlook.surplus_price * (served + _beyond(outlook, t, served)[0])
            surplus_is_paid = True
        if price >= 0 and not green_is_in:
            served += outlook.green_most[t] - outlook.green_least[t]
            green_is_in = True
        if price > outlook.highest_price[t] or (green_is_in and served >= outlook.demand[t, -1]):
            break
        slope = 0.0 if merit.settled[point] else slope + running * merit.slope[point]
        span = min(merit.span[point], outlook.highest_price[t] - price)
        for width, rise in ((running * merit.jump[point], 0.0), (slope * span, 1 / max(slope, 1e-100))):
            taken = min(width, room)
            if taken > 0:
                cost += _piece(outlook, t, served if surplus_is_paid else -np.inf, taken, price, rise)
                served += taken
                room -= taken
    return float(cost + outlook.lost_load_price[t] * _beyond(outlook, t, served)[0])


@inlined
def _piece(outlook: Outlook, t: int, start: float, width: float, price: float, rise: float) -> float:
    """The expected cost of serving the demand from `start` on for `width` MW, at a price that rises by `rise` a MW."""
    if start + width <= outlook.demand[t, 0]:
        return width * (price + 0.5 * rise * width)
    excess, square = _beyond(outlook, t, start)
    excess_after, square_after = _beyond(outlook, t, start + width)
    # A piece that only rounding has left is very steep, and would magnify the rounding here.
    half_square = min(max(0.5 * (square - square_after) - width * excess_after, 0.0), 0.5 * width * width)
    return price * (excess - excess_after) + rise * half_square


@inlined
def _beyond(outlook: Outlook, t: int, level: float) -> tuple[float, float]:
    """The expected excess of the demand over a level, and its expected square."""
    demand = outlook.demand[t]
    first, last = 0, len(demand)
    if level >= demand[-1]:
        return 0.0, 0.0
    while first < last and level >= demand[0]:
        middle = (first + last) >> 1
        if demand[middle] > level:
            last = middle
        else:
            first = middle + 1
    chance, total, squares = outlook.tails[t, first, 0], outlook.tails[t, first, 1], outlook.tails[t, first, 2]
    return total - level * chance, squares - level * (2 * total - level * chance)
