"""Making a commitment feasible, by switching units in priority order."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.kernels.draft import Draft, adopt_row, copy_bits, recount, shortfall, violation_of
from ucbench.evaluation.kernels.tables import Fleet
from ucbench.evaluation.kernels.timing import spread
from ucbench.problem.rules import SLACK

_SWAPS = 64  # each costs a repair of its own, and a hopeless commitment should not cost thousands


@inner
def restore_feasibility(fleet: Fleet, draft: Draft) -> None:
    """Meet the reserve, then shed minimum output above the demand. Minimum times stay obeyed."""
    recount(fleet, draft)
    _cover_reserve(fleet, draft, -1)
    if violation_of(fleet, draft) > 0:
        _shed_minimum_output(fleet, draft, False)
        _shed_minimum_output(fleet, draft, True)


@inner
def _cover_reserve(fleet: Fleet, draft: Draft, barred: int) -> None:
    """Start the cheapest units where reserve is short: first those whose p_min fits, then any."""
    for overshoot in (SLACK, np.inf):
        for unit in fleet.priority:
            on, room = draft.on[unit], overshoot - fleet.p_min[unit]
            found = np.uint8(0)  # bit 0: a period is short; bit 1: this unit could help
            for t in range(len(on)):
                short = shortfall(fleet, t, draft.floor[t], draft.capacity[t]) > SLACK
                draft.row[t] = on[t] | (short & (draft.floor[t] <= fleet.most_output[t] + room))
                found = np.uint8(found | short | (draft.row[t] ^ on[t]) << 1)
            if not found:
                return
            if found > 1 and unit != barred:
                draft.row[: fleet.held_off[unit]] = 0
                spread(fleet, unit, draft.row, 1)
                adopt_row(fleet, draft, unit)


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
                    adopt_row(fleet, draft, unit)


@inlined
def _propose_stop(fleet: Fleet, draft: Draft, unit: int, t: int, backwards: bool) -> None:
    """A row with the unit off in period `t`, in a gap that begins there or ends there."""
    first = max(t + 1 - fleet.min_down[unit], fleet.held_on[unit]) if backwards else t
    for period in range(len(draft.row)):
        draft.row[period] = 0 if first <= period <= t else draft.on[unit, period]
    spread(fleet, unit, draft.row, 0)


@inlined
def _reserve_allows_row(fleet: Fleet, draft: Draft, unit: int) -> bool:
    for t in range(len(draft.row)):
        floor, capacity = draft.floor[t] - fleet.p_min[unit], draft.capacity[t] - fleet.p_max[unit]
        if draft.row[t] < draft.on[unit, t] and shortfall(fleet, t, floor, capacity) > SLACK:
            return False
    return True


@inner
def _try_swap(fleet: Fleet, draft: Draft, unit: int) -> None:
    before = violation_of(fleet, draft)
    copy_bits(draft.on, draft.saved)
    adopt_row(fleet, draft, unit)
    _cover_reserve(fleet, draft, unit)
    if violation_of(fleet, draft) >= before:
        copy_bits(draft.saved, draft.on)
        recount(fleet, draft)
