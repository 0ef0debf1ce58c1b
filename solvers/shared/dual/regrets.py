"""What it costs to depart from the units' responses, as far as there is time to find out."""

import numpy as np

import ucbench

from ..arrays import Floats
from ..effort import Effort
from .columns import Prices

_AT_A_TIME = 64  # units


def regrets_at(problem: ucbench.Problem, relaxation: ucbench.Relaxation, prices: Prices, effort: Effort) -> Floats:
    """As `Relaxation.regrets`, but 0, which claims nothing, for the units that there was no time for."""
    regrets, units = np.zeros(problem.shape), np.arange(problem.shape[0])
    for first in units[::_AT_A_TIME]:
        if effort.seconds_left > 0:
            asked = units[first : first + _AT_A_TIME]
            regrets[asked] = relaxation.regrets(prices.system, asked, limit_prices=prices.limits)
    return regrets
