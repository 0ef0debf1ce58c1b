"""Without ramps or parts: the usual repair and merit order, on tables that are weighed anew for each candidate."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.dispatch.merit_order import MeritWorkspace, new_merit_workspace, outputs, set_unserved
from ucbench.evaluation.fleet import Bits, Fleet, MeritOrder
from ucbench.evaluation.kernels.batch import repair_by_merit
from ucbench.evaluation.repair.timing import mistimed_periods
from ucbench.evaluation.workspace import Workspace, copy_bits, new_workspace, recount, violation_of
from ucbench.problem.arrays import Floats, Ints


class Pieces(NamedTuple):
    """Of all curves. Where an array has two rows, they are of the cost and of the emissions."""

    unit: Ints
    width: Floats
    price: Floats  # (2, pieces)
    curvature: Floats
    full_load: Floats  # (2, units): per MW
    of_point: Ints  # the piece of each point of the merit order: first their beginnings, then the ends of curved ones


class Weighed(NamedTuple):
    """The tables at the latest weight, which are written over."""

    fleet: Fleet
    merit: MeritOrder
    order: Ints  # of the points, as `merit` has them
    prices: Floats  # by point
    slopes: Floats  # by piece: MW per $/MWh; 0 for a straight one
    full_load: Floats


@jit
def score_batch(
    cost: Fleet, tonnes: Fleet, pieces: Pieces, tables: Weighed, batch: Bits, shares: Floats, repair: bool, trim: bool
) -> Floats:
    """Rows of costs, emissions and violations. `shares` has what a $ and a tonne count for each candidate."""
    scores, fleet = np.empty((3, len(batch))), tables.fleet
    work, merit_work = new_workspace(batch.shape[1], batch.shape[2]), new_merit_workspace(batch.shape[2])
    sums = np.empty((3, batch.shape[2]))
    for k in np.argsort(shares[:, 1]):  # neighbouring weights need little sorting
        _weigh(cost, tonnes, pieces, tables, shares[k, 0], shares[k, 1])
        copy_bits(batch[k], work.on)
        if repair:
            repair_by_merit(fleet, tables.merit, work, merit_work, trim, batch[k])
            copy_bits(batch[k], work.on)
        fixed_tonnes, _ = recount(tonnes, work)
        fixed_cost, legal = recount(cost, work)
        _dispatch(pieces, tables, work, merit_work, sums)
        scores[0, k], scores[1, k] = fixed_cost + sums[0].sum(), fixed_tonnes + sums[1].sum()
        scores[2, k] = violation_of(fleet, work) + (0 if legal else max(mistimed_periods(fleet, work), 1))
    return scores


@jit
def outputs_at(cost: Fleet, tonnes: Fleet, pieces: Pieces, tables: Weighed, on: Bits, shares: Floats) -> Floats:
    _weigh(cost, tonnes, pieces, tables, shares[0], shares[1])
    return outputs(tables.fleet, tables.merit, on)


@inner
def _weigh(cost: Fleet, tonnes: Fleet, pieces: Pieces, tables: Weighed, dollar: float, tonne: float) -> None:
    fleet = tables.fleet
    _blend(fleet.base_cost, cost.base_cost, dollar, tonnes.base_cost, tonne)
    _blend(fleet.no_load_cost, cost.no_load_cost, dollar, tonnes.no_load_cost, tonne)
    _blend(fleet.shutdown_cost, cost.shutdown_cost, dollar, tonnes.shutdown_cost, tonne)
    _blend(fleet.start_cost, cost.start_cost, dollar, tonnes.start_cost, tonne)
    _blend(fleet.first_start_cost, cost.first_start_cost, dollar, tonnes.first_start_cost, tonne)
    _blend(tables.full_load, pieces.full_load[0], dollar, pieces.full_load[1], tonne)
    _sort(fleet.priority, tables.full_load)
    _price_points(pieces, tables, dollar, tonne)
    _sort(tables.order, tables.prices)
    _lay_out(pieces, tables)


@inlined
def _blend(target: Floats, one: Floats, share: float, other: Floats, other_share: float) -> None:
    for cell in range(target.size):
        target.flat[cell] = share * one.flat[cell] + other_share * other.flat[cell]


@inlined
def _sort(order: Ints, keys: Floats) -> None:
    """By insertion, from the last order. Ties go by place, so that the result does not depend on that."""
    for k in range(1, len(order)):
        moving, place = order[k], k
        while place > 0 and (keys[order[place - 1]], order[place - 1]) > (keys[moving], moving):
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving


@inlined
def _price_points(pieces: Pieces, tables: Weighed, dollar: float, tonne: float) -> None:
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
def _lay_out(pieces: Pieces, tables: Weighed) -> None:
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
def _dispatch(pieces: Pieces, tables: Weighed, work: Workspace, merit_work: MeritWorkspace, sums: Floats) -> None:
    """Fills `sums` by period: the cost above p_min, the emissions, and the marginal price."""
    on, merit, (unserved, slope, _) = work.on, tables.merit, merit_work
    costs, tonnes, marginal = sums[0], sums[1], sums[2]
    set_unserved(tables.fleet, work, unserved)
    slope[:], costs[:], tonnes[:], marginal[:] = 0.0, 0.0, 0.0, -np.inf
    for k in range(len(merit.unit)):
        unit, price, span, jump, bend = merit.unit[k], merit.price[k], merit.span[k], merit.jump[k], merit.slope[k]
        if jump > 0:
            cost, cost_rise, emitted, emitted_rise = _terms(pieces, tables.order[k])
            for t in range(len(costs)):
                taken = min(unserved[t], on[unit, t] * jump)
                unserved[t] -= taken
                costs[t] += taken * (cost + cost_rise * taken)
                tonnes[t] += taken * (emitted + emitted_rise * taken)
        elif merit.settled[k]:
            slope[:] = 0.0
        else:
            for t in range(len(costs)):
                slope[t] += on[unit, t] * bend
        for t in range(len(costs) if span > 0 else 0):
            steepness = max(slope[t], 1e-100)
            taken = min(unserved[t], steepness * span)
            marginal[t] = price + taken / steepness if unserved[t] > 0 else marginal[t]
            unserved[t] -= taken
    for piece in range(len(pieces.unit)):
        unit, first, steepness = pieces.unit[piece], tables.prices[piece], tables.slopes[piece]
        cost, cost_rise, emitted, emitted_rise = _terms(pieces, piece)
        width = pieces.width[piece]
        for t in range(len(costs) if steepness else 0):
            mw = on[unit, t] * min(max((marginal[t] - first) * steepness, 0.0), width)
            costs[t] += mw * (cost + cost_rise * mw)
            tonnes[t] += mw * (emitted + emitted_rise * mw)


@inlined
def _terms(pieces: Pieces, piece: int) -> tuple[float, float, float, float]:
    return pieces.price[0, piece], pieces.curvature[0, piece], pieces.price[1, piece], pieces.curvature[1, piece]
