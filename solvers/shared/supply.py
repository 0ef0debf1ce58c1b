"""Supply curves on one grid of prices, so that an hour's curve is a sum of rows and a flip changes one term."""

from typing import NamedTuple

import numpy as np

import ucbench

from .arrays import Floats, Ints

_MOST_PRICES = 256  # beyond this the grid is thinned, and hourly costs become close approximations
_RAMP_STEPS = 4  # periods after a start, and before a stop, in which a unit's lower ceiling is modelled


class Supply(NamedTuple):
    """A mode is a unit running under some ceiling. Mode 0 is a unit that is off."""

    price: Floats  # (prices,), rising; a price at which output jumps stands twice
    output: Floats  # (modes, prices): MW
    cost: Floats  # (modes, prices): $
    floor: Floats  # (modes,): MW
    capacity: Floats  # (modes,): MW, for output and reserve
    full: Ints  # (units,): the mode without ramp limits
    rising: Ints  # [unit, periods since its start]
    falling: Ints  # [unit, periods left before its stop]


def supply_of(problem: ucbench.Problem) -> Supply:
    span, up, down, first, _, last_output, _ = (limit[:, None] for limit in problem.ramps)
    steps = np.arange(_RAMP_STEPS)
    tops = np.minimum(np.hstack([span, first + steps * up, last_output + steps * down]), span)
    units = np.broadcast_to(np.arange(len(span))[:, None], tops.shape)
    modes, index = np.unique(np.column_stack([units.ravel(), tops.ravel()]), axis=0, return_inverse=True)
    index, unit, top = index.reshape(tops.shape) + 1, modes[:, 0].astype(int), modes[:, 1]

    price, after_jump = _price_grid(problem)
    base_cost, width, slope, curvature = (part[unit] for part in problem.segments)
    output, cost = (np.tile(at_minimum[:, None], len(price)) for at_minimum in (problem.p_min[unit], base_cost))
    room = (top[:, None] - (width.cumsum(axis=1) - width)).clip(0, width)
    for k in range(width.shape[1]):
        margin, bend = price - slope[:, [k]], curvature[:, [k]]
        straight = np.where((margin > 0) | ((margin == 0) & after_jump), np.inf, 0)
        mw = np.divide(margin, 2 * bend, out=straight, where=bend > 0).clip(0, room[:, [k]])
        output += mw
        cost += mw * (slope[:, [k]] + bend * mw)
    output, cost = (np.pad(table, ((1, 0), (0, 0))) for table in (output, cost))
    floor, capacity = (np.append(0, mw) for mw in (problem.p_min[unit], problem.p_min[unit] + top))
    rising, falling = (np.ascontiguousarray(part) for part in np.hsplit(index[:, 1:], 2))
    return Supply(price, output, cost, floor, capacity, index[:, 0].copy(), rising, falling)


def _price_grid(problem: ucbench.Problem) -> tuple[Floats, np.ndarray]:
    _, width, slope, curvature = problem.segments
    used = width > 0
    bends = np.concatenate([[0], slope[used], (slope + 2 * curvature * width)[used]])
    prices, jumps = np.unique(bends), np.unique(slope[used & (curvature == 0)])
    if len(prices) + len(jumps) > _MOST_PRICES:
        prices = np.unique(np.quantile(bends, np.linspace(0, 1, _MOST_PRICES), method="nearest"))
        jumps = prices[:1]
    grid = np.sort(np.concatenate([prices, jumps, prices[-1:]]))
    return grid, np.diff(grid, append=np.inf) > 0


def hourly_costs(problem: ucbench.Problem, supply: Supply, on: np.ndarray, hour: int) -> Floats:
    """The fuel cost of each (states, units) row in one hour, with a prohibitive price on any violation."""
    weights, rows = on.astype(float), np.arange(len(on))
    output, cost = weights @ supply.output[supply.full], weights @ supply.cost[supply.full]
    floor, capacity = weights @ problem.p_min, weights @ problem.p_max
    demand = np.maximum(problem.load.least[hour], floor)
    point = ((output <= demand[:, None]).sum(axis=1) - 1).clip(0, len(supply.price) - 2)
    mw, step = demand - output[rows, point], np.maximum(output[rows, point + 1] - output[rows, point], 1e-9)
    price = supply.price[point] + np.diff(supply.price)[point] * np.minimum(mw / step, 1) / 2
    short = demand + problem.reserve[hour] - capacity
    excess = floor - problem.load.most[hour]
    violation = np.maximum(short - ucbench.SLACK, 0) + np.maximum(excess - ucbench.SLACK, 0)
    return np.asarray(cost[rows, point] + mw * price + violation * 1e4 * (1 + np.abs(supply.price).max()))
