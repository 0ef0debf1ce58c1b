"""A case may count in watts, in millions of dollars or in megatonnes. HiGHS's tolerances and ours suit MW, $ and t.

So all computation is on `Problem.standardised`, and only the referee works in the case's own units. Emissions reach
HiGHS only as money, at a price, and our own tolerances on them are multiples of `Problem.tonne_scale`.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ucbench.problem.load_observer import derived

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem

# A typical unit's capacity and price: the range in which a case is left as it is, and where any other is brought to.
_USUAL_SIZES, _STANDARD_SIZE = (2.0**1, 2.0**11), 2.0**7
_USUAL_PRICES, _STANDARD_PRICE = (2.0**-5, 2.0**11), 2.0**5
_USUAL_EMISSION_RATES = (2.0**-5, 2.0**5)  # tonnes per MW and period; any other is brought to 1

_POWERS = (
    *("demand", "reserve", "p_min", "p_max", "initial_power", "ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown"),
    *("curve_mw", "renewable_min", "renewable_max"),
)
_COSTS = ("fuel_constant", "curve_cost", "startup_costs", "shutdown_cost")


class Scale(NamedTuple):
    """How many of a case's own units make a standard one. Both are powers of two, so that no digit is lost."""

    power: float = 1.0
    money: float = 1.0

    @property
    def price(self) -> float:
        return self.money / self.power


def scale_of(problem: "Problem") -> Scale:
    """Medians decide, so that a slack unit with a vast capacity or price does not."""
    if not (size := _typical_size(problem)):
        return Scale()
    price = _typical_price(problem, size) or _price_of_the_parts(problem, size)
    if _is_within(size, _USUAL_SIZES) and (price == 0 or _is_within(price, _USUAL_PRICES)):
        return Scale()
    power = 1.0 if _is_within(size, _USUAL_SIZES) else _power_of_two(size / _STANDARD_SIZE)
    return Scale(power, _power_of_two(price * power / _STANDARD_PRICE) if price else 1.0)


def tonne_scale_of(problem: "Problem") -> float:
    """A power of two, near to what a typical unit emits for one standard MW."""
    if not problem.emissions:
        return 1.0
    rate = _typical_price(problem.tradeoff.tonnes, _typical_size(problem)) * problem.scale.power
    return 1.0 if rate == 0 or _is_within(rate, _USUAL_EMISSION_RATES) else _power_of_two(rate)


def divided(problem: "Problem", scale: Scale) -> "Problem":
    """The same case, counted in other units."""
    changes = {name: getattr(problem, name) / scale.power for name in _POWERS}
    changes |= {name: getattr(problem, name) / scale.money for name in _COSTS}
    changes["fuel_linear"] = problem.fuel_linear / scale.price
    changes["fuel_quadratic"] = problem.fuel_quadratic * scale.power / scale.price
    return derived(problem, **changes, parts=tuple(part.divided(scale) for part in problem.parts))


def _typical_size(problem: "Problem") -> float:
    """Of a unit. It is 0 if none has any capacity."""
    usable = problem.p_max > 0
    if not usable.any():
        return 0.0
    peak = float((problem.demand + problem.reserve).max())
    return min(float(np.median(problem.p_max[usable])), peak or math.inf)


def _typical_price(problem: "Problem", size: float) -> float:
    """Per unit of power, whatever its sign. It is 0 if nothing costs anything."""
    base_cost, width, price, curvature = problem.segments
    # A capacity that stands for "no limit" must not inflate a quadratic cost, nor water down a constant one.
    width = np.minimum(width, 100 * size)
    capacity = problem.p_min + width.sum(axis=1)
    fuel = np.abs(base_cost) + (width * (np.abs(price) + curvature * width)).sum(axis=1)
    switching = problem.startup_costs.max(axis=1) + problem.shutdown_cost
    for cost in (fuel, switching):
        if (counted := (cost > 0) & (capacity > 0)).any():
            return float(np.median(cost[counted] / capacity[counted]))
    return 0.0


def _price_of_the_parts(problem: "Problem", size: float) -> float:
    """For a case whose units cost nothing by themselves: the highest price of its parts, per unit of power."""
    per_mwh = [problem.surplus_cost or 0.0]
    if problem.lost_load_cost is not None:
        per_mwh.append(float(problem.lost_load_cost.max()))
    if problem.network and problem.network.is_soft:
        per_mwh.append(problem.network.overload_cost)
    price = max(per_mwh) * problem.period_hours
    if problem.emissions:
        price = max(price, problem.emissions.emission_price * _typical_price(problem.tradeoff.tonnes, size))
    return price


def _is_within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _power_of_two(value: float) -> float:
    return 2.0 ** round(math.log2(value))
