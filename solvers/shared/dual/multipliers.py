"""The dual as the classical methods see it: multipliers on the output, and on the running capacity."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Bools, Floats


class DualValue(NamedTuple):
    bound: float
    subgradient: Floats  # (2, periods): MW of output and of capacity that are missing
    commitment: Bools


def dual_value(problem: ucbench.Problem, relaxation: ucbench.Relaxation, multipliers: Floats) -> DualValue:
    """`multipliers` is (2, periods). Those of capacity are never negative."""
    prices = multipliers[0] + multipliers[1], multipliers[1]
    _, commitment, power, reserve, bound = relaxation.respond(prices)
    missing = relaxation.wanted(prices) - power.sum(axis=0)
    return DualValue(bound, np.array([missing, missing + problem.reserve - reserve.sum(axis=0)]), commitment)
