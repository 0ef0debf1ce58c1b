"""The programs of many units."""

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.pricing import quick, slow
from ucbench.pricing.market import Market
from ucbench.pricing.paths import INITIAL, Forced, Paths, best_ending, open_paths
from ucbench.pricing.slow import RampWorkspace
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.rules import Ramps, Timing


@jit
def respond(
    market: Market,
    ramps: Ramps,
    timing: Timing,
    units: Ints,
    forced: Forced,
    paths: Paths,
    cumulative: Floats,
    work: RampWorkspace | None,
) -> tuple[Floats, Bools, Floats, Floats]:
    """The net costs, commitments, outputs and reserves. A net cost is NaN if the workspace was too small.

    If no unit's ramps can bind, `work` is None, and Numba does not compile the program for such units.
    """
    shape = len(units), forced.shape[1]
    net_costs, on, power, reserve = np.empty(len(units)), np.zeros(shape, np.bool_), np.zeros(shape), np.zeros(shape)
    for k, unit in enumerate(units):
        quick.sum_net_costs(market, ramps, unit, cumulative)
        net_costs[k], stop = _least_net_cost(market, ramps, timing, unit, forced[unit], paths, cumulative, work)
        while stop > 0:
            start = paths.last_start[stop]
            if work is not None and _is_slow(ramps, unit):
                slow.load_run(market, ramps, unit, start, stop, power[k], reserve[k], work)
            else:
                quick.load_run(market, ramps, unit, start, stop, power[k], reserve[k])
            for t in range(max(start, 0), stop):
                on[k, t] = True
                power[k, t] += market.p_min[unit]
            stop = INITIAL if start == INITIAL else paths.last_stop[start]
    return net_costs, on, power, reserve


@jit
def net_costs_if_switched(
    market: Market,
    ramps: Ramps,
    timing: Timing,
    units: Ints,
    on: Bools,
    paths: Paths,
    cumulative: Floats,
    work: RampWorkspace | None,
) -> Floats:
    """For each unit and period: its least net cost if it must take the other state then."""
    net_costs, forced = np.empty(on.shape), np.zeros(on.shape[1], np.int8)
    for k, unit in enumerate(units):
        quick.sum_net_costs(market, ramps, unit, cumulative)
        for t in range(len(forced)):
            forced[t] = -1 if on[k, t] else 1
            net_costs[k, t] = _least_net_cost(market, ramps, timing, unit, forced, paths, cumulative, work)[0]
            forced[t] = 0
    return net_costs


@inner
def _is_slow(ramps: Ramps, unit: int) -> bool:
    return bool(min(ramps.up[unit], ramps.down[unit]) < ramps.span[unit])


@inner
def _least_net_cost(
    market: Market,
    ramps: Ramps,
    timing: Timing,
    unit: int,
    forced: Forced,
    paths: Paths,
    cumulative: Floats,
    work: RampWorkspace | None,
) -> tuple[float, int]:
    open_paths(timing, unit, forced, paths)
    if work is not None and _is_slow(ramps, unit):
        if not slow.price_runs(market, ramps, timing, unit, paths, work):
            return np.nan, INITIAL
    else:
        quick.price_runs(market, ramps, timing, unit, cumulative, paths)
    return best_ending(timing, unit, paths)
