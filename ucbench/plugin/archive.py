"""The non-dominated schedules of a run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import MOST_POINTS, best_points
from ucbench.problem.schedule import Schedule


class Candidate(NamedTuple):
    """A schedule that is made only if it is still kept when it is needed."""

    commitment: Bools
    weight: float


class Archive:
    """New points wait until there are many, since each sorting has its price."""

    def __init__(self) -> None:
        self.members: list[Candidate | Schedule] = []
        self._points = np.zeros((0, 2))
        self._costs, self._cleanest = np.zeros(0), np.array([np.inf])  # the least tonnes up to each cost
        self._waiting: list[Floats] = []

    def improved_by(self, costs: Floats, tonnes: Floats) -> Bools:
        return np.asarray(tonnes < self._cleanest[self._costs.searchsorted(costs, "right")])

    def add(self, points: Floats, members: Sequence[Candidate | Schedule]) -> None:
        self._waiting.append(points)
        self.members += members
        if len(self.members) > 2 * MOST_POINTS:
            self._thin_out()

    def best(self, most: int = MOST_POINTS) -> list[Candidate | Schedule]:
        """At most so many, the cheapest first."""
        return [self.members[k] for k in best_points(np.vstack([self._points, *self._waiting]), most)]

    def _thin_out(self) -> None:
        points = np.vstack([self._points, *self._waiting])
        kept = best_points(points, MOST_POINTS)
        self._points, self._waiting, self.members = points[kept], [], [self.members[k] for k in kept]
        self._costs, self._cleanest = self._points[:, 0].copy(), np.append(np.inf, self._points[:, 1])
