"""Minimise cost @ x + curvature @ x**2, with matrix @ x = totals and 0 <= x <= size.

After S. Mehrotra, "On the implementation of a primal-dual interior point method", 1992.
"""

import math
from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.dispatch.interior.banded import (
    Matrix,
    factorise,
    substitute,
    subtract_product,
    transposed_product,
)
from ucbench.problem.arrays import Floats

_MOST_STEPS = 80
_RESIDUAL = 2e-9  # MW, in any row
_TO_THE_WALL = 0.9995  # of the longest step that stays inside


class Quadratic(NamedTuple):
    matrix: Matrix
    cost: Floats
    curvature: Floats
    size: Floats
    totals: Floats


class Point(NamedTuple):
    """Or a direction to move in."""

    x: Floats
    room: Floats  # size - x, kept apart for its digits
    floor_price: Floats  # the multiplier of x >= 0
    ceiling_price: Floats  # and of x <= size
    y: Floats  # those of the rows


class NewtonWorkspace(NamedTuple):
    factor: Floats
    weight: Floats
    residual: Floats  # of the rows
    gradient: Floats  # of the Lagrangian, without the bounds' multipliers
    floor_aim: Floats  # what x * floor_price should become, over x
    ceiling_aim: Floats
    scratch: Floats


class Memory(NamedTuple):
    """For a program of up to so many columns. Each array by row has a band of spare rows."""

    by_column: Floats
    by_row: Floats  # the first holds the rows' multipliers: a guess before, and the answer after
    factor: Floats


def new_memory(columns: int, rows: int, band: int) -> Memory:
    return Memory(np.zeros((13, columns)), np.zeros((3, rows + band)), np.zeros((rows + band, band)))


@inner
def minimise(problem: Quadratic, memory: Memory, spread: float, gap: float) -> bool:
    """Leaves x in `memory.by_column[0]`. Says whether the cost came within `gap` of the least.

    `spread` is about how much a column's cost could change from one bound to the other.
    """
    columns, (vectors, by_row, factor) = len(problem.cost), memory
    point = Point(vectors[0, :columns], vectors[1, :columns], vectors[2, :columns], vectors[3, :columns], by_row[0])
    move = Point(vectors[4, :columns], vectors[5, :columns], vectors[6, :columns], vectors[7, :columns], by_row[1])
    weight, gradient, scratch = vectors[8, :columns], vectors[9, :columns], vectors[10, :columns]
    work = NewtonWorkspace(factor, weight, by_row[2], gradient, vectors[11, :columns], vectors[12, :columns], scratch)
    _start(problem, point, move, spread)
    for _ in range(_MOST_STEPS):
        unproved = _complementarity(point, move, 0.0, 0.0)
        if _measure(problem, point, work) < _RESIDUAL and unproved < gap:
            return True
        factorise(problem.matrix, work.weight, factor)
        _aim(point, move, work, 0.0, 0.0)
        primal, dual = _find_move(problem, point, move, work)
        centring = (_complementarity(point, move, primal, dual) / unproved) ** 3
        _aim(point, move, work, max(centring * unproved, 0.01 * gap) / (2 * columns), 1.0)
        primal, dual = _find_move(problem, point, move, work)
        _advance(point, move, _TO_THE_WALL * primal, _TO_THE_WALL * dual)
    return False


@inner
def _start(problem: Quadratic, point: Point, move: Point, spread: float) -> None:
    """On the central path of the guessed multipliers: each column is the nearer to a bound, the more that pays."""
    transposed_product(problem.matrix, point.y, point.x)
    for j in range(len(point.x)):
        size = problem.size[j]
        rise = (problem.cost[j] + problem.curvature[j] * size - point.x[j]) * size
        near = 2 * spread * size / (abs(rise) + 2 * spread + math.sqrt(rise * rise + 4 * spread * spread))
        point.x[j], point.room[j] = (near, size - near) if rise > 0 else (size - near, near)
        point.floor_price[j], point.ceiling_price[j] = spread / point.x[j], spread / point.room[j]
        move.x[j] = move.room[j] = move.floor_price[j] = move.ceiling_price[j] = 0.0


@sweeping
def _measure(problem: Quadratic, point: Point, work: NewtonWorkspace) -> float:
    """Set the residuals and the weights. Returns the worst residual of a row."""
    x, room, floor_price, ceiling_price, y = point
    transposed_product(problem.matrix, y, work.gradient)
    for j in range(len(x)):
        work.gradient[j] = problem.cost[j] + 2 * problem.curvature[j] * x[j] - work.gradient[j]
        work.weight[j] = 1 / (2 * problem.curvature[j] + floor_price[j] / x[j] + ceiling_price[j] / room[j])
    for i in range(len(problem.totals)):
        work.residual[i] = problem.totals[i]
    subtract_product(problem.matrix, x, work.residual)
    worst = 0.0
    for i in range(len(y)):
        worst = max(worst, abs(work.residual[i]))
    return worst


@sweeping
def _complementarity(point: Point, move: Point, primal: float, dual: float) -> float:
    """After steps of these lengths."""
    total = 0.0
    for j in range(len(point.x)):
        total += (point.x[j] + primal * move.x[j]) * (point.floor_price[j] + dual * move.floor_price[j])
        total += (point.room[j] + primal * move.room[j]) * (point.ceiling_price[j] + dual * move.ceiling_price[j])
    return total


@sweeping
def _aim(point: Point, move: Point, work: NewtonWorkspace, product: float, correction: float) -> None:
    for j in range(len(point.x)):
        work.floor_aim[j] = (product - correction * move.x[j] * move.floor_price[j]) / point.x[j]
        work.ceiling_aim[j] = (product - correction * move.room[j] * move.ceiling_price[j]) / point.room[j]


@sweeping
def _find_move(problem: Quadratic, point: Point, move: Point, work: NewtonWorkspace) -> tuple[float, float]:
    """Newton's. Returns how far it can be followed, at most 1, by the columns and by the multipliers."""
    x, room, floor_price, ceiling_price, y = point
    for j in range(len(x)):
        move.x[j] = work.weight[j] * (work.floor_aim[j] - work.ceiling_aim[j] - work.gradient[j])
    for i in range(len(y)):
        move.y[i] = work.residual[i]
    subtract_product(problem.matrix, move.x, move.y)
    substitute(work.factor, move.y)
    transposed_product(problem.matrix, move.y, work.scratch)
    for j in range(len(x)):
        move.x[j] += work.weight[j] * work.scratch[j]
        move.room[j] = -move.x[j]
    for j in range(len(x)):
        move.floor_price[j] = work.floor_aim[j] - floor_price[j] * (1 + move.x[j] / x[j])
    for j in range(len(x)):
        move.ceiling_price[j] = work.ceiling_aim[j] - ceiling_price[j] * (1 + move.room[j] / room[j])
    primal = min(_longest_step(x, move.x), _longest_step(room, move.room))
    return primal, min(_longest_step(floor_price, move.floor_price), _longest_step(ceiling_price, move.ceiling_price))


@sweeping
def _longest_step(values: Floats, moves: Floats) -> float:
    step = 1.0
    for j in range(len(values)):
        if values[j] + step * moves[j] < 0:
            step = -values[j] / moves[j]
    return step


@sweeping
def _advance(point: Point, move: Point, primal: float, dual: float) -> None:
    for j in range(len(point.x)):
        point.x[j] += primal * move.x[j]
        point.room[j] += primal * move.room[j]
    for j in range(len(point.x)):
        point.floor_price[j] += dual * move.floor_price[j]
        point.ceiling_price[j] += dual * move.ceiling_price[j]
    for i in range(len(point.y)):
        point.y[i] += dual * move.y[i]
