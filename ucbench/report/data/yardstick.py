"""One normalisation and one reference point for all the fronts of a case, and the indicators under them."""

from collections.abc import Sequence
from functools import cached_property

import moocore
import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.front import FrontBound

REFERENCE = 1.1  # in both objectives, where the best known front runs from 0 to 1

_STEPS = 40_000  # of the outer bound
_LEAST_EXTENT = 1e-6  # relative: a front that is narrower is a single point


class Yardstick:
    def __init__(self, best: Floats, bounds: Sequence[FrontBound]) -> None:
        """`best` is the best known front, in rows of cost and tonnes."""
        self.best, self._bounds = best, bounds
        self.ideal, size = best.min(axis=0), np.maximum(np.abs(best).max(axis=0), 1e-100)
        self.extent = np.where(np.ptp(best, axis=0) > _LEAST_EXTENT * size, np.ptp(best, axis=0), 0.01 * size)
        self.reference = self.ideal + REFERENCE * self.extent

    @cached_property
    def outer(self) -> Floats | None:
        """Points that dominate every feasible schedule short of the reference. None if the bounds leave a side open."""
        whole = [bound for bound in self._bounds if bound.cap == np.inf]
        cleanest = [(value - self.reference[0]) / price for value, price, _ in whole if price > 0]
        if not cleanest:
            return None
        levels = np.linspace(min(max(cleanest), self.ideal[1]), self.reference[1], _STEPS + 1)
        costs = np.full(_STEPS, -np.inf)
        for value, price, cap in self._bounds:  # the least cost within a step is at its dirty end
            costs = np.maximum(costs, np.where(levels[1:] <= cap, value - price * levels[1:], -np.inf))
        return np.column_stack([costs, levels[:-1]])

    def gap(self, front: Floats) -> float:
        """The percentage of the outer bound's hypervolume, or else of the best known front's, that this one misses."""
        return 100 * (1 - self._hypervolume(front) / self._whole)

    def igd_plus(self, front: Floats) -> float:
        """The IGD+ indicator, against the best known front."""
        return float(moocore.igd_plus(self._normalised(front), self._normalised(self.best)))

    @cached_property
    def _whole(self) -> float:
        return self._hypervolume(self.best if self.outer is None else self.outer)

    def _hypervolume(self, front: Floats) -> float:
        return float(moocore.hypervolume(self._normalised(front), ref=REFERENCE))

    def _normalised(self, front: Floats) -> Floats:
        return np.asarray((front - self.ideal) / self.extent)


def median_front(fronts: Sequence[Floats]) -> Floats:
    """The attainment surface that half of the runs reach, the cheapest point first."""
    sets = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    surface = moocore.eaf(np.vstack(fronts), sets, percentiles=[50])[:, :2]
    return np.asarray(surface[np.argsort(surface[:, 0])])
