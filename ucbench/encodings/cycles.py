"""For each unit, the lengths of its spells. The first continues its initial state, and they alternate."""

import math

import numpy as np

from ucbench.compiling.compiler import jit
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

_DAY = 24  # periods
_SPELLS_A_DAY = 5  # enough for a unit that serves two peaks


class Cycles:
    def __init__(self, problem: Problem) -> None:
        units, self._periods = problem.shape
        self.dimension = units * min(_SPELLS_A_DAY * math.ceil(self._periods / _DAY), self._periods)
        self.bounds = 0.0, float(min(self._periods, _DAY))
        self._initially_on = problem.initially_on

    def decode(self, points: Floats) -> Bools:
        return _lay_out(points, self._initially_on, self._periods, self.bounds[1])


@jit
def _lay_out(points: Floats, initially_on: Bools, periods: int, longest: float) -> Bools:
    on = np.empty((len(points), len(initially_on), periods), np.bool_)
    spells = points.shape[1] // len(initially_on)
    for k in range(len(points)):
        for unit in range(len(initially_on)):
            state, t = initially_on[unit], 0
            for length in points[k, unit * spells : (unit + 1) * spells]:
                end = t + int(min(max(length, 0.0), longest) + 0.5)
                on[k, unit, t:end] = state
                state, t = not state, end
            on[k, unit, t:] = state
    return on
