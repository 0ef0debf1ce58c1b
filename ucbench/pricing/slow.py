"""Runs of a unit whose ramps bind from period to period.

Every start opens a curve, which is carried forward until another dominates it or a bound rules it out.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.pricing.curves import CURVE, PIECE, Curve, Curves, Pieces, add_period, dominates, level, ramp
from ucbench.pricing.market import Market
from ucbench.pricing.paths import INITIAL, Paths, offer_stop, price_start
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import Ramps, Timing


class RampWorkspace(NamedTuple):
    """Scratch space. Odd and even periods take turns with the first two rows."""

    curves: Curves  # (3, periods + 2)
    pieces: Pieces  # (3, any number)
    cumulative: Floats  # see `sum_net_costs`
    ahead: Floats  # no net cost from this period on is less, for a unit that ran in the one before
    ahead_if_off: Floats


def new_ramp_workspace(cumulative: Floats, room: int) -> RampWorkspace:
    periods = len(cumulative) - 1
    return RampWorkspace(
        np.zeros((3, periods + 2), CURVE), np.zeros((3, room), PIECE), cumulative, *np.zeros((2, periods + 1))
    )


@inlined
def _advance(
    market: Market, ramps: Ramps, unit: int, t: int, stops: bool, old: Curve, new: Curve, at: int, work: RampWorkspace
) -> float:
    """Carry a run through period `t`. Returns the best output in the period before, were it not for the ramps."""
    roof, top = (ramps.last[unit], ramps.last_output[unit]) if stops else (ramps.span[unit], ramps.span[unit])
    up, down, reward, best = ramps.up[unit], ramps.down[unit], market.reserve_price[t], 0.0
    reached, room = work.curves[2, 0], work.pieces[2]
    if t == 0 or old.start == t:
        low, high = _entry(ramps, unit, old.start)
        level(low, high, old.value - reward * min(high, roof), reached, room)
    else:
        best = ramp(old, work.pieces[1 - t % 2], up, down, roof, reward, reached, room)
    new.start = old.start
    add_period(reached, room, market, unit, t, top, new, work.pieces[t % 2], at)
    return best


@inlined
def _entry(ramps: Ramps, unit: int, start: int) -> tuple[float, float]:
    """The range in a run's first period."""
    initial, span = ramps.initial[unit], ramps.span[unit]
    if start != INITIAL:
        return 0.0, ramps.first[unit]
    if np.isnan(initial):
        return 0.0, span
    return max(initial - ramps.down[unit], 0.0), min(initial + ramps.up[unit], span)


@inlined
def _open(curve: Curve, start: int, net_cost: float) -> None:
    curve.start, curve.value, curve.least, curve.head, curve.tail = start, net_cost, net_cost, 0, 0


@inlined
def _look_ahead(timing: Timing, unit: int, paths: Paths, work: RampWorkspace) -> None:
    """Bounds from a unit without ramps or minimum times, whose starts are all the cheapest."""
    start_cost = np.inf
    for t in range(len(work.cumulative) - 1):
        start_cost = min(start_cost, timing.start_cost[unit, t], timing.first_start_cost[unit, t])
    work.ahead[-1] = work.ahead_if_off[-1] = 0.0
    for t in range(len(work.cumulative) - 2, -1, -1):
        running = np.inf if paths.barred[t] else work.cumulative[t + 1] - work.cumulative[t] + work.ahead[t + 1]
        resting = np.inf if paths.must[t] else work.ahead_if_off[t + 1]
        work.ahead[t] = min(running, timing.shutdown_cost[unit] + resting)
        work.ahead_if_off[t] = min(resting, start_cost + running)


@inner
def price_runs(market: Market, ramps: Ramps, timing: Timing, unit: int, paths: Paths, work: RampWorkspace) -> bool:
    """Fill in the paths for all runs of the unit. False if the workspace was too small."""
    _look_ahead(timing, unit, paths, work)
    periods, min_up, ending = len(work.cumulative) - 1, timing.min_up[unit], work.curves[2, 1]
    record = 0.0 if paths.off_since[-1] == 0 and not timing.initially_on[unit] else np.inf  # of a whole path
    alive = int(timing.initially_on[unit])
    _open(work.curves[1, 0], INITIAL, 0.0)
    for t in range(periods):
        earlier, curves = work.curves[1 - t % 2], work.curves[t % 2]
        record = min(record, paths.to_stop[t] if t >= paths.off_since[-1] else np.inf)
        _open(earlier[alive], t, price_start(timing, unit, t, paths))
        candidates, alive, at = (0 if paths.barred[t] else alive + 1), 0, 0
        for k in range(candidates):
            old, new = earlier[k], curves[alive]
            free_at = min(max(0 if old.start == INITIAL else old.start + min_up, t + 1), periods)
            if old.least + work.cumulative[free_at] - work.cumulative[t] + work.ahead[free_at] >= record:
                continue
            if at + old.tail - old.head + market.pieces[unit] + 4 > work.pieces.shape[1]:
                return False
            if free_at == t + 1 and not paths.must[t + 1]:
                _advance(market, ramps, unit, t, t + 1 < periods, old, ending, at, work)
                offer_stop(timing, unit, t + 1, ending.least, old.start, paths)
            _advance(market, ramps, unit, t, False, old, new, at, work)
            at = new.tail
            alive = _admit(curves, alive, free_at <= t + 2, work.pieces[t % 2])
    return True


@inlined
def _admit(curves: Curves, count: int, free: bool, pieces: Pieces) -> int:
    """Keep only the curves that are not dominated. The newest can replace older ones only if it is `free` to stop."""
    new = curves[count]
    for k in range(count):
        if dominates(curves[k], new, pieces):
            return count
    kept = 0
    for k in range(count + 1):
        if k == count or not (free and dominates(new, curves[k], pieces)):
            curves[kept] = curves[k]
            kept += 1
    return kept


@inner
def load_run(
    market: Market, ramps: Ramps, unit: int, start: int, stop: int, above: Floats, reserve: Floats, work: RampWorkspace
) -> None:
    """Carry the one curve of this run again, then walk back from its minimum."""
    first, last, up = max(start, 0), stop - 1, ramps.up[unit]
    _open(work.curves[1 - first % 2, 0], start, 0.0)
    for t in range(first, stop):
        old, new = work.curves[1 - t % 2, 0], work.curves[t % 2, 0]
        above[max(t - 1, first)] = _advance(market, ramps, unit, t, t == last and stop < len(above), old, new, 0, work)
    above[last] = work.curves[last % 2, 0].cheapest
    for t in range(last, first - 1, -1):
        if t > first:
            above[t - 1] = min(max(above[t - 1], above[t] - up), above[t] + ramps.down[unit])
        reach = above[t - 1] + up if t > first else _entry(ramps, unit, start)[1]
        reserve[t] = min(reach, ramps.last[unit] if t == last and stop < len(above) else ramps.span[unit]) - above[t]
