"""A case may count in watts, in millions of dollars or in megatonnes. HiGHS's tolerances and ours suit MW, $ and t.

So all computation is on `Problem.standardised`, and only the referee works in the case's own units. Emissions reach
HiGHS only as money, at a price, and our own tolerances on them are multiples of `Problem.tonne_scale`.
"""

import math
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats

# A typical unit's capacity: the range in which a case is left as it is, and where any other is brought to.
_USUAL_SIZES, _STANDARD_SIZE = (2.0**1, 2.0**11), 2.0**7


class Scale(NamedTuple):
    """How many of a case's own units make a standard one. Both are powers of two, so that no digit is lost."""

    power: float = 1.0
    money: float = 1.0

    @property
    def price(self) -> float:
        return self.money / self.power


def typical_size(p_max: Floats, needed: Floats) -> float:
    """Of a unit, given the MW needed in each period. It is 0 if no unit has any capacity."""
    usable = p_max > 0
    if not usable.any():
        return 0.0
    return min(float(np.median(p_max[usable])), float(needed.max()) or math.inf)


def power_scale_of(size: float) -> float:
    return 1.0 if size == 0 or is_within(size, _USUAL_SIZES) else power_of_two(size / _STANDARD_SIZE)


def is_within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value))
