"""Making a commitment feasible, by switching units in priority order."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.timing import spread
from ucbench.evaluation.workspace import Workspace, adopt_row, copy_bits, recount, shortfall, violation_of
from ucbench.problem.rules import SLACK

_SWAPS = 64  # each costs a repair of its own, and a hopeless commitment should not cost thousands


@inner
def restore_feasibility(fleet: Fleet, work: Workspace) -> None:
    """Meet the reserve, then shed minimum output above the demand. Minimum times stay obeyed."""
    recount(fleet, work)
    _cover_reserve(fleet, work, -1)
    if violation_of(fleet, work) > 0:
        _shed_minimum_output(fleet, work, False)
        _shed_minimum_output(fleet, work, True)


@inner
def _cover_reserve(fleet: Fleet, work: Workspace, barred: int) -> None:
    """Start the cheapest units where reserve is short: first those whose p_min fits, then any."""
    for overshoot in (SLACK, np.inf):
        for unit in fleet.priority:
            on, room = work.on[unit], overshoot - fleet.p_min[unit]
            found = np.uint8(0)  # bit 0: a period is short; bit 1: this unit could help
            for t in range(len(on)):
                short = shortfall(fleet, t, work.floor[t], work.capacity[t]) > SLACK
                work.row[t] = on[t] | (short & (work.floor[t] <= fleet.most_output[t] + room))
                found = np.uint8(found | short | (work.row[t] ^ on[t]) << 1)
            if not found:
                return
            if found > 1 and unit != barred:
                work.row[: fleet.held_off[unit]] = 0
                spread(fleet, unit, work.row, 1)
                adopt_row(fleet, work, unit)


@inner
def _shed_minimum_output(fleet: Fleet, work: Workspace, swap: bool) -> None:
    """Stop the dearest units where p_min sums to more than demand. With `swap`, others may step in."""
    swaps_left = _SWAPS
    for t in range(len(work.row)):
        for unit in fleet.priority[::-1]:
            for backwards in (False, True):
                if work.floor[t] <= fleet.most_output[t] + SLACK or swaps_left == 0:
                    break
                if not work.on[unit, t] or t < fleet.held_on[unit] or fleet.p_min[unit] == 0:
                    break
                _propose_stop(fleet, work, unit, t, backwards)
                if swap:
                    swaps_left -= 1
                    _try_swap(fleet, work, unit)
                elif _reserve_allows_row(fleet, work, unit):
                    adopt_row(fleet, work, unit)


@inlined
def _propose_stop(fleet: Fleet, work: Workspace, unit: int, t: int, backwards: bool) -> None:
    """A row with the unit off in period `t`, in a gap that begins there or ends there."""
    first = max(t + 1 - fleet.min_down[unit], fleet.held_on[unit]) if backwards else t
    for period in range(len(work.row)):
        work.row[period] = 0 if first <= period <= t else work.on[unit, period]
    spread(fleet, unit, work.row, 0)


@inlined
def _reserve_allows_row(fleet: Fleet, work: Workspace, unit: int) -> bool:
    for t in range(len(work.row)):
        floor, capacity = work.floor[t] - fleet.p_min[unit], work.capacity[t] - fleet.p_max[unit]
        if work.row[t] < work.on[unit, t] and shortfall(fleet, t, floor, capacity) > SLACK:
            return False
    return True


@inner
def _try_swap(fleet: Fleet, work: Workspace, unit: int) -> None:
    before = violation_of(fleet, work)
    copy_bits(work.on, work.saved)
    adopt_row(fleet, work, unit)
    _cover_reserve(fleet, work, unit)
    if violation_of(fleet, work) >= before:
        copy_bits(work.saved, work.on)
        recount(fleet, work)
