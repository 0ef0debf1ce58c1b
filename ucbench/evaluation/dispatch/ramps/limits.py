"""What the units' ramps allow them in each period, given only the commitment."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, sweeping
from ucbench.evaluation.fleet import Bits
from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.problem import Problem

_PIECES_PER_QUADRATIC = 8


class Limits(NamedTuple):
    """`Problem.ramps` and `Problem.segments`, with the units last, since the dispatch takes them side by side."""

    span: Floats
    up: Floats
    down: Floats
    first: Floats
    last: Floats
    last_output: Floats
    opening: Floats  # the ceiling in period 1
    descent: Floats  # (periods, units): the least output, on the way down from the initial one
    begin: Floats  # (segments, units)
    width: Floats
    price: Floats
    curvature: Floats
    piece_unit: Ints  # the curves in straight pieces, cheapest first
    piece_segment: Ints
    piece_begin: Floats
    piece_end: Floats
    piece_price: Floats


class Ranges(NamedTuple):
    """(periods, units), and all 0 where a unit is off."""

    on: Bits
    roof: Floats  # the highest ceiling
    top: Floats  # the highest output
    bottom: Floats


def limits_of(problem: Problem, also_curved: Bools | bool = False) -> Limits:
    """Curved segments are cut into straight pieces, and so are those that are `also_curved`."""
    span, up, down, first, last, last_output, initial = problem.ramps
    opening = np.where(problem.initially_on, np.fmin(initial + up, span), first)
    descent = np.fmax(initial - np.arange(1, problem.shape[1] + 1)[:, None] * down, 0)
    _, width, price, curvature = problem.segments
    begin = width.cumsum(axis=1) - width

    unit, segment = np.nonzero(width > 0)
    cuts = np.where(((curvature > 0) | also_curved)[unit, segment], _PIECES_PER_QUADRATIC, 1)
    place = np.arange(cuts.sum()) - np.repeat(cuts.cumsum() - cuts, cuts)
    unit, segment, cuts = (np.repeat(part, cuts) for part in (unit, segment, cuts))
    size = width[unit, segment] / cuts
    piece_begin = begin[unit, segment] + place * size
    # Rounding must not put a unit's pieces out of order.
    rising = np.maximum.accumulate(np.where(width > 0, price, -np.inf), axis=1)
    slope = rising[unit, segment] + curvature[unit, segment] * (2 * place + 1) * size
    order = np.argsort(slope, kind="stable")
    pieces = (part[order] for part in (unit, segment, piece_begin, piece_begin + size, slope))
    curves = (part.T for part in (begin, width, price, curvature))
    return Limits._make(map(frozen, (span, up, down, first, last, last_output, opening, descent, *curves, *pieces)))


@inlined
def dearest_price(limits: Limits) -> float:
    return float(abs(limits.piece_price[-1])) if len(limits.piece_price) else 0.0


@inlined
def _roof_after(limits: Limits, unit: int, was_on: int, roof: float) -> float:
    climbed, first = min(roof + limits.up[unit], limits.span[unit]), limits.first[unit]
    return float(climbed if was_on else first)


@inlined
def _before(limits: Limits, unit: int, roof: float, stays_on: int, next_top: float) -> tuple[float, float]:
    """The roof and the top of a period, in view of the next."""
    falling, last, last_output = next_top + limits.down[unit], limits.last[unit], limits.last_output[unit]
    return (roof if stays_on else min(roof, last)), min(roof, falling if stays_on else last_output)


@inner
def envelope(limits: Limits, unit: int, on: Bits, top: Floats) -> None:
    """The highest output of one unit in each period."""
    top[0] = on[0] * limits.opening[unit]
    for t in range(1, len(on)):
        top[t] = on[t] * _roof_after(limits, unit, on[t - 1], top[t - 1])
    for t in range(len(on) - 2, -1, -1):
        top[t] = _before(limits, unit, top[t], on[t + 1], top[t + 1])[1]


@sweeping
def open_ranges(limits: Limits, commitment: Bits, ranges: Ranges) -> None:
    """As `envelope`, for all units."""
    on, roof, top, bottom = ranges
    periods, units = on.shape
    for t in range(periods):
        is_on, column, lowest, descent = on[t], commitment[:, t], bottom[t], limits.descent[t]
        for unit in range(units):
            is_on[unit] = column[unit]
        earlier = bottom[t - 1] if t else descent
        for unit in range(units):
            lowest[unit] = is_on[unit] * descent[unit] * (earlier[unit] > 0)  # a stop ends the descent
    for unit in range(units):
        roof[0, unit] = on[0, unit] * limits.opening[unit]
    for t in range(1, periods):
        now, was_on, is_on, earlier = roof[t], on[t - 1], on[t], roof[t - 1]
        for unit in range(units):
            now[unit] = is_on[unit] * _roof_after(limits, unit, was_on[unit], earlier[unit])
    for unit in range(units):
        top[periods - 1, unit] = roof[periods - 1, unit]
    for t in range(periods - 2, -1, -1):
        now, highest, stays_on, later = roof[t], top[t], on[t + 1], top[t + 1]
        for unit in range(units):
            now[unit], highest[unit] = _before(limits, unit, now[unit], stays_on[unit], later[unit])
