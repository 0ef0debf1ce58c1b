"""The merit order at any weight between cost and emissions, for cases without ramps or other parts. It is exact."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.dispatch.merit_order import MeritOrder, set_unserved
from ucbench.evaluation.dispatch.weights import sort_by, weigh_fleet, writable
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.workspace import Workspace
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.problem import Problem


class Pieces(NamedTuple):
    """Of all curves. Where an array has two rows, they are of the cost and of the emissions."""

    unit: Ints
    width: Floats
    price: Floats  # (2, pieces)
    curvature: Floats
    of_point: Ints  # the piece of each point of the merit order: first their beginnings, then the ends of curved ones


class WeightedTables(NamedTuple):
    """At the latest weight."""

    fleet: Fleet
    merit: MeritOrder
    order: Ints  # of the points, as `merit` has them
    prices: Floats  # by point
    slopes: Floats  # by piece: MW per $/MWh; 0 for a straight one
    full_load: Floats  # as `weigh_fleet` takes it


def pieces_of(cost: Problem, tonnes: Problem) -> Pieces:
    used = cost.segments.width > 0
    curvature = np.array([one.segments.curvature[used] for one in (cost, tonnes)])
    return Pieces(
        unit=np.ascontiguousarray(np.nonzero(used)[0]),
        width=cost.segments.width[used],
        price=np.array([one.segments.price[used] for one in (cost, tonnes)]),
        curvature=curvature,
        of_point=np.append(np.arange(used.sum()), np.flatnonzero(curvature.any(axis=0))),
    )


def new_tables(fleet: Fleet, pieces: Pieces, full_load: Floats) -> WeightedTables:
    points = len(pieces.of_point)
    merit = MeritOrder._make([np.zeros(points, np.int64), *np.zeros((4, points)), np.zeros(points, bool)])
    return WeightedTables(
        writable(fleet), merit, np.arange(points), np.zeros(points), np.zeros(len(pieces.unit)), full_load
    )


@inner
def set_weight(cost: Fleet, tonnes: Fleet, pieces: Pieces, tables: WeightedTables, dollar: float, tonne: float) -> None:
    weigh_fleet(cost, tonnes, tables.fleet, tables.full_load, dollar, tonne)
    _price_points(pieces, tables, dollar, tonne)
    sort_by(tables.order, tables.prices)
    _lay_out(pieces, tables)


@inlined
def _price_points(pieces: Pieces, tables: WeightedTables, dollar: float, tonne: float) -> None:
    """As `merit_order_of` and `fleet_of` do."""
    tables.fleet.eager[:] = 0.0
    for point in range(len(pieces.of_point)):
        piece = pieces.of_point[point]
        width, first = pieces.width[piece], dollar * pieces.price[0, piece] + tonne * pieces.price[1, piece]
        rise = 2 * width * (dollar * pieces.curvature[0, piece] + tonne * pieces.curvature[1, piece])
        slope = width / rise if rise > 1e-7 * max(abs(first), 1.0) else 0.0
        if point == piece:
            tables.slopes[piece], tables.prices[point] = slope, first if slope else first + rise / 2
            if tables.prices[point] < 0:
                tables.fleet.eager[pieces.unit[piece]] += min(-first * slope, width) if slope else width
        else:
            tables.prices[point] = first + rise


@inlined
def _lay_out(pieces: Pieces, tables: WeightedTables) -> None:
    merit, still_open = tables.merit, 0
    for k in range(len(tables.order)):
        point = tables.order[k]
        piece = pieces.of_point[point]
        slope, sign = tables.slopes[piece], 1 if point == piece else -1
        still_open += sign if slope else 0
        merit.unit[k], merit.price[k], merit.slope[k] = pieces.unit[piece], tables.prices[point], sign * slope
        merit.jump[k] = pieces.width[piece] if point == piece and not slope else 0.0
        merit.settled[k] = still_open == 0
        merit.span[k] = tables.prices[tables.order[k + 1]] - tables.prices[point] if still_open else 0.0


@inner
def dispatch(pieces: Pieces, tables: WeightedTables, work: Workspace, sums: Floats, above: Floats) -> None:
    """Fills `above`, and the first two rows of `sums` with its cost and emissions by period. Three more are scratch."""
    on, merit = work.on, tables.merit
    costs, tonnes, marginal, unserved, slope = sums[0], sums[1], sums[2], sums[3], sums[4]
    set_unserved(tables.fleet, work, unserved)
    slope[:], costs[:], tonnes[:], marginal[:] = 0.0, 0.0, 0.0, -np.inf
    for k in range(len(merit.unit)):
        unit, jump = merit.unit[k], merit.jump[k]
        if jump > 0:
            for t in range(len(costs)):
                taken = min(unserved[t], on[unit, t] * jump)
                unserved[t] -= taken
                _load(pieces, tables.order[k], t, taken, sums, above)
        elif merit.settled[k]:
            slope[:] = 0.0
        else:
            for t in range(len(costs)):
                slope[t] += on[unit, t] * merit.slope[k]
        if merit.span[k] > 0:
            _climb(merit.price[k], merit.span[k], slope, unserved, marginal)
    for piece in range(len(pieces.unit)):
        unit, first, steepness = pieces.unit[piece], tables.prices[piece], tables.slopes[piece]
        if steepness:
            for t in range(len(costs)):
                mw = on[unit, t] * min(max((marginal[t] - first) * steepness, 0.0), pieces.width[piece])
                _load(pieces, piece, t, mw, sums, above)


@inlined
def _climb(price: float, span: float, slope: Floats, unserved: Floats, marginal: Floats) -> None:
    """Raise each period's marginal price along the curved pieces, as far as the next point."""
    for t in range(len(slope)):
        steepness = max(slope[t], 1e-100)
        taken = min(unserved[t], steepness * span)
        marginal[t] = price + taken / steepness if unserved[t] > 0 else marginal[t]
        unserved[t] -= taken


@inlined
def _load(pieces: Pieces, piece: int, t: int, mw: float, sums: Floats, above: Floats) -> None:
    above[t, pieces.unit[piece]] += mw
    sums[0, t] += mw * (pieces.price[0, piece] + pieces.curvature[0, piece] * mw)
    sums[1, t] += mw * (pieces.price[1, piece] + pieces.curvature[1, piece] * mw)
