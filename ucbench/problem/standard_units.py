"""Finding a case's `Scale`, and dividing it out."""

import numpy as np

from ucbench.problem.load_observer import derived
from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.parts.part import SomeCase, SystemWithParts, part_of
from ucbench.problem.scale import Scale, is_within, power_of_two, power_scale_of, typical_size
from ucbench.problem.system import System
from ucbench.problem.tradeoff import tradeoff_of

# As for the size of a unit: the range in which a case is left as it is, and where any other is brought to.
_USUAL_PRICES, _STANDARD_PRICE = (2.0**-5, 2.0**11), 2.0**5
_USUAL_EMISSION_RATES = (2.0**-5, 2.0**5)  # tonnes per MW and period; any other is brought to 1

_POWERS = (
    *("demand", "reserve", "p_min", "p_max", "initial_power", "ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown"),
    *("curve_mw", "renewable_min", "renewable_max"),
)
_COSTS = ("fuel_constant", "curve_cost", "startup_costs", "shutdown_cost")


def scale_of(problem: SystemWithParts) -> Scale:
    """Medians decide, so that a slack unit with a vast capacity or price does not."""
    if not (size := _size(problem)):
        return Scale()
    power, price = power_scale_of(size), _typical_price(problem) or _price_of_the_parts(problem)
    if price == 0 or (power == 1 and is_within(price, _USUAL_PRICES)):
        return Scale(power, 1.0)
    return Scale(power, power_of_two(price * power / _STANDARD_PRICE))


def tonne_scale_of(problem: SystemWithParts, scale: Scale) -> float:
    """A power of two, near to what a typical unit emits for one standard MW."""
    rate = _typical_emission(problem) * scale.power
    return 1.0 if rate == 0 or is_within(rate, _USUAL_EMISSION_RATES) else power_of_two(rate)


def divided(problem: SomeCase, scale: Scale) -> SomeCase:
    """The same case, counted in other units."""
    changes = {name: getattr(problem, name) / scale.power for name in _POWERS}
    changes |= {name: getattr(problem, name) / scale.money for name in _COSTS}
    changes["fuel_linear"] = problem.fuel_linear / scale.price
    changes["fuel_quadratic"] = problem.fuel_quadratic * scale.power / scale.price
    return derived(problem, **changes, parts=tuple(part.divided(scale) for part in problem.parts))


def _size(problem: System) -> float:
    return typical_size(problem.p_max, problem.demand + problem.reserve)


def _typical_price(problem: System) -> float:
    """Per unit of power, whatever its sign. It is 0 if nothing costs anything."""
    base_cost, width, price, curvature = problem.segments
    # A capacity that stands for "no limit" must not inflate a quadratic cost, nor water down a constant one.
    width = np.minimum(width, 100 * _size(problem))
    capacity = problem.p_min + width.sum(axis=1)
    fuel = np.abs(base_cost) + (width * (np.abs(price) + curvature * width)).sum(axis=1)
    switching = problem.startup_costs.max(axis=1) + problem.shutdown_cost
    for cost in (fuel, switching):
        if (counted := (cost > 0) & (capacity > 0)).any():
            return float(np.median(cost[counted] / capacity[counted]))
    return 0.0


def _typical_emission(problem: SystemWithParts) -> float:
    emissions = part_of(problem, Emissions)
    return _typical_price(tradeoff_of(problem, emissions).tonnes) if emissions else 0.0


def _price_of_the_parts(problem: SystemWithParts) -> float:
    """For a case whose units cost nothing by themselves: the highest price of its parts, per unit of power."""
    prices = [part.highest_price(problem) for part in problem.parts]
    if emissions := part_of(problem, Emissions):
        prices.append(emissions.emission_price * _typical_emission(problem))
    return max(prices, default=0.0)
