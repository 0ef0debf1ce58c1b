"""Which units are worth switching in which hours, by what that would cost at the Lagrangian prices."""

import numpy as np

from ..shared.arrays import Floats, Ints


def candidate_units(regrets: Floats, scale: float) -> Ints:
    """For each hour, a table of units to draw from. The less a unit's switch would cost, the more often it is there."""
    weight = 1 / (1 + regrets / scale) ** 2 + 1e-12
    size = 16 * len(weight)
    marks = (np.arange(size) + 0.5) / size
    return np.array([np.searchsorted(hour.cumsum() / hour.sum(), marks) for hour in weight.T])
