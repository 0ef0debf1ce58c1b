"""Ruling out, by the dual's reduced costs, what no schedule as cheap as the best one does."""

import numpy as np

import ucbench

from ...shared.dual.columns import Prices
from ...shared.dual.regrets import regrets_at
from ...shared.effort import Effort
from .groups import Group
from .program import Running


class Fixing:
    def __init__(self, run: ucbench.Run, relaxation: ucbench.Relaxation, prices: Prices) -> None:
        response = relaxation.respond(prices.system, limit_prices=prices.limits)
        self._bound, self._on = response.bound, response.commitment
        self._regrets = regrets_at(run.problem, relaxation, prices, Effort(run, share=0.2))

    def limits(self, groups: list[Group], best_cost: float) -> Running:
        """Each unit that departs from its response adds its regret to the bound."""
        first, size = [group.units[0] for group in groups], np.array([[group.size] for group in groups])
        room = best_cost - self._bound + 1e-9 * max(abs(self._bound), 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            departures = np.fmin(np.floor(room / self._regrets[first]), size)
        return Running(np.where(self._on[first], size - departures, 0), np.where(self._on[first], size, departures))
