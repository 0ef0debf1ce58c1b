"""Cuts on one period's expected cost. Each is exact where it is made."""

from typing import NamedTuple

import numpy as np

import ucbench

from ...shared.arrays import Floats
from ..mip.groups import Group


class Cut(NamedTuple):
    """The period costs at least `constant + slopes @ running`, beyond its units' costs at p_min."""

    constant: float
    slopes: Floats  # per group


class PeriodCuts:
    """Any price of energy and of reserve in each scenario gives a cut. The marginal ones give the highest."""

    def __init__(self, problem: ucbench.Problem, groups: list[Group]) -> None:
        assert problem.scenarios
        first = [group.units[0] for group in groups]
        self._problem, self._chance = problem, problem.scenarios.probabilities
        self._load = problem.scenarios.load(problem)
        self._p_min, self._p_max = problem.p_min[first], problem.p_max[first]
        _, self._width, self._price, self._curvature = (values[first] for values in problem.segments)
        lost_load, surplus, hours = problem.lost_load_cost, problem.surplus_cost, problem.period_hours
        self._highest = np.full(problem.shape[1], np.inf) if lost_load is None else lost_load * hours
        self._lowest = -np.inf if surplus is None else -surplus * hours

        ends = self._price, self._price + 2 * self._curvature * self._width
        prices = np.unique([0, self._lowest, *self._highest, *np.ravel(ends)])
        prices = prices[np.isfinite(prices)]
        # The supply curve has two points at each price, since a straight piece makes it jump.
        self._prices = np.repeat(prices, 2)
        sides = (self._above_minimum(prices, if_tied).sum(axis=2) + self._p_min for if_tied in (0.0, 1.0))
        self._offers = np.stack(list(sides), axis=1).reshape(len(self._prices), -1)

    def at(self, t: int, running: Floats) -> Cut:
        """The cut that is highest where so many units of each group run. They may be fractions."""
        problem, least, most = self._problem, self._load.least[:, t], self._load.most[:, t]
        energy, reserve = self._marginal_prices(t, running, least, most)
        worth = energy * np.where(energy > 0, least, most) + reserve * problem.reserve[t]

        earned, which = np.unique(energy - reserve, return_inverse=True)
        above = self._above_minimum(earned, 0.0)
        net_costs = (above * (self._price - earned[:, None, None] + self._curvature * above)).sum(axis=2)
        net_costs -= np.outer(earned, self._p_min)
        slopes = np.bincount(which, self._chance) @ net_costs - (self._chance @ reserve) * self._p_max
        return Cut(float(self._chance @ worth), slopes)

    def _marginal_prices(self, t: int, running: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
        """Of energy and of reserve, by scenario. The units are to give from `least` to `most`."""
        supply, lowest, highest = self._offers @ running, self._lowest, self._highest[t]
        places = np.searchsorted(self._prices, [lowest, 0]).tolist()
        top = max(supply[-1] - self._problem.reserve[t], supply[0])
        dearest = supply[np.searchsorted(self._prices, highest, side="right") - 1]
        output = np.minimum(np.clip(supply[places[1]], least, most).clip(supply[places[0]], dearest), top)
        of_units = np.interp(output, supply, self._prices)
        energy = of_units.clip(np.where(output >= most, lowest, 0), np.where(output <= least, highest, 0))
        if highest < np.inf:
            energy[output < least] = highest
        if lowest > -np.inf:
            energy[output > most] = lowest
        return energy, np.where(output >= top, np.maximum(energy - of_units, 0), 0)

    def _above_minimum(self, prices: Floats, if_tied: float) -> Floats:
        """(prices, groups, pieces): a unit's MW. `if_tied` is its share of a straight piece at that very price."""
        margin = prices[:, None, None] - self._price
        straight = np.where(margin == 0, if_tied, margin > 0) * self._width
        curved = (margin / np.maximum(2 * self._curvature, 1e-100)).clip(0, self._width)
        return np.where(self._curvature > 0, curved, straight)
