"""The expected cost of a separable case over its scenarios. It is exact, and its time hardly depends on their number.

A period's cost is piecewise quadratic in the load. With the scenarios sorted, running sums of the load and of its
square give the mean of each piece. So one walk up the merit order pays for each piece as often as it is needed.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.dispatch.merit_order import MeritOrder, merit_order_of
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.problem.arrays import Floats, frozen
from ucbench.problem.problem import Problem

# The load on the units: a piece with a negative price displaces renewables, and any other serves what they leave.
_MOST, _LEAST = 0, 1


class RunningSums(NamedTuple):
    """The first three go by the kind of load and the period. A load counts from its mean, which keeps sums small."""

    mean: Floats
    load: Floats  # [kind, period, k], rising
    tails: Floats  # [kind, period, k, power]: probability × load ** power, summed from the k-th scenario on
    lost_load_price: Floats  # $/MW by period; 0 if the case has none
    highest_price: Floats  # at which a unit still produces
    surplus_price: float
    lowest_price: float  # below which a unit produces whatever the demand


def running_sums_of(problem: Problem) -> RunningSums:
    assert problem.scenarios
    (least, most, _), chance, periods = (
        problem.scenarios.load(problem),
        problem.scenarios.probabilities,
        problem.shape[1],
    )
    loads = np.array([most.T, least.T])
    mean, order = loads @ chance, np.argsort(loads, axis=2, kind="stable")
    load = np.take_along_axis(loads, order, axis=2) - mean[..., None]
    terms = chance[order][..., None] * load[..., None] ** np.arange(3)
    tails = np.concatenate([terms[:, :, ::-1].cumsum(axis=2)[:, :, ::-1], np.zeros((2, periods, 1, 3))], axis=2)
    lost_load, surplus, hours = problem.lost_load_cost, problem.surplus_cost, problem.period_hours
    return RunningSums(
        mean=frozen(mean),
        load=frozen(load),
        tails=frozen(tails),
        lost_load_price=np.zeros(periods) if lost_load is None else lost_load * hours,
        highest_price=np.full(periods, np.inf) if lost_load is None else lost_load * hours,
        surplus_price=(surplus or 0.0) * hours,
        lowest_price=-np.inf if surplus is None else -surplus * hours,
    )


def merit_order_for(problem: Problem, sums: RunningSums) -> MeritOrder:
    """With points where a surplus stops paying and where the renewables come in, so that no piece spans either."""
    merit = merit_order_of(problem)
    breaks = np.array([price for price in (sums.lowest_price, 0.0) if np.isfinite(price)])
    places = np.searchsorted(merit.price, breaks)
    price = np.insert(merit.price, places, breaks)
    settled = np.insert(merit.settled, places, np.append(True, merit.settled)[places])
    unit, jump, slope = (np.insert(values, places, 0) for values in (merit.unit, merit.jump, merit.slope))
    span = np.where(settled, 0, np.diff(price, append=0))
    return MeritOrder._make(map(frozen, (unit, price, jump, slope, span, settled)))


@inner
def expected_cost(fleet: Fleet, merit: MeritOrder, sums: RunningSums, on: Bits, t: int) -> float:
    """Of the output above p_min, the lost load and the surplus."""
    output = capacity = 0.0
    for unit in range(len(on)):
        output += on[unit, t] * fleet.p_min[unit]
        capacity += on[unit, t] * fleet.p_max[unit]
    room = max(capacity - fleet.reserve[t] - output, 0.0)
    cost, slope, surplus_is_paid = 0.0, 0.0, False
    for point in range(len(merit.unit)):
        price, running = merit.price[point], on[merit.unit[point], t]
        kind = _LEAST if price >= 0 else _MOST
        if price >= sums.lowest_price and not surplus_is_paid:
            level = output - sums.mean[_MOST, t]
            cost += sums.surplus_price * (level + _beyond(sums, _MOST, t, level)[0])
            surplus_is_paid = True
        if price > sums.highest_price[t] or (price >= 0 and output - sums.mean[kind, t] >= sums.load[kind, t, -1]):
            break
        slope = 0.0 if merit.settled[point] else slope + running * merit.slope[point]
        span = min(merit.span[point], sums.highest_price[t] - price)
        for width, rise in ((running * merit.jump[point], 0.0), (slope * span, 1 / max(slope, 1e-100))):
            taken = min(width, room)
            if taken > 0:
                start = output - sums.mean[kind, t] if surplus_is_paid else -np.inf
                cost += _piece(sums, kind, t, start, taken, price, rise)
                output += taken
                room -= taken
    return float(cost + sums.lost_load_price[t] * _beyond(sums, _LEAST, t, output - sums.mean[_LEAST, t])[0])


@inlined
def _piece(sums: RunningSums, kind: int, t: int, start: float, width: float, price: float, rise: float) -> float:
    """The expected cost of serving the load from `start` on for `width` MW, at a price that rises by `rise` a MW."""
    if start + width <= sums.load[kind, t, 0]:
        return width * (price + 0.5 * rise * width)
    excess, square = _beyond(sums, kind, t, start)
    excess_after, square_after = _beyond(sums, kind, t, start + width)
    # A piece that only rounding has left is very steep, and would magnify the rounding here.
    half_square = min(max(0.5 * (square - square_after) - width * excess_after, 0.0), 0.5 * width * width)
    return price * (excess - excess_after) + rise * half_square


@inlined
def _beyond(sums: RunningSums, kind: int, t: int, level: float) -> tuple[float, float]:
    """The expected excess of the load over a level, and its expected square."""
    load = sums.load[kind, t]
    first, last = 0, len(load)
    if level >= load[-1]:
        return 0.0, 0.0
    while first < last and level >= load[0]:
        middle = (first + last) >> 1
        if load[middle] > level:
            last = middle
        else:
            first = middle + 1
    chance, total, squares = sums.tails[kind, t, first, 0], sums.tails[kind, t, first, 1], sums.tails[kind, t, first, 2]
    return total - level * chance, squares - level * (2 * total - level * chance)
