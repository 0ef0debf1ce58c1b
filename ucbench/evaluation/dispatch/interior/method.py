"""Minimise cost @ x + curvature @ x**2, with matrix @ x = totals and 0 <= x <= size.

After S. Mehrotra, "On the implementation of a primal-dual interior point method", 1992.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner, jit, sweeping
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


class Work(NamedTuple):
    factor: Floats
    weight: Floats
    residual: Floats  # of the rows
    gradient: Floats  # of the Lagrangian, without the bounds' multipliers
    floor_aim: Floats  # what x * floor_price should become, over x
    ceiling_aim: Floats
    scratch: Floats


@jit
def minimise(problem: Quadratic, band: int, gap: float) -> tuple[Floats, Floats, bool]:
    """x, the rows' multipliers, and whether the cost came within `gap` of the least."""
    columns, rows = len(problem.cost), len(problem.totals)
    by_column, by_row = np.zeros((13, columns)), np.zeros((3, rows + band))
    point = Point(by_column[0], by_column[1], by_column[2], by_column[3], by_row[0])
    move = Point(by_column[4], by_column[5], by_column[6], by_column[7], by_row[1])
    factor = np.zeros((rows + band, band))
    work = Work(factor, by_column[8], by_row[2], by_column[9], by_column[10], by_column[11], by_column[12])
    _start(problem, point)
    for _ in range(_MOST_STEPS):
        unproved = _complementarity(point, move, 0.0, 0.0)
        if _measure(problem, point, work) < _RESIDUAL and unproved < gap:
            return point.x, point.y[:rows], True
        factorise(problem.matrix, work.weight, factor)
        _aim(point, move, work, 0.0, 0.0)
        primal, dual = _find_move(problem, point, move, work)
        centring = (_complementarity(point, move, primal, dual) / unproved) ** 3
        _aim(point, move, work, max(centring * unproved, 0.01 * gap) / (2 * columns), 1.0)
        primal, dual = _find_move(problem, point, move, work)
        _advance(point, move, _TO_THE_WALL * primal, _TO_THE_WALL * dual)
    return point.x, point.y[:rows], False


@inner
def _start(problem: Quadratic, point: Point) -> None:
    """In the middle of the box, where the bounds' multipliers balance the costs."""
    spread = 0.0
    for j in range(len(point.x)):
        spread += abs(problem.cost[j]) * problem.size[j] / len(point.x)
    for j in range(len(point.x)):
        point.x[j] = point.room[j] = problem.size[j] / 2
        slope = problem.cost[j] + problem.curvature[j] * problem.size[j]
        point.floor_price[j] = max(slope, 0.0) + spread / problem.size[j]
        point.ceiling_price[j] = max(-slope, 0.0) + spread / problem.size[j]


@sweeping
def _measure(problem: Quadratic, point: Point, work: Work) -> float:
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
def _aim(point: Point, move: Point, work: Work, product: float, correction: float) -> None:
    for j in range(len(point.x)):
        work.floor_aim[j] = (product - correction * move.x[j] * move.floor_price[j]) / point.x[j]
        work.ceiling_aim[j] = (product - correction * move.room[j] * move.ceiling_price[j]) / point.room[j]


@sweeping
def _find_move(problem: Quadratic, point: Point, move: Point, work: Work) -> tuple[float, float]:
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
