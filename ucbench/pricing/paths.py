"""The program's outer part: a shortest path through a unit's starts and stops."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import inlined, inner
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.rules import Timing

Forced = NDArray[np.int8]  # 1 where a unit must run, -1 where it must not, 0 where it is free

INITIAL = -1  # in place of a start or a stop: the state from before period 1


class Paths(NamedTuple):
    """One unit's table, with a value per period and one for the horizon's end."""

    must: Bools
    barred: Bools
    off_since: Ints  # the earliest period from which it may have been off until this one
    to_start: Floats  # the least net cost of the earlier periods and a start in this one
    to_stop: Floats  # the same for a stop; at the end, for running to the end
    last_stop: Ints  # on that path
    last_start: Ints
    best_stop: Ints  # the best stop up to this period, since `off_since`


def new_paths(periods: int) -> Paths:
    flags, links = np.zeros((2, periods + 1), bool), np.zeros((4, periods + 1), np.int64)
    to_start, to_stop = np.zeros((2, periods + 1))
    return Paths(flags[0], flags[1], links[0], to_start, to_stop, links[1], links[2], links[3])


@inner
def open_paths(timing: Timing, unit: int, forced: Forced, paths: Paths) -> None:
    paths.off_since[0] = 0
    for t in range(len(forced)):
        paths.must[t] = (forced[t] > 0) | (t < timing.held_on[unit])
        paths.barred[t] = (forced[t] < 0) | (t < timing.held_off[unit])
        paths.off_since[t + 1] = t + 1 if paths.must[t] else paths.off_since[t]
    paths.to_stop[:] = np.inf
    if timing.initially_on[unit] and not paths.must[0]:
        paths.to_stop[0], paths.last_start[0] = timing.shutdown_cost[unit], INITIAL


@inlined
def price_start(timing: Timing, unit: int, t: int, paths: Paths) -> float:
    """Fill in the start in period `t`, once the stops up to `t` are known."""
    since, cold_after = paths.off_since[t], timing.cold_after[unit]
    better = t == since or paths.to_stop[t] < paths.to_stop[paths.best_stop[t - 1]]
    paths.best_stop[t] = t if better else paths.best_stop[t - 1]
    best, stopped = np.inf, INITIAL
    if not paths.barred[t]:
        if since == 0 and not timing.initially_on[unit]:
            best = timing.first_start_cost[unit, t]
        if paths.to_stop[paths.best_stop[t]] < best:  # no start is free, so else no stop can do better
            for gap in range(timing.min_down[unit], min(cold_after, t - since) + 1):
                stop = paths.best_stop[t - gap] if gap == cold_after else t - gap
                if paths.to_stop[stop] + timing.start_cost[unit, gap] < best:
                    best, stopped = paths.to_stop[stop] + timing.start_cost[unit, gap], stop
    paths.to_start[t], paths.last_stop[t] = best, stopped
    return float(best)


@inlined
def offer_stop(timing: Timing, unit: int, t: int, net_cost: float, started: int, paths: Paths) -> None:
    """Keep a run whose last period is `t - 1`, if it is the cheapest way to stop in period `t`."""
    if t < len(paths.must) - 1:  # a run to the horizon's end has no shut-down
        net_cost += timing.shutdown_cost[unit]
    if net_cost < paths.to_stop[t] and not paths.must[t]:
        paths.to_stop[t], paths.last_start[t] = net_cost, started


@inner
def best_ending(timing: Timing, unit: int, paths: Paths) -> tuple[float, int]:
    """The least net cost of all, and the last stop on its path."""
    since = paths.off_since[-1]
    best, stop = (0.0 if since == 0 and not timing.initially_on[unit] else np.inf), INITIAL
    for t in range(since, len(paths.to_stop)):
        if paths.to_stop[t] < best:
            best, stop = paths.to_stop[t], t
    return best, stop
