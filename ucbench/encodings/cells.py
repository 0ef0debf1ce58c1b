"""The encodings with a variable for each unit and period."""

import math

import numpy as np

from ucbench.compiling.compiler import jit
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

_FASTEST = 6.0  # the largest velocity, at which the sigmoid gives 0.998


class Keys:
    bounds = 0.0, 1.0

    def __init__(self, problem: Problem) -> None:
        self.dimension, self._shape = math.prod(problem.shape), (-1, *problem.shape)

    def decode(self, points: Floats) -> Bools:
        return (points > 0.5).reshape(self._shape)


class Sigmoid:
    bounds = -_FASTEST, _FASTEST

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.dimension, self._shape, self._rng = math.prod(problem.shape), (-1, *problem.shape), rng

    def decode(self, points: Floats) -> Bools:
        return _transfer(points, self._rng.random(points.shape)).reshape(self._shape)


@jit
def _transfer(points: Floats, chances: Floats) -> Bools:
    on: Bools = chances * (1 + np.exp(-np.minimum(np.maximum(points, -_FASTEST), _FASTEST))) < 1
    return on
