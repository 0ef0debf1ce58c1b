"""The least net cost of a run so far, as a function of the latest output. It is convex and piecewise quadratic.

A curve's pieces lie side by side in an array, where each begins at the end of the one before.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import inlined, inner
from ucbench.pricing.market import Market, net_cost_at_minimum, net_price

PIECE = np.dtype([("end", "f8"), ("slope", "f8"), ("curvature", "f8")])
CURVE = np.dtype(
    [
        *[("head", "i8"), ("tail", "i8")],  # its pieces
        *[("low", "f8"), ("high", "f8"), ("value", "f8")],  # its domain, and its value at `low`
        *[("least", "f8"), ("cheapest", "f8")],  # its minimum, and where that is
        ("start", "i8"),  # of the run
    ]
)
Pieces = NDArray[np.void]
Curves = NDArray[np.void]
Curve = Any  # an element of such an array

_SLIVER = 1e-11  # MW


@inlined
def _append(curve: Curve, pieces: Pieces, end: float, slope: float, curvature: float) -> None:
    if end > curve.high + _SLIVER:
        piece = pieces[curve.tail]
        piece.end, piece.slope, piece.curvature = end, slope, curvature
        curve.tail, curve.high = curve.tail + 1, end


@inlined
def _descent(slope: float, curvature: float, width: float) -> float:
    """The MW from a piece's beginning to its minimum."""
    if slope >= 0:
        return 0.0
    return width if slope + 2 * curvature * width <= 0 else -slope / (2 * curvature)


@inlined
def level(low: float, high: float, value: float, flat: Curve, pieces: Pieces) -> None:
    """Make `flat` a constant."""
    flat.head = flat.tail = 0
    flat.low = flat.high = low
    flat.value = value
    _append(flat, pieces, high, 0.0, 0.0)


@inner
def ramp(
    curve: Curve, pieces: Pieces, up: float, down: float, roof: float, reward: float, new: Curve, room: Pieces
) -> float:
    """Make `new` the least net cost with which each output can be reached a period later.

    The ceiling then, the lesser of `roof` and the output now plus `up`, earns `reward`. Returns the best output now.
    """
    new.head = new.tail = 0
    new.low = new.high = curve.low - down
    new.value = curve.value - reward * min(roof, curve.low + up)
    x, best, kink, falling = curve.low, curve.high, roof - up, True
    for k in range(curve.head, curve.tail):
        piece, begin = pieces[k], x
        while x < piece.end:
            rewarded = x < kink
            end = min(piece.end, kink) if rewarded else piece.end
            slope = piece.slope + 2 * piece.curvature * (x - begin) - reward * rewarded
            if falling:
                fall = _descent(slope, piece.curvature, end - x)
                _append(new, room, x + fall - down, slope, piece.curvature)
                if fall < end - x:  # the minimum, from which a whole range is within reach
                    falling, best, slope = False, x + fall, max(slope, 0.0)
                    _append(new, room, best + up, 0.0, 0.0)
            if not falling:
                _append(new, room, end + up, slope, piece.curvature)
            x = end
    if falling:
        _append(new, room, best + up, 0.0, 0.0)
    return float(best)


@inner
def add_period(
    curve: Curve, pieces: Pieces, market: Market, unit: int, t: int, top: float, new: Curve, room: Pieces, at: int
) -> None:
    """Make `new` the curve between 0 and `top`, plus the net cost in period `t`. Its pieces start at `room[at]`."""
    low, high, price = max(curve.low, 0.0), min(curve.high, top), net_price(market, unit, t)
    new.head = new.tail = at
    new.low = new.high = new.cheapest = low
    if low > high + 1e-9:
        new.least = np.inf
        return
    k, begin, value = _seek(curve, pieces, low)
    value += net_cost_at_minimum(market, unit, t) - price * low
    segment, segment_begin = 0, 0.0
    while low > 0 and segment < market.pieces[unit]:
        mw = min(market.end[unit, segment], low) - segment_begin
        value += mw * (market.slope[unit, segment] + market.curvature[unit, segment] * mw)
        if market.end[unit, segment] > low:
            break
        segment, segment_begin = segment + 1, market.end[unit, segment]
    new.value = new.least = value

    x = low
    while x < high and k < curve.tail and segment < market.pieces[unit]:
        piece, segment_end, bend = pieces[k], market.end[unit, segment], market.curvature[unit, segment]
        end, curvature = min(piece.end, segment_end, high), piece.curvature + bend
        slope = piece.slope + 2 * piece.curvature * (x - begin)
        slope += market.slope[unit, segment] + 2 * bend * (x - segment_begin) - price
        _append(new, room, end, slope, curvature)
        if slope < 0:
            fall = _descent(slope, curvature, end - x)
            new.least, new.cheapest = new.least + fall * (slope + curvature * fall), x + fall
        x = end
        if piece.end <= x:
            k, begin = k + 1, x
        if segment_end <= x:
            segment, segment_begin = segment + 1, x


@inlined
def _seek(curve: Curve, pieces: Pieces, x: float) -> tuple[int, float, float]:
    """The piece that goes on from `x`, where that piece begins, and the value at `x`."""
    k, begin, value = curve.head, curve.low, curve.value
    while k < curve.tail:
        mw = min(pieces[k].end, x) - begin
        value += mw * (pieces[k].slope + pieces[k].curvature * mw)
        if pieces[k].end > x:
            break
        k, begin = k + 1, pieces[k].end
    return k, begin, value


@inner
def dominates(one: Curve, other: Curve, pieces: Pieces) -> bool:
    """Whether `one` is nowhere above `other`."""
    if one.least > other.least or one.low > other.low or one.high < other.high - _SLIVER:
        return False
    x = other_begin = other.low
    k, begin, value = _seek(one, pieces, x)
    j, lead = other.head, other.value - value
    while lead >= 0 and k < one.tail and j < other.tail:
        ours, theirs = pieces[k], pieces[j]
        mw, curvature = min(ours.end, theirs.end) - x, theirs.curvature - ours.curvature
        slope = theirs.slope + 2 * theirs.curvature * (x - other_begin) - ours.slope - 2 * ours.curvature * (x - begin)
        if slope < 0 < slope + 2 * curvature * mw and lead < slope * slope / (4 * curvature):
            return False
        x, lead = min(ours.end, theirs.end), lead + mw * (slope + curvature * mw)
        if ours.end <= x:
            k, begin = k + 1, x
        if theirs.end <= x:
            j, other_begin = j + 1, x
    return bool(lead >= 0)
