"""The dual simplex method on a dense tableau, for many bounded columns and a few rows that come one by one."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, sweeping
from ucbench.problem.arrays import Floats, Ints

_FEASIBLE = 1e-10
_LEAST_PIVOT = 1e-9
_MOST_PIVOTS = 500


class Tableau(NamedTuple):
    """Each column lies between 0 and its `size`."""

    counts: Ints  # of rows and of columns
    body: Floats
    basis: Ints  # per row
    x: Floats
    size: Floats
    reduced_cost: Floats
    way: Floats  # in which it can move: 1 at 0, -1 at its size, and 0 in the basis
    ratio: Floats  # scratch


def new_tableau(rows: int, columns: int) -> Tableau:
    return Tableau(np.zeros(2, np.int64), np.zeros((rows, columns)), np.zeros(rows, np.int64), *np.zeros((5, columns)))


@inlined
def add_column(lp: Tableau, cost: float, size: float) -> int:
    """It is in no row yet, and begins at its cheaper end."""
    column = int(lp.counts[1])
    lp.counts[1] += 1
    lp.size[column], lp.reduced_cost[column] = size, cost
    lp.x[column], lp.way[column] = (size, -1.0) if cost < 0 else (0.0, 1.0)
    for row in range(lp.counts[0] + 1):
        lp.body[row, column] = 0.0
    return column


@sweeping
def add_row(lp: Tableau, room: float, most_room: float, penalty: float) -> int:
    """The next row of `body` is filled in. `room` is what it lacks of its bound, and may be from 0 to `most_room`.

    Returns the column of that room. The next one lets the row exceed its bound, at the `penalty`.
    """
    slack, breach = add_column(lp, 0.0, most_room), add_column(lp, penalty, np.inf)
    new = lp.body[lp.counts[0]]
    new[slack], new[breach] = 1.0, -1.0
    for row in range(lp.counts[0]):
        _subtract(new, new[lp.basis[row]], lp.body[row], lp.counts[1])
    lp.basis[lp.counts[0]], lp.x[slack], lp.way[slack] = slack, room, 0.0
    lp.counts[0] += 1
    return slack


@inner
def optimise(lp: Tableau) -> bool:
    """Says whether it got there."""
    for _ in range(_MOST_PIVOTS):
        worst, excess = -1, _FEASIBLE
        for row in range(lp.counts[0]):
            column = lp.basis[row]
            if max(-lp.x[column], lp.x[column] - lp.size[column]) > excess:
                worst, excess = row, max(-lp.x[column], lp.x[column] - lp.size[column])
        if worst < 0:
            return True
        if not _leave(lp, worst):
            return False
    return False


@inner
def _leave(lp: Tableau, row: int) -> bool:
    """Bring a row's basic column to its bound: by moving the cheapest others right across, and the last one partly."""
    leaving, entries, columns = lp.basis[row], lp.body[row], lp.counts[1]
    side, target = (-1.0, 0.0) if lp.x[leaving] < 0 else (1.0, lp.size[leaving])
    for j in range(columns):
        help_ = side * lp.way[j] * entries[j]
        lp.ratio[j] = lp.way[j] * lp.reduced_cost[j] / help_ if help_ > _LEAST_PIVOT else np.inf
    while True:
        best, least = -1, np.inf
        for j in range(columns):
            if lp.ratio[j] < least:
                best, least = j, lp.ratio[j]
        if best < 0:
            return False
        step = (lp.x[leaving] - target) / entries[best]
        if abs(step) <= lp.size[best]:
            break
        _move(lp, best, lp.way[best] * lp.size[best])
        lp.way[best], lp.ratio[best] = -lp.way[best], np.inf
    _move(lp, best, step)
    lp.x[leaving], lp.way[leaving] = target, -side
    _pivot(lp, row, best)
    return True


@inlined
def _move(lp: Tableau, column: int, step: float) -> None:
    lp.x[column] += step
    for row in range(lp.counts[0]):
        lp.x[lp.basis[row]] -= lp.body[row, column] * step


@sweeping
def _pivot(lp: Tableau, row: int, column: int) -> None:
    entries, columns = lp.body[row], lp.counts[1]
    inverse = 1 / entries[column]
    for j in range(columns):
        entries[j] *= inverse
    for other in range(lp.counts[0]):
        if other != row:
            _subtract(lp.body[other], lp.body[other, column], entries, columns)
    _subtract(lp.reduced_cost, lp.reduced_cost[column], entries, columns)
    lp.basis[row], lp.way[column] = column, 0.0


@sweeping
def _subtract(target: Floats, multiple: float, source: Floats, count: int) -> None:
    if multiple != 0:
        for j in range(count):
            target[j] -= multiple * source[j]
