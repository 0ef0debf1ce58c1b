"""What running costs a unit at given multipliers: its fuel, less what its output and capacity earn.

Ramps enter only as lower ceilings just after a start and just before a stop. Leaving out the rest of them
relaxes the problem further, so the bound stays valid.
"""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Floats, Ints
from ..compiled import kernel

EDGE = 3  # periods at either end of a run in which a lower ceiling may be modelled


class Curves(NamedTuple):
    """A unit has a stage 0 in mid-run, stages 1 to EDGE after a start, and as many before a stop."""

    p_min: Floats
    base_cost: Floats
    width: Floats
    price: Floats
    curvature: Floats
    top: Floats  # [unit, stage]: the most output above p_min
    ceiling: Floats  # [unit, stage]: the most output and reserve above p_min
    roof: Floats  # [unit, period]: the ceiling that the initial state allows
    rising: Ints  # how many of the stages after a start the unit uses
    falling: Ints


class Stages(NamedTuple):
    """One unit's best reply, as [stage, period] arrays."""

    loss: Floats
    power: Floats
    capacity: Floats


def curves_of(problem: ucbench.Problem) -> Curves:
    span, step = (problem.p_max - problem.p_min)[:, None], np.arange(EDGE)
    up, down = (np.minimum(ramp[:, None], span) for ramp in (problem.ramp_up, problem.ramp_down))
    first = np.minimum((problem.ramp_startup - problem.p_min)[:, None], up).clip(0)
    last = (problem.ramp_shutdown - problem.p_min)[:, None].clip(0, span)
    climb, descent = (np.minimum(mw, span) for mw in (first + step * up, np.minimum(last, down) + step * down))
    initial = np.where(problem.initially_on, problem.initial_power - problem.p_min, -np.inf)[:, None]
    roof = np.fmin(np.maximum(initial + up, first) + np.arange(problem.shape[1]) * up, span)
    # The two ends of a run must not overlap, or their losses would not add up.
    room = np.maximum(problem.min_up, 2)
    falling = np.minimum((descent < span).sum(axis=1), room // 2)
    rising = np.minimum((climb < span).sum(axis=1), room - falling)
    top, ceiling = np.hstack([span, climb, descent]), np.hstack([span, climb, last, *[span] * (EDGE - 1)])
    return Curves(problem.p_min, *problem.segments, top, ceiling, roof, rising, falling)


@ucbench.jit
def new_stages(periods: int) -> Stages:
    shape = 1 + 2 * EDGE, periods
    return Stages(np.zeros(shape), np.zeros(shape), np.zeros(shape))


@kernel
def run_at_a_profit(curves: Curves, unit: int, stage: int, multipliers: Floats, stages: Stages) -> None:
    loss, power, capacity = stages.loss[stage], stages.power[stage], stages.capacity[stage]
    p_min, top, roof = curves.p_min[unit], curves.top[unit, stage], curves.roof[unit]
    for t in range(len(power)):
        power[t], capacity[t] = p_min, p_min + min(curves.ceiling[unit, stage], roof[t])
        loss[t] = curves.base_cost[unit] - multipliers[0, t] * p_min - multipliers[1, t] * capacity[t]
    begin = 0.0
    for k in range(curves.width.shape[1]):
        width, price, curvature = curves.width[unit, k], curves.price[unit, k], curves.curvature[unit, k]
        for t in range(len(power) if width > 0 else 0):
            margin, room = multipliers[0, t] - price, min(max(min(top, roof[t]) - begin, 0.0), width)
            mw = 0.0 if margin <= 0 else min(margin / (2 * curvature), room)
            power[t] += mw
            loss[t] += mw * (curvature * mw - margin)
        begin += width
