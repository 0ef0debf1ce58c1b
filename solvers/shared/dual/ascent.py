"""Multiplier updates by the volume algorithm.

F. Barahona and R. Anbil, "The volume algorithm: producing primal solutions with a subgradient method", 2000.
It steps along an average of past subgradients. The same average of commitments approaches the solution
of the convexified problem, which is what feasibility recovery rounds.
"""

from functools import partial

import numpy as np

import ucbench

from ..arrays import Floats
from .generation import Dual
from .guess import first_prices
from .multipliers import DualValue, dual_value

_PATIENCE = 10  # steps without a gain before the step shrinks
_SMALLEST_STEP = 1e-4


class Ascent:
    def __init__(self, problem: ucbench.Problem, start: Dual | None = None) -> None:
        self._dual_value = partial(dual_value, problem, ucbench.Relaxation(problem))
        self.multipliers = first_prices(problem)  # the best so far
        self.bound, self._direction, commitment = self._dual_value(self.multipliers)
        self.usage = commitment.astype(float)  # how much each unit runs in each period, from 0 to 1
        self._step, self._memory, self._failures = 0.1, 0.1, 0
        if start and start.mixture:
            energy, reserve = start.prices.system
            self.multipliers, self.usage = np.array([energy - reserve, reserve]), start.usage.copy()
            self.bound, self._direction, _ = self._dual_value(self.multipliers)

    @property
    def prices(self) -> Floats:
        """Of output and of reserve, at the best multipliers."""
        return np.array([self.multipliers.sum(axis=0), self.multipliers[1]])

    def step(self, best_cost: float) -> DualValue:
        """Try one set of multipliers. The distance to `best_cost` scales the step."""
        scale = max(abs(self.bound), 1.0)
        distance = min(max(best_cost - self.bound, 1e-4 * scale), 0.1 * scale)
        direction = self._direction.copy()
        direction[1, (self.multipliers[1] <= 0) & (direction[1] < 0)] = 0
        trial = self.multipliers + self._step * distance / max(np.square(direction).sum(), 1e-6) * direction
        trial[1] = np.maximum(trial[1], 0)
        response = self._dual_value(trial)

        self._blend(response)
        if response.bound > self.bound:
            self.multipliers, self.bound, self._failures = trial, response.bound, 0
            if (response.subgradient * direction).sum() >= 0:
                self._step = min(self._step * 1.5, 2.0)
        else:
            self._failures += 1
            if self._failures % _PATIENCE == 0:
                self._shrink()
        return response

    def _blend(self, response: DualValue) -> None:
        """Mix the response into the averages, in the share that makes the direction shortest."""
        change = response.subgradient - self._direction
        shortest = -(self._direction * change).sum() / max(np.square(change).sum(), 1e-12)
        share = min(max(shortest, self._memory / 10), self._memory)
        self._direction = self._direction + share * change
        self.usage += share * (response.commitment - self.usage)

    def _shrink(self) -> None:
        self._step *= 0.66
        if self._step < _SMALLEST_STEP:  # converged: shake it, so that recovery sees new commitments
            self._step, self._memory = 0.5, max(self._memory / 2, 0.01)
