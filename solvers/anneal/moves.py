"""Proposing moves: switch part of one unit's run, then let other units make up for it."""

import numpy as np
from numpy.typing import NDArray

from ucbench import Timing

from ..shared.arrays import Bools, Ints
from ..shared.compiled import inlined, inner
from ..shared.supply import Supply
from .state import MOST_UNITS, Hours, Move, State, clear, stage

RngState = NDArray[np.uint64]  # the state of a generator, as the only element

_EXCHANGES = 0.1  # the share of moves in which two units trade a window of their rows
_TRIES = 12  # to find a partner


@inlined
def uniform(rng: RngState) -> float:
    """Knuth's MMIX generator. Inlined, it is several times quicker here than a call to NumPy's."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(rng[0] >> np.uint64(11)) * 2.0**-53)


@inlined
def below(rng: RngState, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def propose(
    supply: Supply, timing: Timing, hours: Hours, state: State, move: Move, candidates: Ints, rng: RngState
) -> int:
    """Fill `move`, and return how many units it changes. `candidates[t]` holds the units worth switching in hour t."""
    clear(move)
    t = below(rng, len(candidates))
    unit = candidates[t, below(rng, candidates.shape[1])]
    if uniform(rng) < _EXCHANGES:
        return _exchange(
            supply, timing, state, move, unit, _partner(state, move, 0, candidates, t, state.on[unit, t], rng), t, rng
        )
    slots = 0
    for _ in range(1 + below(rng, MOST_UNITS)):
        first, last = _flip(timing, unit, state.on[unit], move.on[slots], t, rng)
        if not stage(supply, timing, state, move, slots, unit):
            break
        slots += 1
        t = first + below(rng, last - first)
        floor, capacity = state.floor[t] + move.floor[t], state.capacity[t] + move.capacity[t]
        short = capacity < max(floor, hours.least[t]) + hours.reserve[t]
        wanted = short | ((move.capacity[t] < 0) & (uniform(rng) < 0.5))
        unit = _partner(state, move, slots, candidates, t, wanted, rng)
        if unit < 0:
            break
    return slots


@inlined
def _partner(state: State, move: Move, slots: int, candidates: Ints, t: int, wanted: bool, rng: RngState) -> int:
    """A unit outside the move that could be switched to `wanted` in hour t, or -1."""
    for _ in range(_TRIES):
        unit = candidates[t, below(rng, candidates.shape[1])]
        suits = state.on[unit, t] != wanted
        for slot in range(slots):
            suits &= unit != move.unit[slot]
        if suits:
            return int(unit)
    return -1


@inlined
def _spell_around(on: Bools, t: int) -> tuple[int, int]:
    """The start and the end of the periods around t in which the unit keeps its state."""
    start, end = t, t + 1
    while start > 0 and on[start - 1] == on[t]:
        start -= 1
    while end < len(on) and on[end] == on[t]:
        end += 1
    return start, end


@inlined
def _flip(timing: Timing, unit: int, old: Bools, new: Bools, t: int, rng: RngState) -> tuple[int, int]:
    """Make `new` a row that is switched in hour t, changing little else. Returns the window switched."""
    periods, value = len(old), old[t]
    own, other = (timing.min_up[unit], timing.min_down[unit]) if value else (timing.min_down[unit], timing.min_up[unit])
    start, end = _spell_around(old, t)
    for period in range(periods):
        new[period] = old[period]

    # From the spell's start, up to its end, or a window of the least length: the shorter, the likelier.
    head, tail, middle = 1 / (t + 1 - start) ** 2, 1 / (end - t) ** 2, 0.5 / other**2
    choice = uniform(rng) * (head + tail + middle + 0.02)
    if choice < head:
        first, last = start, t + 1
    elif choice < head + tail:
        first, last = t, end
    elif choice < head + tail + middle:
        first = max(t - below(rng, other), start)
        last = min(first + other, end)
    else:
        first, last = start, end

    # What is left of the spell may be too short. It is pushed along, or goes as well.
    inherited = start == 0 and timing.initially_on[unit] == value
    if 0 < first - start < own and not inherited:
        if uniform(rng) < 0.5:
            new[max(first - own, 0) : start] = value
        else:
            first = start
    if 0 < end - last < own and end < periods:
        if uniform(rng) < 0.5:
            new[end : last + own] = value
        else:
            last = end
    new[first:last] = not value
    return first, last


@inner
def _exchange(
    supply: Supply, timing: Timing, state: State, move: Move, one: int, other: int, t: int, rng: RngState
) -> int:
    """Two units trade their rows around hour t, over a window at whose ends they agree."""
    if other < 0:
        return 0
    periods = state.on.shape[1]
    first, last = (0 if uniform(rng) < 0.3 else t), (periods if uniform(rng) < 0.3 else t + 1)
    while first > 0 and state.on[one, first - 1] != state.on[other, first - 1]:
        first -= 1
    while last < periods and state.on[one, last] != state.on[other, last]:
        last += 1
    for period in range(periods):
        inside = first <= period < last
        move.on[0, period] = state.on[other if inside else one, period]
        move.on[1, period] = state.on[one if inside else other, period]
    legal = stage(supply, timing, state, move, 0, one) and stage(supply, timing, state, move, 1, other)
    return 2 if legal else 0
