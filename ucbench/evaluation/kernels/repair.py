"""Making a commitment feasible, by switching units in priority order."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.compiler import inner, jit
from ucbench.evaluation.kernels.tables import SLACK, Bits, Fleet
from ucbench.evaluation.kernels.timing import spread
from ucbench.problem.arrays import Floats

_SWAPS = 64  # each costs a repair of its own, and a hopeless commitment should not cost thousands


class Draft(NamedTuple):
    """A commitment under repair, with its totals per period."""

    on: Bits
    floor: Floats  # the running units' p_min, summed
    capacity: Floats  # their p_max
    row: Bits  # scratch: a proposed row
    saved: Bits  # scratch: a whole commitment


@jit
def new_draft(units: int, periods: int) -> Draft:
    on, saved = np.zeros((units, periods), np.uint8), np.zeros((units, periods), np.uint8)
    return Draft(on, np.zeros(periods), np.zeros(periods), np.zeros(periods, np.uint8), saved)


@inner
def copy_bits(source: Bits, target: Bits) -> None:
    for unit in range(len(source)):
        for t in range(source.shape[1]):
            target[unit, t] = source[unit, t]


@inner
def recount(fleet: Fleet, draft: Draft) -> None:
    draft.floor[:] = 0.0
    draft.capacity[:] = 0.0
    for unit in range(len(draft.on)):
        p_min, p_max = fleet.p_min[unit], fleet.p_max[unit]
        for t in range(len(draft.row)):
            draft.floor[t] += draft.on[unit, t] * p_min
            draft.capacity[t] += draft.on[unit, t] * p_max


@inner
def shortfall(fleet: Fleet, t: int, floor: float, capacity: float) -> float:
    """The MW of reserve missing in period `t` with these totals; negative if there is more than enough."""
    return float(max(floor, fleet.least_output[t]) + fleet.reserve[t] - capacity)


@inner
def restore_feasibility(fleet: Fleet, draft: Draft) -> None:
    """Meet the reserve, then shed minimum output above the demand. Minimum times stay obeyed."""
    _cover_reserve(fleet, draft, -1)
    if _violation(fleet, draft) > 0:
        _shed_minimum_output(fleet, draft, False)
        _shed_minimum_output(fleet, draft, True)


@inner
def _violation(fleet: Fleet, draft: Draft) -> float:
    total = 0.0
    for t in range(len(draft.row)):
        total += max(shortfall(fleet, t, draft.floor[t], draft.capacity[t]) - SLACK, 0.0)
        total += max(draft.floor[t] - fleet.most_output[t] - SLACK, 0.0)
    return total


@inner
def _adopt_row(fleet: Fleet, draft: Draft, unit: int) -> None:
    p_min, p_max = fleet.p_min[unit], fleet.p_max[unit]
    for t in range(len(draft.row)):
        change = np.float64(draft.row[t]) - np.float64(draft.on[unit, t])
        draft.floor[t] += change * p_min
        draft.capacity[t] += change * p_max
        draft.on[unit, t] = draft.row[t]


@inner
def _cover_reserve(fleet: Fleet, draft: Draft, barred: int) -> None:
    """Start the cheapest units where reserve is short: first those whose p_min fits, then any."""
    for overshoot in (SLACK, np.inf):
        for unit in fleet.priority:
            short = wanted = False
            room, first = overshoot - fleet.p_min[unit], fleet.held_off[unit]
            for t in range(len(draft.row)):
                lacking = shortfall(fleet, t, draft.floor[t], draft.capacity[t]) > SLACK
                start = lacking & (draft.floor[t] <= fleet.most_output[t] + room) & (t >= first)
                draft.row[t] = draft.on[unit, t] | start
                wanted |= draft.row[t] != draft.on[unit, t]
                short |= lacking
            if not short:
                return
            if wanted and unit != barred:
                spread(fleet, unit, draft.row, 1)
                _adopt_row(fleet, draft, unit)


@inner
def _shed_minimum_output(fleet: Fleet, draft: Draft, swap: bool) -> None:
    """Stop the dearest units where p_min sums to more than demand. With `swap`, others may step in."""
    swaps_left = _SWAPS
    for t in range(len(draft.row)):
        for unit in fleet.priority[::-1]:
            for backwards in (False, True):
                if draft.floor[t] <= fleet.most_output[t] + SLACK or swaps_left == 0:
                    break
                if not draft.on[unit, t] or t < fleet.held_on[unit] or fleet.p_min[unit] == 0:
                    break
                _propose_stop(fleet, draft, unit, t, backwards)
                if swap:
                    swaps_left -= 1
                    _try_swap(fleet, draft, unit)
                elif _reserve_allows_row(fleet, draft, unit):
                    _adopt_row(fleet, draft, unit)


@inner
def _propose_stop(fleet: Fleet, draft: Draft, unit: int, t: int, backwards: bool) -> None:
    """A row with the unit off in period `t`, in a gap that begins there or ends there."""
    first = max(t + 1 - fleet.min_down[unit], fleet.held_on[unit]) if backwards else t
    for period in range(len(draft.row)):
        draft.row[period] = 0 if first <= period <= t else draft.on[unit, period]
    spread(fleet, unit, draft.row, 0)


@inner
def _reserve_allows_row(fleet: Fleet, draft: Draft, unit: int) -> bool:
    for t in range(len(draft.row)):
        floor, capacity = draft.floor[t] - fleet.p_min[unit], draft.capacity[t] - fleet.p_max[unit]
        if draft.row[t] < draft.on[unit, t] and shortfall(fleet, t, floor, capacity) > SLACK:
            return False
    return True


@inner
def _try_swap(fleet: Fleet, draft: Draft, unit: int) -> None:
    before = _violation(fleet, draft)
    copy_bits(draft.on, draft.saved)
    _adopt_row(fleet, draft, unit)
    _cover_reserve(fleet, draft, unit)
    if _violation(fleet, draft) >= before:
        copy_bits(draft.saved, draft.on)
        recount(fleet, draft)
