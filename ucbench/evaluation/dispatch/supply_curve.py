"""The cheapest outputs of a separable case: every running unit produces up to one marginal price.

It is plain NumPy, so that checking a commitment under scenarios compiles nothing.
"""

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem


class SupplyCurves:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        lost_load, surplus = problem.lost_load_cost, problem.surplus_cost
        self._highest = np.full(problem.shape[1], np.inf) if lost_load is None else lost_load * problem.period_hours
        self._lowest = -np.inf if surplus is None else -surplus * problem.period_hours
        self._prices = np.unique(np.concatenate([[0, self._lowest], self._highest, _bends(problem)]))
        # Per unit: its output just below and just above each price. Between two such points all move in a line.
        self._offers = np.array([self._offer(unit) for unit in range(problem.shape[0])])

    def outputs(self, on: Bools) -> Floats:
        """What cannot be met is met as nearly as it can. Periods with the same running units share one curve."""
        power = np.zeros(on.shape)
        order = np.lexsort(np.packbits(on, axis=0))
        changes = np.flatnonzero(np.diff(on[:, order]).any(axis=0)) + 1
        for periods in np.split(order, changes):
            running = np.flatnonzero(on[:, periods[0]])
            offers = self._offers[running]
            supply = offers.sum(axis=0)
            total = self._total(periods, supply)
            point = np.searchsorted(supply, total).clip(1, len(supply) - 1)
            share = (total - supply[point - 1]) / np.maximum(supply[point] - supply[point - 1], 1e-300)
            below, above = offers[:, point - 1], offers[:, point]
            power[running[:, None], periods] = below + share * (above - below)
        return power

    def _total(self, periods: Ints, supply: Floats) -> Floats:
        """Renewables cost nothing, and no unit produces at a price beyond those of lost load and surplus."""
        least, most, reserve = (mw[periods] for mw in self._problem.load)
        at_lowest, at_zero = 2 * np.searchsorted(self._prices, [self._lowest, 0])
        at_highest = 2 * np.searchsorted(self._prices, self._highest[periods])
        total = np.clip(supply[at_zero], least, most).clip(supply[at_lowest], supply[at_highest + 1])
        return np.asarray(np.minimum(total, supply[-1] - reserve).clip(supply[0]))

    def _offer(self, unit: int) -> Floats:
        problem, prices = self._problem, self._prices
        low, high, curvature = problem.p_min[unit], problem.p_max[unit], problem.fuel_quadratic[unit]
        if curvature > 0:
            first, last = _marginal_range(problem, unit)
            if first < last:
                return np.repeat(np.interp(prices, [first, last], [low, high]), 2)
        mw, slopes = _pieces(problem, unit)
        sides = np.column_stack([np.searchsorted(slopes, prices, side) for side in ("left", "right")])
        return np.asarray(mw[sides.ravel()])


def _bends(problem: Problem) -> Floats:
    """The prices at which some unit's offer changes course."""
    units = range(problem.shape[0])
    return np.concatenate([[*_pieces(problem, unit)[1], *_marginal_range(problem, unit)] for unit in units])


def _marginal_range(problem: Problem, unit: int) -> Floats:
    mw = np.array([problem.p_min[unit], problem.p_max[unit]])
    return np.asarray(problem.fuel_linear[unit] + 2 * problem.fuel_quadratic[unit] * mw)


def _pieces(problem: Problem, unit: int) -> tuple[Floats, Floats]:
    """The ends of the straight pieces of its fuel curve, and their slopes."""
    low, high, points = problem.p_min[unit], problem.p_max[unit], problem.curve_points[unit]
    if points < 2:
        return np.array([low, high]), _marginal_range(problem, unit)[:1]
    mw, dollars = problem.curve_mw[unit, :points], problem.curve_cost[unit, :points]
    return np.array([low, *mw[1:-1], high]), np.maximum.accumulate(np.diff(dollars) / np.diff(mw))
