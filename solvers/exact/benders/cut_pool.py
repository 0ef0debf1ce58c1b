"""What the cuts so far say of each period's cost, and where they need another."""

from itertools import permutations

import numpy as np

import ucbench

from ...shared.arrays import Floats
from .master import Master
from .period_cuts import Cut, PeriodCuts

_MOST_GROUPS_TO_SWAP = 12


class CutPool:
    """A point says how many units of each group run in a period."""

    def __init__(self, problem: ucbench.Problem, master: Master) -> None:
        groups = master.counts.groups
        self._master, self._cuts = master, PeriodCuts(problem, groups)
        self._sizes = np.array([group.size for group in groups], float)
        self.base_costs = problem.segments.base_cost[[group.units[0] for group in groups]]
        self._constants: list[Floats] = [np.zeros(0)] * problem.shape[1]  # by period, of each cut
        self._slopes: list[Floats] = [np.zeros((0, len(groups)))] * problem.shape[1]
        self._seen: set[tuple[int, bytes]] = set()
        self._waiting: list[tuple[int, Cut]] = []
        steps = np.eye(len(groups))
        pairs = permutations(range(len(groups)), 2) if len(groups) <= _MOST_GROUPS_TO_SWAP else ()
        swaps = [steps[more] - steps[fewer] for more, fewer in pairs]
        self._moves = np.array([np.zeros(len(groups)), *steps, *-steps, *swaps])

    def cost(self, t: int, points: Floats) -> Floats:
        """Beyond p_min. It is never above the true one."""
        return np.asarray((self._constants[t] + points @ self._slopes[t].T).max(axis=1, initial=-np.inf))

    def around(self, t: int, point: Floats) -> Floats:
        """The point, and those with a unit more or fewer, or one in place of another, that have the capacity."""
        points = point + self._moves
        points = points[((points >= 0) & (points <= self._sizes)).all(axis=1)]
        factors, least = self._master.capacity
        return np.asarray(points[(points @ factors.T >= least[:, t] - ucbench.SLACK).all(axis=1)])

    def correct(self, t: int, point: Floats, allowed_error: float) -> None:
        """Adds a cut if the cost there is underestimated by more than so many $."""
        if (t, point.tobytes()) in self._seen:
            return
        cut = self._cuts.at(t, point)
        if cut.constant + cut.slopes @ point <= self.cost(t, point[None])[0] + allowed_error:
            return
        self._seen.add((t, point.tobytes()))
        self._constants[t] = np.append(self._constants[t], cut.constant)
        self._slopes[t] = np.vstack([self._slopes[t], cut.slopes])
        self._waiting.append((t, cut))

    def tell_the_master(self) -> int:
        """Returns how many cuts were new to it."""
        new, self._waiting = self._waiting, []
        self._master.add_period_cuts(new)
        return len(new)
