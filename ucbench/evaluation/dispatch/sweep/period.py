"""One period's LP: the units' pieces and the parts' columns, under the balance, the reserve and broken limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.dispatch.ramps.limits import Limits
from ucbench.evaluation.dispatch.sweep.tableau import Tableau, add_column, add_row, optimise
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.rules import SLACK

_BROKEN = 1e-9  # MW
_NONE = -1


class Rows(NamedTuple):
    start: NDArray[np.uint32]
    place: NDArray[np.uint32]
    value: Floats


class System(NamedTuple):
    """`LinearParts`, with its limits sorted by period."""

    least: Floats
    most: Floats
    supply: Rows
    cost: Floats
    size: Floats
    tied: Bools  # to other periods, by an equality
    first_limit: Ints  # per period, and one more
    on_units: Rows  # indexed by unit
    on_columns: Rows
    bound: Floats
    penalty: float  # $ for a MW of violation


class Desk(NamedTuple):
    lp: Tableau
    low: Floats  # per unit, in the period at hand: MW, p_min included
    high: Floats
    power: Floats
    values: Floats  # of the parts' columns, for all periods
    owner: Ints  # per column of the LP: a unit, or after the units a column of the parts, or _NONE
    factor: Floats  # scratch, by owner
    present: Ints  # per column of the parts: the LP that last had it
    held: Ints  # per row of the LP: its limit
    slack: Ints  # and the column of its room
    serial: Ints  # of the LP at hand


@inner
def solve_period(
    system: System, limits: Limits, p_min: Floats, desk: Desk, t: int, most: float, weight: float, untie: bool
) -> float:
    """Sets `power` and `values`, and returns the MW of violation, or NaN if it fails.

    The units may give `most` together. Costs count by `weight`. With `untie`, the tied columns may move too.
    """
    lp, units = desk.lp, len(p_min)
    lp.counts[:] = 0
    desk.serial[0] += 1
    desk.owner[:] = _NONE
    for piece in range(len(limits.piece_unit)):
        unit = limits.piece_unit[piece]
        begin, end = p_min[unit] + limits.piece_begin[piece], p_min[unit] + limits.piece_end[piece]
        size = min(end, desk.high[unit]) - max(begin, desk.low[unit])
        if size > 0:
            desk.owner[add_column(lp, weight * limits.piece_price[piece], size)] = unit
    for k in range(system.supply.start[t], system.supply.start[t + 1]):
        if untie or not system.tied[system.supply.place[k]]:
            _take_column(system, desk, system.supply.place[k], weight)
    _read_out(desk)

    desk.factor[:units] = 1.0
    _add_row(system, desk, _NONE, most - desk.power.sum(), np.inf, _NONE)
    supplied = desk.power.sum() + _product(system.supply, t, desk.values)
    _scatter(system.supply, t, desk.factor[units:], 1.0)
    shortage = add_column(lp, system.penalty, np.inf)
    _add_row(system, desk, _NONE, system.most[t] - supplied, system.most[t] - system.least[t], shortage)
    _scatter(system.supply, t, desk.factor[units:], 0.0)

    while optimise(lp):
        _read_out(desk)
        limit, room = _worst_limit(system, desk, t)
        if limit == _NONE:
            return _violation(desk, shortage)
        if lp.counts[0] + 2 > len(lp.basis):
            break
        _add_limit(system, desk, limit, room, weight)
    return np.nan


@inner
def add_prices(system: System, desk: Desk, prices: Floats) -> None:
    """After `solve_period`, per unit: what one more MW from it would save, penalties included."""
    for row in range(1, desk.lp.counts[0]):
        worth = -desk.lp.reduced_cost[desk.slack[row]]
        if desk.held[row] == _NONE:
            for unit in range(len(prices)):
                prices[unit] += worth
        else:
            for k in range(system.on_units.start[desk.held[row]], system.on_units.start[desk.held[row] + 1]):
                prices[system.on_units.place[k]] += worth * system.on_units.value[k]


@inner
def paid_for(system: System, desk: Desk) -> tuple[float, float]:
    """After `solve_period`: the MW of the parts' columns that have a price, such as lost load, and their cost."""
    mw = dollars = 0.0
    for j in range(desk.lp.counts[1]):
        column = desk.owner[j] - len(desk.power)
        if column >= 0 and system.cost[column] > 0 and desk.lp.x[j] > SLACK:
            mw += desk.lp.x[j]
            dollars += desk.lp.x[j] * system.cost[column]
    return mw, dollars


@inner
def _take_column(system: System, desk: Desk, column: int, weight: float) -> None:
    desk.present[column], desk.values[column] = desk.serial[0], 0.0
    desk.owner[add_column(desk.lp, weight * system.cost[column], system.size[column])] = len(desk.power) + column


@inner
def _add_limit(system: System, desk: Desk, limit: int, room: float, weight: float) -> None:
    units, columns = len(desk.power), system.on_columns
    for k in range(columns.start[limit], columns.start[limit + 1]):
        if desk.present[columns.place[k]] != desk.serial[0] and not system.tied[columns.place[k]]:
            _take_column(system, desk, columns.place[k], weight)
    desk.factor[:units] = 0.0
    _scatter(system.on_units, limit, desk.factor, 1.0)
    _scatter(columns, limit, desk.factor[units:], 1.0)
    _add_row(system, desk, limit, room, np.inf, _NONE)
    _scatter(columns, limit, desk.factor[units:], 0.0)


@inner
def _add_row(system: System, desk: Desk, limit: int, room: float, most_room: float, extra: int) -> None:
    """With the factors on the desk, and 1 for an `extra` column."""
    row = desk.lp.counts[0]
    for j in range(desk.lp.counts[1]):
        desk.lp.body[row, j] = (j == extra) * 1.0 if desk.owner[j] == _NONE else desk.factor[desk.owner[j]]
    desk.held[row], desk.slack[row] = limit, add_row(desk.lp, room, most_room, system.penalty)


@inner
def _worst_limit(system: System, desk: Desk, t: int) -> tuple[int, float]:
    """Of those that the LP does not hold, with its room."""
    worst, least_room = _NONE, -_BROKEN
    for limit in range(system.first_limit[t], system.first_limit[t + 1]):
        room = system.bound[limit] - _product(system.on_units, limit, desk.power)
        room -= _product(system.on_columns, limit, desk.values)
        if room < least_room and not _is_held(desk, limit):
            worst, least_room = limit, room
    return worst, least_room


@inner
def _is_held(desk: Desk, limit: int) -> bool:
    for row in range(desk.lp.counts[0]):  # noqa: SIM110 (Numba compiles no generator here)
        if desk.held[row] == limit:
            return True
    return False


@inner
def _read_out(desk: Desk) -> None:
    units = len(desk.power)
    for unit in range(units):
        desk.power[unit] = desk.low[unit]
    for j in range(desk.lp.counts[1]):
        if desk.owner[j] >= units:
            desk.values[desk.owner[j] - units] = desk.lp.x[j]
        elif desk.owner[j] != _NONE:
            desk.power[desk.owner[j]] += desk.lp.x[j]


@inner
def _violation(desk: Desk, shortage: int) -> float:
    total = desk.lp.x[shortage]
    for row in range(desk.lp.counts[0]):
        total += desk.lp.x[desk.slack[row] + 1]
    return float(total) if total > SLACK else 0.0


@sweeping
def _product(rows: Rows, row: int, vector: Floats) -> float:
    total = 0.0
    for k in range(rows.start[row], rows.start[row + 1]):
        total += rows.value[k] * vector[rows.place[k]]
    return total


@inner
def _scatter(rows: Rows, row: int, target: Floats, multiple: float) -> None:
    for k in range(rows.start[row], rows.start[row + 1]):
        target[rows.place[k]] = multiple * rows.value[k]
