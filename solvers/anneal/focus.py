"""Which units are worth switching in which hours, by what that would cost at the Lagrangian prices."""

import numpy as np

import ucbench

from ..arrays import Floats, Ints
from ..lr.unit import Timing, best_commitment, new_paths


def lots_of(timing: Timing, running_cost: Floats, scale: float) -> Ints:
    """Per hour, units to draw from: each is there the more often, the less a switch would cost."""
    regret = _regret(timing, running_cost)
    weight = 1 / (1 + regret / scale) ** 2 + 1e-12
    size = 16 * len(weight)
    marks = (np.arange(size) + 0.5) / size
    return np.array([np.searchsorted(hour.cumsum() / hour.sum(), marks) for hour in weight.T])


@ucbench.jit
def _regret(timing: Timing, running_cost: Floats) -> Floats:
    """By how much a unit's best row gets dearer if it must take the other state in an hour."""
    units, periods = running_cost.shape
    regret, paths = np.zeros((units, periods)), new_paths(periods)
    best, other, spent = np.zeros(periods, np.bool_), np.zeros(periods, np.bool_), np.zeros(periods + 1)
    for unit in range(units):
        spent[1:] = np.cumsum(running_cost[unit])
        least = best_commitment(timing, unit, spent, paths, best)
        force = 10 * (np.abs(running_cost[unit]).sum() + timing.start_cost[unit].max() + timing.shutdown_cost[unit] + 1)
        for t in range(periods):
            push = force if best[t] else -force
            spent[t + 1 :] += push
            cost = best_commitment(timing, unit, spent, paths, other) - push * other[t]
            spent[t + 1 :] -= push
            regret[unit, t] = max(cost - least, 0.0) if other[t] != best[t] else np.inf
    return regret
