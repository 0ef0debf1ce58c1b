"""What a unit's ramps allow it in each period, given only its row of the commitment."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.compiler import inner
from ucbench.evaluation.kernels.tables import Bits, Fleet
from ucbench.problem.arrays import Floats, Ints, frozen
from ucbench.problem.problem import Problem

_PIECES_PER_QUADRATIC = 8


class Ramps(NamedTuple):
    span: Floats  # p_max - p_min
    up: Floats
    down: Floats
    first: Floats  # the ceiling in the period of a start
    last: Floats  # the ceiling in the period before a stop
    initial: Floats  # NaN where the case leaves it open
    width: Floats  # the fuel curves, as in `Segments`
    price: Floats
    curvature: Floats
    piece_unit: Ints  # the curves in straight pieces, cheapest first
    piece_begin: Floats
    piece_end: Floats
    piece_price: Floats


def ramps_of(problem: Problem) -> Ramps:
    span = problem.p_max - problem.p_min
    _, width, price, curvature = problem.segments
    unit, segment = np.nonzero(width > 0)
    cuts = np.where(curvature[unit, segment] > 0, _PIECES_PER_QUADRATIC, 1)
    place = np.arange(cuts.sum()) - np.repeat(cuts.cumsum() - cuts, cuts)
    unit, segment, cuts = (np.repeat(part, cuts) for part in (unit, segment, cuts))
    size = width[unit, segment] / cuts
    begin = (width.cumsum(axis=1) - width)[unit, segment] + place * size
    slope = price[unit, segment] + curvature[unit, segment] * (2 * place + 1) * size
    order = np.argsort(slope, kind="stable")
    ramps = Ramps(
        span,
        up=np.minimum(problem.ramp_up, span),
        down=np.minimum(problem.ramp_down, span),
        first=np.minimum(problem.ramp_startup - problem.p_min, problem.ramp_up).clip(0, span),
        last=(problem.ramp_shutdown - problem.p_min).clip(0, span),
        initial=np.where(problem.initially_on, (problem.initial_power - problem.p_min).clip(0, span), 0),
        width=width,
        price=price,
        curvature=curvature,
        piece_unit=unit[order],
        piece_begin=begin[order],
        piece_end=(begin + size)[order],
        piece_price=slope[order],
    )
    return Ramps._make(map(frozen, ramps))


@inner
def envelope(fleet: Fleet, ramps: Ramps, unit: int, on: Bits, roof: Floats, top: Floats) -> None:
    """The highest ceiling and the highest output that the unit can have in each period."""
    span, up, down, periods = ramps.span[unit], ramps.up[unit], ramps.down[unit], len(on)
    was_on, reach = fleet.initially_on[unit], span if np.isnan(ramps.initial[unit]) else ramps.initial[unit]
    for t in range(periods):
        reach = on[t] * (min(reach + up, span) if was_on else ramps.first[unit])
        roof[t], was_on = reach, on[t]
    top[periods - 1] = roof[periods - 1]
    for t in range(periods - 2, -1, -1):
        if not on[t + 1]:
            roof[t] = min(roof[t], ramps.last[unit])
        top[t] = min(roof[t], top[t + 1] + down)
