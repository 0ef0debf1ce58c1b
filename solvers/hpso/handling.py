"""Two ways to end an iteration: with the paper's own forcing and penalty, or through the shared repair."""

import math

import numpy as np

import ucbench

from .gbest import adopt_as_gbest, challenge, new_day, nominate
from .swarm import Swarm
from .system import System


class OwnHandling:
    def __init__(self, run: ucbench.Run, system: System, swarm: Swarm, redispatch: bool) -> None:
        self._run, self._system, self._swarm, self._redispatch = run, system, swarm, redispatch
        self._gbest, self._challenger, self._record = new_day(system), new_day(system), math.inf

    def judge(self, s: float) -> None:
        day = self._challenger.hours
        cost = challenge(self._system, self._swarm, self._gbest, self._challenger, s)
        self._run.charge(len(self._swarm.fitness) // len(day.gap) + 1)  # a particle from every hour makes a day
        if cost < self._record:
            self._record = cost
            self._run.submit(day.on, None if self._redispatch else day.on * day.power)


class SharedHandling:
    """Every day that it counts goes through `run.evaluate`, and takes on its repair, as in the other searches."""

    def __init__(self, run: ucbench.Run, system: System, swarm: Swarm) -> None:
        self._run, self._system, self._swarm = run, system, swarm
        self._gbest, self._challenger, self._record = new_day(system), new_day(system), (math.inf, math.inf)

    def judge(self, s: float) -> None:
        days = self._swarm.particles.on.reshape(*self._run.problem.shape, -1).transpose(2, 0, 1)  # a view
        particles = self._run.evaluate(days > 0)
        days[:] = particles.commitments
        nominate(self._system, self._swarm, self._gbest, self._challenger, s)
        leaders = self._run.evaluate(self._challenger.hours.on > 0)
        costs, violations, commitments = map(np.concatenate, zip(leaders, particles, strict=True))
        best = np.lexsort((costs, violations))[0]
        if (violations[best], costs[best]) < self._record:
            self._record = violations[best], costs[best]
            self._challenger.hours.on[:] = commitments[best]
            adopt_as_gbest(self._system, self._swarm, self._gbest, self._challenger, s)
