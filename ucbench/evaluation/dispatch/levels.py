"""A quick plan for columns that accumulate in a level, as a store's do: one store at a time, against the supply curves.

For one store it is exact. Each step of each column is an offer to raise the level at some price. Offers stay open from
period to period. The cheapest are taken where the level would be too low, and the dearest lapse where it is too high.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.dispatch.ramps.limits import Limits, Ranges
from ucbench.evaluation.dispatch.sweep.period import PartRows, price_range
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.rules import SLACK, Load

_STEPS = 12  # of a supply curve, over the MW that all stores together can give and take


class Curves(NamedTuple):
    """Per period, the price of serving its load, in rising steps. The first and the last have no end."""

    end: Floats  # [period, step]: MW above the least that the units can give
    price: Floats
    load: Floats  # on the same scale, after the plan so far
    top: Floats  # beyond this the units give no more
    step: float  # MW, at least


class Offers(NamedTuple):
    """The open ones lie between two places, by rising price."""

    price: Floats  # per unit of the level
    amount: Floats
    column: Ints
    places: Ints
    taken_up_to: Floats  # per period: the price of the dearest offer that was taken
    lapsed_from: Floats  # and of the cheapest that lapsed


class Levels(NamedTuple):
    """The equalities' rows are those of each store in turn."""

    column: Ints  # [store, period]: that of its level, or -1
    gain: Floats  # per column: what it adds to a level; 0 for the levels themselves
    sign: Floats  # and to the supply
    wanted: Floats  # (2, columns): beyond this range each pays a penalty
    usual_most: Floats  # where that range ends at first
    curves: Curves
    offers: Offers


def levels_of(linear: LinearParts, pieces: int) -> Levels:
    """It has no stores if there are other equalities too, or if a level's gains have a minimum."""
    periods, count = linear.supply.shape
    has_minimum = (abs(linear.supply) @ (linear.columns.low * linear.tied)).any()
    column = linear.levels if linear.levels.size == len(linear.totals) and not has_minimum else linear.levels[:0]
    gain = np.where(np.isin(np.arange(count), column), 0, -np.ones(len(linear.totals)) @ linear.equalities)
    step = float((abs(linear.supply) @ (linear.columns.high * linear.tied)).max()) / _STEPS
    steps = pieces + 4 if column.size else 0
    most = periods * int(np.diff(linear.equalities.indptr).max(initial=0)) * (min(steps, _STEPS) + 10)
    curves = Curves(np.zeros((periods, steps)), np.zeros((periods, steps)), np.zeros(periods), np.zeros(periods), step)
    offers = Offers(
        np.zeros(most),
        np.zeros(most),
        np.zeros(most, np.int64),
        np.zeros(2, np.int64),
        np.zeros(periods),
        np.zeros(periods),
    )
    return Levels(
        column, gain, np.ones(periods) @ linear.supply, np.zeros((2, count)), linear.columns.high.copy(), curves, offers
    )


@inner
def lay_out_curves(curves: Curves, rows: PartRows, limits: Limits, ranges: Ranges, load: Load, floor: Floats) -> None:
    """With no store in use. The ramps between periods are relaxed."""
    for t in range(len(curves.load)):
        top, bottom, lowest, room = ranges.top[t], ranges.bottom[t], 0.0, -load.reserve[t]
        for unit in range(len(top)):
            lowest += min(bottom[unit], top[unit])
            room += ranges.roof[t, unit]
        least_price, most_price = price_range(rows, t)
        curves.load[t], curves.end[t, 0], curves.price[t, 0] = load.most[t] - floor[t] - lowest, 0.0, least_price
        room, renewables, step, mw, cost = room - lowest, load.most[t] - load.least[t], 0, 0.0, 0.0
        for piece in range(len(limits.piece_unit)):
            unit, price = limits.piece_unit[piece], min(max(limits.piece_price[piece], least_price), most_price)
            if price >= 0 and renewables > 0:
                step = _add_step(curves, t, _add_step(curves, t, step, mw, cost), renewables, 0.0)
                renewables = mw = cost = 0.0
            size = max(
                min(min(limits.piece_end[piece], top[unit]) - max(limits.piece_begin[piece], bottom[unit]), room), 0.0
            )
            room, mw, cost = room - size, mw + size, cost + size * price
            if mw >= curves.step:
                step, mw, cost = _add_step(curves, t, step, mw, cost), 0.0, 0.0
        step = _add_step(curves, t, _add_step(curves, t, step, mw, cost), renewables, 0.0)
        curves.top[t], curves.end[t, step + 1], curves.price[t, step + 1] = curves.end[t, step], np.inf, most_price


@inner
def is_short(curves: Curves) -> bool:
    """Whether the plan leaves some period's load beyond the units' range."""
    beyond = 0.0
    for t in range(len(curves.load)):
        beyond = max(beyond, curves.load[t] - curves.top[t], -curves.load[t])
    return beyond > SLACK


@inlined
def _add_step(curves: Curves, t: int, last: int, mw: float, cost: float) -> int:
    if mw <= 0:
        return last
    curves.end[t, last + 1], curves.price[t, last + 1] = curves.end[t, last] + mw, cost / mw
    return last + 1


@inner
def plan_levels(levels: Levels, rows: PartRows, values: Floats, multipliers: Floats, dearest: float) -> bool:
    """Improves the `values`, which `curves.load` must allow for. Says whether every store can keep its own rules.

    A store that is just needed could be worth any price. The multipliers stay within the units' `dearest` one.
    """
    stores, periods = levels.column.shape
    for turn in range(2 * stores - 1):
        store = turn % stores
        if not _plan_store(levels, rows, store, values):
            return False
        worth = 0.0  # of a unit of the level
        for t in range(periods - 1, -1, -1):
            worth = min(max(worth, levels.offers.taken_up_to[t]), levels.offers.lapsed_from[t])
            multipliers[store * periods + t] = -min(max(worth, -dearest), dearest)
            _shift_load(levels, rows, store * periods + t, t, values, -1.0)
    return True


@inner
def _plan_store(levels: Levels, rows: PartRows, store: int, values: Floats) -> bool:
    offers, periods, level, on_offer = levels.offers, levels.column.shape[1], 0.0, 0.0
    offers.places[:] = 0
    for t in range(periods):
        row, own = store * periods + t, levels.column[store, t]
        _shift_load(levels, rows, row, t, values, 1.0)
        level += rows.totals[row]
        for k in range(rows.equalities.start[row], rows.equalities.start[row + 1]):
            column = rows.equalities.place[k]
            if levels.gain[column] != 0:  # it begins at whichever end leaves the level lowest
                values[column] = rows.high[column] if levels.gain[column] < 0 else 0.0
                level += levels.gain[column] * values[column]
                on_offer += abs(levels.gain[column]) * rows.high[column]
                _make_offers(levels, rows, column, t)
        lowest, highest = (rows.low[own], rows.high[own]) if own >= 0 else (0.0, 0.0)
        if level + on_offer < lowest - SLACK / 10 or level > highest + SLACK / 10:
            return False
        taken = max(lowest - level, 0.0)
        lapsed = max(level + on_offer - highest, 0.0)
        offers.taken_up_to[t] = _take(levels, values, taken, np.inf)
        offers.lapsed_from[t] = _lapse(offers, lapsed)
        level, on_offer = level + taken, on_offer - taken - lapsed
    _take(levels, values, np.inf, 0.0)  # what pays by itself
    return True


@inlined
def _shift_load(levels: Levels, rows: PartRows, row: int, t: int, values: Floats, way: float) -> None:
    for k in range(rows.equalities.start[row], rows.equalities.start[row + 1]):
        levels.curves.load[t] += way * levels.sign[rows.equalities.place[k]] * values[rows.equalities.place[k]]


@inner
def _make_offers(levels: Levels, rows: PartRows, column: int, t: int) -> None:
    """One for each step of the supply curve that the column reaches, below, within and above its wanted range."""
    curves, sign, gain = levels.curves, levels.sign[column], levels.gain[column]
    ends = 0.0, levels.wanted[0, column], levels.wanted[1, column], rows.high[column]
    for zone in range(3):
        cost, mw = rows.cost[column] + (zone - 1) * rows.penalty / 10, ends[zone + 1] - ends[zone]
        at = curves.load[t] - max(sign * ends[zone], sign * ends[zone + 1])
        for step in range(curves.end.shape[1]):
            if mw <= 0:
                break
            size = min(curves.end[t, step] - at, mw) if sign else mw
            if size > 0:
                _insert(levels.offers, (cost - sign * curves.price[t, step]) / gain, size * abs(gain), column)
                at, mw = at + size, mw - size


@inlined
def _insert(offers: Offers, price: float, amount: float, column: int) -> None:
    first, place = offers.places[0], offers.places[1]
    offers.places[1] += 1
    while place > first and offers.price[place - 1] > price:
        offers.price[place], offers.amount[place] = offers.price[place - 1], offers.amount[place - 1]
        offers.column[place] = offers.column[place - 1]
        place -= 1
    offers.price[place], offers.amount[place], offers.column[place] = price, amount, column


@inner
def _take(levels: Levels, values: Floats, amount: float, below: float) -> float:
    """So much of the cheapest offers, if their price is `below` this. Returns the last price."""
    offers, price = levels.offers, -np.inf
    while amount > 0 and offers.places[0] < offers.places[1] and offers.price[offers.places[0]] < below:
        first = offers.places[0]
        taken, price, column = min(amount, offers.amount[first]), offers.price[first], offers.column[first]
        values[column] += taken / levels.gain[column]
        amount, offers.amount[first] = amount - taken, offers.amount[first] - taken
        offers.places[0] += offers.amount[first] <= 0
    return float(price)


@inner
def _lapse(offers: Offers, amount: float) -> float:
    """So much of the dearest offers. Returns the last price."""
    price = np.inf
    while amount > 0 and offers.places[0] < offers.places[1]:
        last = offers.places[1] - 1
        gone, price = min(amount, offers.amount[last]), offers.price[last]
        amount, offers.amount[last] = amount - gone, offers.amount[last] - gone
        offers.places[1] -= offers.amount[last] <= 0
    return float(price)
