"""Tables for a weighted sum of cost and emissions. Compiled code writes them over for each new weight."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.dispatch.ramps.limits import Limits
from ucbench.evaluation.fleet import Fleet
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.tradeoff import TOP_WEIGHT

NO_BOUND = -1e300


def shares_of(weights: Floats, exchange_rate: float, least_weight: float = 0.0) -> Floats:
    """A row for each weight: what a $ counts, and what a tonne does."""
    clipped = np.clip(weights, least_weight, TOP_WEIGHT)
    return np.column_stack([1 - clipped, clipped * exchange_rate])


def writable(fleet: Fleet) -> Fleet:
    """A copy whose costs and load may change, and whose quick bound therefore claims nothing."""
    changing = (
        "priority base_cost no_load_cost eager shutdown_cost start_cost first_start_cost least_output most_output"
    )
    return fleet._replace(**{name: getattr(fleet, name).copy() for name in changing.split()}, worth_of_demand=NO_BOUND)


def full_load_prices(cost: Problem, tonnes: Problem) -> Floats:
    """Each unit's cost and emissions per MW, and a third row for their weighted sum."""
    return np.minimum([cost.full_load_price, tonnes.full_load_price, cost.full_load_price], 1e100)


@inner
def weigh_fleet(cost: Fleet, tonnes: Fleet, fleet: Fleet, full_load: Floats, dollar: float, tonne: float) -> None:
    blend(fleet.base_cost, cost.base_cost, dollar, tonnes.base_cost, tonne)
    blend(fleet.no_load_cost, cost.no_load_cost, dollar, tonnes.no_load_cost, tonne)
    blend(fleet.shutdown_cost, cost.shutdown_cost, dollar, tonnes.shutdown_cost, tonne)
    blend(fleet.start_cost, cost.start_cost, dollar, tonnes.start_cost, tonne)
    blend(fleet.first_start_cost, cost.first_start_cost, dollar, tonnes.first_start_cost, tonne)
    blend(full_load[2], full_load[0], dollar, full_load[1], tonne)
    sort_by(fleet.priority, full_load[2])


@jit
def weigh_curves(cost: Limits, tonnes: Limits, limits: Limits, eager: Floats, dollar: float, tonne: float) -> None:
    """The pieces of `cost` must be in the order of the units' own curves, which then breaks ties."""
    blend(limits.price, cost.price, dollar, tonnes.price, tonne)
    blend(limits.curvature, cost.curvature, dollar, tonnes.curvature, tonne)
    prices = np.empty(len(cost.piece_unit))
    eager[:] = 0.0
    for piece in range(len(prices)):
        unit, segment = cost.piece_unit[piece], cost.piece_segment[piece]
        begin, end = cost.piece_begin[piece], cost.piece_end[piece]
        middle = (begin + end) / 2 - cost.begin[segment, unit]
        prices[piece] = limits.price[segment, unit] + 2 * limits.curvature[segment, unit] * middle
        if begin > 0:  # rounding must not put a unit's pieces out of order
            prices[piece] = max(prices[piece], prices[piece - 1])
        if prices[piece] < 0:
            eager[unit] = end
    for place, piece in enumerate(np.argsort(prices, kind="mergesort")):
        limits.piece_unit[place], limits.piece_price[place] = cost.piece_unit[piece], prices[piece]
        limits.piece_begin[place], limits.piece_end[place] = cost.piece_begin[piece], cost.piece_end[piece]


@inlined
def blend(target: Floats, one: Floats, share: float, other: Floats, other_share: float) -> None:
    for cell in range(target.size):
        target.flat[cell] = share * one.flat[cell] + other_share * other.flat[cell]


@inlined
def sort_by(order: Ints, keys: Floats) -> None:
    """By insertion, from the last order. Ties go by place, so that the result does not depend on that."""
    for k in range(1, len(order)):
        moving, place = order[k], k
        while place > 0 and (keys[order[place - 1]], order[place - 1]) > (keys[moving], moving):
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving
