"""A case's units, rearranged for compiled code. A commitment is a (units, periods) array of 0 and 1."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.problem.arrays import Floats, Ints, frozen
from ucbench.problem.problem import Problem

Bits = NDArray[np.uint8]


class Fleet(NamedTuple):
    """The units, and what the system asks of them."""

    p_min: Floats
    p_max: Floats
    min_up: Ints
    min_down: Ints
    initially_on: Bits
    held_on: Ints
    held_off: Ints
    priority: Ints
    base_cost: Floats  # $ per period at p_min
    no_load_cost: Floats  # $ per period, with the curve's first slope carried down to 0 MW
    eager: Floats  # MW above p_min at a negative price, which undercut even the renewables
    shutdown_cost: Floats
    start_cost: Floats  # [unit, periods off], after a stop within the horizon
    first_start_cost: Floats  # [unit, period], for a unit that has been off since before period 1
    least_output: Floats  # (periods,): demand less the most that renewables give
    most_output: Floats  # demand less the least that renewables give
    reserve: Floats
    worth_of_demand: float  # at a rough price for each period
    least_net_cost: Floats  # [unit, period]: the least that its fuel cost can exceed its earnings at that price


def fleet_of(problem: Problem) -> Fleet:
    base_cost, width, price, curvature = problem.segments
    timing, (least_output, most_output, _) = problem.timing, problem.load
    below_zero = np.divide(-price, 2 * curvature, out=np.where(price < 0, width, 0.0), where=curvature > 0)
    prices = _rough_prices(problem, least_output)
    fleet = Fleet(
        p_min=problem.p_min,
        p_max=problem.p_max,
        min_up=timing.min_up,
        min_down=timing.min_down,
        initially_on=problem.initially_on.view(np.uint8),
        held_on=problem.held_on,
        held_off=problem.held_off,
        priority=problem.priority,
        base_cost=base_cost,
        no_load_cost=base_cost - price[:, 0] * problem.p_min,
        eager=below_zero.clip(0, width).sum(axis=1),
        shutdown_cost=problem.shutdown_cost,
        start_cost=timing.start_cost,
        first_start_cost=timing.first_start_cost,
        least_output=least_output,
        most_output=most_output,
        reserve=problem.reserve,
        worth_of_demand=float(prices @ least_output),
        least_net_cost=_least_net_cost(problem, prices),
    )
    return Fleet._make(frozen(part) if isinstance(part, np.ndarray) else part for part in fleet)


def _rough_prices(problem: Problem, output: Floats) -> Floats:
    """The marginal price if whole units were loaded in order of theirs. Any price of 0 or more would do."""
    _, width, price, curvature = problem.segments
    marginal = np.maximum(price + curvature * width, 0).max(axis=1)
    order = np.argsort(marginal)
    return np.asarray(marginal[order][np.searchsorted(problem.p_max[order].cumsum()[:-1], output)])


def _least_net_cost(problem: Problem, prices: Floats) -> Floats:
    base_cost, *pieces = problem.segments
    net_cost: Floats = base_cost[:, None] - problem.p_min[:, None] * prices
    for width, price, curvature in zip(*(part.T[:, :, None] for part in pieces), strict=True):
        margin = np.maximum(prices - price, 0)
        mw = np.minimum(margin / np.maximum(2 * curvature, 1e-100), width)
        net_cost += mw * (curvature * mw - margin)
    return net_cost
