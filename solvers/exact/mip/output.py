"""Limits on a unit's output and reserve. All amounts are MW above p_min."""

from typing import NamedTuple

import pyomo.environ as pyo

from .groups import Group
from .linear import Terms, at_most, scaled


class _Limits(NamedTuple):
    """One unit's `Problem.ramps`, and its minimum up time."""

    span: float
    ramp_up: float
    ramp_down: float
    first: float
    last: float
    last_output: float
    initial: float
    min_up: int


def add_output_limits(block: pyo.Block, group: Group, periods: pyo.RangeSet) -> tuple[list[Terms], list[Terms]]:
    """Returns, per period, the output above p_min and the ceiling on it."""
    limits = _limits_of(group)
    block.piece = pyo.Var(range(len(group.segments)), periods, domain=pyo.NonNegativeReals)
    block.limits = pyo.ConstraintList()
    above: list[Terms] = [[] for _ in periods]
    begin = 0.0
    for k, (width, _) in enumerate(group.segments):
        # Each piece of the fuel curve has its own start-up and shut-down limits (Knueven et al., 2020).
        first, last = (min(max(limit - begin, 0), width) for limit in (limits.first, limits.last_output))
        for t in periods:
            piece = block.piece[k, t]
            above[t].append((1, piece))
            for bound in _capacity(block, t, width, first, last, limits.min_up):
                block.limits.add(at_most([(1, piece), *scaled(-1, bound)], 0))
        begin += width

    bounds = [_capacity(block, t, limits.span, limits.first, limits.last, limits.min_up) for t in periods]
    if limits.ramp_up >= limits.span and len(bounds[0]) == 1:
        ceiling = [bound for [bound] in bounds]
    else:
        block.ceiling = pyo.Var(periods, domain=pyo.NonNegativeReals)
        ceiling = [[(1, variable)] for variable in block.ceiling.values()]
        for t in periods:
            block.limits.add(at_most([*above[t], *scaled(-1, ceiling[t])], 0))
            climb = _after_start(block, t, limits, range(1, limits.min_up - 1))
            for bound in bounds[t]:
                block.limits.add(at_most([*ceiling[t], *scaled(-1, bound), *climb], 0))
    _add_ramps(block, group, limits, above, ceiling)
    return above, ceiling


def _limits_of(group: Group) -> _Limits:
    return _Limits._make([*(float(limit[group.units[0]]) for limit in group.problem.ramps), group.timing("min_up")])


def _capacity(block: pyo.Block, t: int, full: float, first: float, last: float, min_up: int) -> list[Terms]:
    """Upper bounds on an amount that is at most `first` at a start and `last` before a stop.

    After Gentile, Morales-España and Ramos (2017). It takes two if one period can be both.
    """
    on, start = block.on[t], block.start[t]
    at_start, at_stop = full - first, full - last
    if t + 1 == len(block.on) or not at_stop:
        return [[(full, on), (-at_start, start)]]
    stop = block.stop[t + 1]
    if min_up > 1 or not at_start:
        return [[(full, on), (-at_start, start), (-at_stop, stop)]]
    both = min(at_start, at_stop)
    return [
        [(full, on), (-at_start, start), (both - at_stop, stop)],
        [(full, on), (both - at_start, start), (-at_stop, stop)],
    ]


def _after_start(block: pyo.Block, t: int, limits: _Limits, ages: range) -> Terms:
    """The capacity that a unit has yet to ramp up to, if it started that many periods ago."""
    lost = ((limits.span - limits.first - age * limits.ramp_up, t - age) for age in ages[: t + 1 - ages.start])
    return [(mw, block.start[period]) for mw, period in lost if mw > 0]


def _add_ramps(block: pyo.Block, group: Group, limits: _Limits, above: list[Terms], ceiling: list[Terms]) -> None:
    span, up, down, first, _, last_output, initial, min_up = limits
    on, start, stop, periods = block.on, block.start, block.stop, len(above)
    block.ramps = pyo.ConstraintList()
    if group["initially_on"] and initial + up < span:
        block.ramps.add(at_most([*ceiling[0], (-initial - up, on[0])], 0))
    if initial - down > 0:
        block.ramps.add(at_most([*scaled(-1, above[0]), (initial - down, on[0])], 0))

    # Two-period ramping (Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk, 2016).
    if up < span:
        for t in range(1, periods):
            rise = [*ceiling[t], *scaled(-1, above[t - 1])]
            block.ramps.add(at_most([*rise, (-up, on[t]), (up - first, start[t])], 0))
    if down < span:
        for t in range(1, periods):
            fall = [*above[t - 1], *scaled(-1, above[t])]
            block.ramps.add(at_most([*fall, (-down, on[t - 1]), (down - last_output, stop[t])], 0))

    # The way down to a stop, and up from a start (Pan and Guan, 2016).
    descent = [mw for k in range(min(min_up, periods)) if (mw := span - last_output - k * down) > 0]
    if len(descent) < 2:
        return
    for t in range(periods - 2):
        ahead = [(mw, stop[t + 1 + k]) for k, mw in enumerate(descent[: periods - 1 - t])]
        behind = _after_start(block, t, limits, range(min_up - len(ahead)))
        block.ramps.add(at_most([*above[t], (-span, on[t]), *ahead, *behind], 0))
