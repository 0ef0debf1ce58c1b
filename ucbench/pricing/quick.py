"""Runs of a unit that can cross its whole range in a period. Only its first and last periods differ."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.pricing.market import Market, best_output
from ucbench.pricing.paths import INITIAL, Paths, offer_stop, price_start
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import Ramps, Timing


@inner
def sum_net_costs(market: Market, ramps: Ramps, unit: int, cumulative: Floats) -> None:
    """`cumulative[t]` becomes the net cost of running through all periods before `t`, were there no ramps."""
    cumulative[0], span = 0.0, ramps.span[unit]
    for t in range(len(cumulative) - 1):
        cumulative[t + 1] = cumulative[t] + best_output(market, unit, t, span, span)[0]


@inlined
def _limits(ramps: Ramps, unit: int, starts: bool, stops: bool) -> tuple[float, float]:
    """The most output, and the ceiling."""
    ceiling = ramps.first[unit] if starts else ramps.span[unit]
    return (min(ceiling, ramps.last_output[unit]), min(ceiling, ramps.last[unit])) if stops else (ceiling, ceiling)


@inlined
def _net_cost(market: Market, ramps: Ramps, unit: int, t: int, starts: bool, stops: bool, cumulative: Floats) -> float:
    top, ceiling = _limits(ramps, unit, starts, stops)
    return float(
        cumulative[t + 1] - cumulative[t] if top == ramps.span[unit] else best_output(market, unit, t, top, ceiling)[0]
    )


@inner
def price_runs(market: Market, ramps: Ramps, timing: Timing, unit: int, cumulative: Floats, paths: Paths) -> None:
    periods, min_up = len(cumulative) - 1, timing.min_up[unit]
    # Of the runs that began before this period and may end with it: the least net cost, less `cumulative` so far.
    best_open, began = (0.0 if timing.initially_on[unit] else np.inf), INITIAL
    on_since = 0
    for t in range(periods):
        start, stops = price_start(timing, unit, t, paths), t + 1 < periods
        if paths.barred[t]:
            best_open, on_since = np.inf, t + 1
            continue
        earliest = t - max(min_up - 1, 1)
        for first in range(max(earliest, on_since), earliest + 1 if stops else t):  # the horizon may cut a run short
            net_cost = (
                paths.to_start[first]
                + _net_cost(market, ramps, unit, first, True, False, cumulative)
                - cumulative[first + 1]
            )
            best_open, began = (net_cost, first) if net_cost < best_open else (best_open, began)
        if best_open < np.inf and not paths.must[t + 1]:
            net_cost = best_open + cumulative[t] + _net_cost(market, ramps, unit, t, False, stops, cumulative)
            offer_stop(timing, unit, t + 1, net_cost, began, paths)
        if min_up == 1 or not stops:
            offer_stop(
                timing, unit, t + 1, start + _net_cost(market, ramps, unit, t, True, stops, cumulative), t, paths
            )


@inner
def load_run(market: Market, ramps: Ramps, unit: int, start: int, stop: int, above: Floats, reserve: Floats) -> None:
    for t in range(max(start, 0), stop):
        top, ceiling = _limits(ramps, unit, t == start, t + 1 == stop and stop < len(above))
        above[t] = best_output(market, unit, t, top, ceiling)[1]
        reserve[t] = ceiling - above[t]
