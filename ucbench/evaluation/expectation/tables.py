"""A case's scenarios, rearranged for the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.evaluation.fleet import Fleet, MeritOrder, fleet_of, merit_order_of
from ucbench.problem.arrays import Floats, frozen
from ucbench.problem.problem import Problem

Keys = NDArray[np.uint64]

_MEMORY = 2**17  # periods' costs


class Outlook(NamedTuple):
    """Each array has a row, or a value, for each period. Demand counts from its mean, which keeps the sums small."""

    mean: Floats
    demand: Floats  # rising
    tails: Floats  # [period, k, power]: probability × demand ** power, summed from the k-th scenario on
    green_least: Floats
    green_most: Floats
    lost_load_price: Floats  # $/MW; 0 if the case has none
    highest_price: Floats  # at which a unit still produces
    surplus_price: float
    lowest_price: float  # below which a unit produces whatever the demand


class Memory(NamedTuple):
    """A search meets the same running units in the same period again and again. The latest of each slot is kept."""

    unit_keys: Keys  # random; a set of running units in a period is known by the XOR of its keys
    period_keys: Keys
    keys: Keys  # by slot
    costs: Floats


def outlook_of(problem: Problem) -> Outlook:
    assert problem.scenarios
    mean, periods = problem.on_average.demand, problem.shape[1]
    order = np.argsort(problem.scenarios.demand.T, axis=1, kind="stable")
    demand = np.take_along_axis(problem.scenarios.demand.T, order, axis=1) - mean[:, None]
    terms = problem.scenarios.probabilities[order][:, :, None] * demand[:, :, None] ** np.arange(3)
    tails = np.concatenate([terms[:, ::-1].cumsum(axis=1)[:, ::-1], np.zeros((periods, 1, 3))], axis=1)
    lost_load, surplus, hours = problem.lost_load_cost, problem.surplus_cost, problem.period_hours
    outlook = Outlook(
        mean=mean,
        demand=demand,
        tails=tails,
        green_least=problem.renewable_min.sum(axis=0),
        green_most=problem.renewable_max.sum(axis=0),
        lost_load_price=np.zeros(periods) if lost_load is None else lost_load * hours,
        highest_price=np.full(periods, np.inf) if lost_load is None else lost_load * hours,
        surplus_price=(surplus or 0.0) * hours,
        lowest_price=-np.inf if surplus is None else -surplus * hours,
    )
    return Outlook._make(frozen(np.ascontiguousarray(a)) if isinstance(a, np.ndarray) else a for a in outlook)


def fleet_for(problem: Problem, least: Floats, most: Floats) -> Fleet:
    """Its units must be able to meet demands from `least` to `most`, but for what lost load and surplus allow."""
    needed, wanted = most - problem.renewable_max.sum(axis=0), least - problem.renewable_min.sum(axis=0)
    if problem.lost_load_cost is not None:
        needed = np.zeros_like(needed)
    if problem.surplus_cost is not None:
        wanted = np.full_like(wanted, problem.p_max.sum() + most.max())
    return fleet_of(problem)._replace(least_output=frozen(needed), most_output=frozen(wanted))


def merit_order_for(problem: Problem, outlook: Outlook) -> MeritOrder:
    """With points where a surplus stops paying and where the renewables come in, so that no piece spans either."""
    merit = merit_order_of(problem)
    breaks = np.array([price for price in (outlook.lowest_price, 0.0) if np.isfinite(price)])
    places = np.searchsorted(merit.price, breaks)
    price = np.insert(merit.price, places, breaks)
    settled = np.insert(merit.settled, places, np.append(True, merit.settled)[places])
    unit, jump, slope = (np.insert(values, places, 0) for values in (merit.unit, merit.jump, merit.slope))
    span = np.where(settled, 0, np.diff(price, append=0))
    return MeritOrder._make(map(frozen, (unit, price, jump, slope, span, settled)))


def new_memory(units: int, periods: int) -> Memory:
    keys = np.random.default_rng(0).integers(1, 2**64, units + periods, np.uint64)
    return Memory(keys[:units], keys[units:], np.zeros(_MEMORY, np.uint64), np.zeros(_MEMORY))
