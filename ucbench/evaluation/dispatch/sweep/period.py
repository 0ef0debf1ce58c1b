"""One period's LP: the units' pieces and the parts' columns, under the balance, the reserve and broken limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.dispatch.ramps.limits import Limits
from ucbench.evaluation.dispatch.sweep.tableau import Tableau, add_column, add_row, new_tableau, optimise
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.rules import SLACK

_BROKEN = 1e-9  # MW
_NONE = -1
_MOST_ROWS = 120  # of one period's LP


class Rows(NamedTuple):
    start: NDArray[np.uint32]
    place: NDArray[np.uint32]
    value: Floats


class PartRows(NamedTuple):
    """`LinearParts`, with its limits sorted by period."""

    least: Floats
    most: Floats
    supply: Rows
    cost: Floats  # at the latest weight
    low: Floats
    high: Floats
    tied: Bools  # to other periods, by an equality
    beside_renewables: Bools
    equalities: Rows
    totals: Floats
    first_limit: Ints  # per period, and one more
    on_units: Rows  # indexed by unit
    on_columns: Rows
    bound: Floats
    penalty: float  # $ for a MW of violation


class PeriodWorkspace(NamedTuple):
    lp: Tableau
    low: Floats  # per unit, in the period at hand: MW, p_min included
    high: Floats
    power: Floats
    values: Floats  # of the parts' columns, for all periods
    priced_cost: Floats  # what they cost with the equalities priced in, for when the tied ones may move
    owner: Ints  # per column of the LP: a unit, or after the units a column of the parts, or _NONE
    factor: Floats  # scratch, by owner
    present: Ints  # per column of the parts: the LP that last had it
    held: Ints  # per row of the LP: its limit
    slack: Ints  # and the column of its room
    serial: Ints  # of the LP at hand


def part_rows(linear: LinearParts, penalty: float) -> PartRows:
    """With the limits that have been found so far."""
    (cost, low, high, _), periods = linear.columns, len(linear.least)
    output, columns, bound, period = linear.limits.take(np.argsort(linear.limits.period, kind="stable"))
    on_units = _rows_of(output)._replace(place=(output.indices // periods).astype(np.uint32))
    return PartRows(
        least=linear.least.copy(),
        most=linear.most.copy(),
        supply=_rows_of(linear.supply),
        cost=cost.copy(),
        low=low,
        high=high,
        tied=linear.tied,
        beside_renewables=linear.beside_renewables,
        equalities=_rows_of(linear.equalities),
        totals=linear.totals,
        first_limit=np.searchsorted(period, np.arange(periods + 1)),
        on_units=on_units,
        on_columns=_rows_of(columns),
        bound=bound,
        penalty=penalty,
    )


def _rows_of(matrix: sparse.csr_array) -> Rows:
    return Rows(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float))


def new_period_workspace(linear: LinearParts, limits: Limits) -> PeriodWorkspace:
    units, count, most_rows = len(limits.span), len(linear.columns.cost), _MOST_ROWS if linear.has_limits else 4
    columns = len(limits.piece_unit) + int(np.diff(linear.supply.indptr).max()) + 3 * most_rows + 4
    return PeriodWorkspace(
        lp=new_tableau(most_rows, columns),
        low=np.zeros(units),
        high=np.zeros(units),
        power=np.zeros(units),
        values=np.zeros(count),
        priced_cost=np.zeros(count),
        owner=np.zeros(columns, np.int64),
        factor=np.zeros(units + count),
        present=np.zeros(count, np.int64),
        held=np.zeros(most_rows, np.int64),
        slack=np.zeros(most_rows, np.int64),
        serial=np.zeros(1, np.int64),
    )


@inner
def solve_period(
    rows: PartRows,
    limits: Limits,
    p_min: Floats,
    work: PeriodWorkspace,
    t: int,
    most: float,
    price: float,
    weight: float,
    untie: bool,
) -> float:
    """Sets `power` and `values`, and returns the MW of violation, or NaN if it fails.

    The units may give `most` together. It starts from the dispatch at a guessed `price`, which spares most pivots.
    Costs count by `weight`. With `untie`, the tied columns may move too.
    """
    lp, units = work.lp, len(p_min)
    lp.counts[:] = 0
    work.serial[0] += 1
    work.owner[:] = _NONE
    for piece in range(len(limits.piece_unit)):
        unit = limits.piece_unit[piece]
        begin, end = p_min[unit] + limits.piece_begin[piece], p_min[unit] + limits.piece_end[piece]
        size = min(end, work.high[unit]) - max(begin, work.low[unit])
        if size > 0:
            work.owner[add_column(lp, weight * (limits.piece_price[piece] - price), size)] = unit
    for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
        column = rows.supply.place[k]
        if untie or not rows.tied[column]:
            cost = work.priced_cost[column] if rows.tied[column] else rows.cost[column]
            _take_column(rows, work, column, weight * (cost - price * rows.supply.value[k]))
    _read_out(rows, work)

    work.factor[:units] = 1.0
    _add_row(rows, work, _NONE, most - work.power.sum(), np.inf, lp.counts[1])
    shortage = add_column(lp, rows.penalty, np.inf)
    renewables = add_column(lp, -weight * price, rows.most[t] - rows.least[t])
    supplied = work.power.sum() + product(rows.supply, t, work.values) + lp.x[renewables]
    _scatter(rows.supply, t, work.factor[units:], 1.0)
    _add_row(rows, work, _NONE, rows.most[t] - supplied, 0.0, shortage)
    _scatter(rows.supply, t, work.factor[units:], 0.0)

    while optimise(lp):
        _read_out(rows, work)
        limit, room = worst_limit(rows, work, t)
        if limit < 0:
            return _violation(work, shortage)
        if lp.counts[0] + 2 > len(lp.basis):
            break
        _add_limit(rows, work, limit, room, weight)
    return np.nan


@inner
def price_range(rows: PartRows, t: int) -> tuple[float, float]:
    """The prices at which the parts' untied columns begin to absorb and to supply, as surplus and lost load do."""
    lowest, highest = -rows.penalty, rows.penalty
    for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
        column = rows.supply.place[k]
        if rows.beside_renewables[column] and not rows.tied[column]:
            if rows.supply.value[k] > 0:
                highest = min(highest, rows.cost[column])
            else:
                lowest = max(lowest, -rows.cost[column])
    return lowest, highest


@inner
def find_prices(
    rows: PartRows, work: PeriodWorkspace, t: int, price: float, of_units: Floats, of_columns: Floats
) -> None:
    """After `solve_period` from this `price`: what one more MW would save, for units and for this period's columns."""
    price -= work.lp.reduced_cost[work.slack[1]]
    of_units[:] = price
    _scatter(rows.supply, t, of_columns, price)
    for row in range(2, work.lp.counts[0]):
        worth, limit = -work.lp.reduced_cost[work.slack[row]], work.held[row]
        for k in range(rows.on_units.start[limit], rows.on_units.start[limit + 1]):
            of_units[rows.on_units.place[k]] += worth * rows.on_units.value[k]
        for k in range(rows.on_columns.start[limit], rows.on_columns.start[limit + 1]):
            of_columns[rows.on_columns.place[k]] += worth * rows.on_columns.value[k]


@inner
def paid_for(rows: PartRows, work: PeriodWorkspace) -> tuple[float, float]:
    """After `solve_period`: the MW of the parts' columns that have a price, such as lost load, and their cost."""
    mw = dollars = 0.0
    for j in range(work.lp.counts[1]):
        column = work.owner[j] - len(work.power)
        if column >= 0 and rows.cost[column] > 0 and work.lp.x[j] > SLACK:
            mw += work.lp.x[j]
            dollars += work.lp.x[j] * rows.cost[column]
    return mw, dollars


@inner
def _take_column(rows: PartRows, work: PeriodWorkspace, column: int, cost: float) -> None:
    work.present[column], work.values[column] = work.serial[0], rows.low[column]
    work.owner[add_column(work.lp, cost, rows.high[column] - rows.low[column])] = len(work.power) + column


@inner
def _add_limit(rows: PartRows, work: PeriodWorkspace, limit: int, room: float, weight: float) -> None:
    units, columns = len(work.power), rows.on_columns
    for k in range(columns.start[limit], columns.start[limit + 1]):
        if work.present[columns.place[k]] != work.serial[0] and not rows.tied[columns.place[k]]:
            _take_column(rows, work, columns.place[k], weight * rows.cost[columns.place[k]])
    work.factor[:units] = 0.0
    _scatter(rows.on_units, limit, work.factor, 1.0)
    _scatter(columns, limit, work.factor[units:], 1.0)
    _add_row(rows, work, limit, room, np.inf, work.lp.counts[1])
    _scatter(columns, limit, work.factor[units:], 0.0)


@inner
def _add_row(rows: PartRows, work: PeriodWorkspace, limit: int, room: float, most_room: float, extra: int) -> None:
    """With the factors in `work`, and 1 for the columns from `extra` on."""
    row = work.lp.counts[0]
    for j in range(work.lp.counts[1]):
        if work.owner[j] == _NONE:
            work.lp.body[row, j] = 1.0 if j >= extra else 0.0
        else:
            work.lp.body[row, j] = work.factor[work.owner[j]]
    work.held[row], work.slack[row] = limit, add_row(work.lp, room, most_room, rows.penalty)


@inner
def worst_limit(rows: PartRows, work: PeriodWorkspace, t: int) -> tuple[int, float]:
    """Of those that the LP does not hold, with its room. It is -1 if none is broken."""
    worst, least_room = _NONE, -_BROKEN
    for limit in range(rows.first_limit[t], rows.first_limit[t + 1]):
        room = rows.bound[limit] - product(rows.on_units, limit, work.power)
        room -= product(rows.on_columns, limit, work.values)
        if room < least_room and not _is_held(work, limit):
            worst, least_room = limit, room
    return worst, least_room


@inner
def _is_held(work: PeriodWorkspace, limit: int) -> bool:
    for row in range(work.lp.counts[0]):  # noqa: SIM110 (Numba compiles no generator here)
        if work.held[row] == limit:
            return True
    return False


@inner
def _read_out(rows: PartRows, work: PeriodWorkspace) -> None:
    units = len(work.power)
    for unit in range(units):
        work.power[unit] = work.low[unit]
    for j in range(work.lp.counts[1]):
        if work.owner[j] >= units:
            work.values[work.owner[j] - units] = rows.low[work.owner[j] - units] + work.lp.x[j]
        elif work.owner[j] != _NONE:
            work.power[work.owner[j]] += work.lp.x[j]


@inner
def _violation(work: PeriodWorkspace, shortage: int) -> float:
    total = work.lp.x[shortage]
    for row in range(work.lp.counts[0]):
        total += work.lp.x[work.slack[row] + 1]
    return float(total) if total > SLACK else 0.0


@sweeping
def product(rows: Rows, row: int, vector: Floats) -> float:
    total = 0.0
    for k in range(rows.start[row], rows.start[row + 1]):
        total += rows.value[k] * vector[rows.place[k]]
    return total


@inner
def _scatter(rows: Rows, row: int, target: Floats, multiple: float) -> None:
    for k in range(rows.start[row], rows.start[row + 1]):
        target[rows.place[k]] = multiple * rows.value[k]
