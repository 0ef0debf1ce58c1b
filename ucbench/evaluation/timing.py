"""One unit's row of a commitment: its minimum up and down times."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.workspace import Workspace, copy_bits
from ucbench.problem.arrays import Bools


@inlined
def obey_timing(fleet: Fleet, unit: int, row: Bits) -> None:
    """Delay each switch until the unit may make it."""
    min_up, min_down, held_on = fleet.min_up[unit], fleet.min_down[unit], fleet.held_on[unit]
    row[:held_on] = 1
    row[: fleet.held_off[unit]] = 0
    if min_up == 1 and min_down == 1:
        return
    # Each of these is all ones or all zeros. Masks keep the processor from guessing at random bits.
    state, free_from = -np.int64(fleet.initially_on[unit]), 0
    for t in range(len(row)):
        switch = (state ^ -np.int64(row[t])) & ((free_from - t - 1) >> 63)
        until = t + min_up + ((min_down - min_up) & state)
        free_from ^= (free_from ^ until) & switch
        state ^= switch
        row[t] = state & 1


@inner
def mistimed_periods(fleet: Fleet, work: Workspace) -> int:
    """How many periods `obey_timing` would change."""
    changed = 0
    for unit in range(len(work.on)):
        copy_bits(work.on[unit], work.row)
        obey_timing(fleet, unit, work.row)
        for t in range(len(work.row)):
            changed += work.row[t] != work.on[unit, t]
    return changed


@inner
def spread(fleet: Fleet, unit: int, row: Bits, value: int) -> None:
    """Restore the minimum times by writing only `value`: lengthen its short spells, and erase others'.

    The periods that the initial state holds must be right already.
    """
    own, other = fleet.min_up[unit], fleet.min_down[unit]
    if own == 1 and other == 1:
        return
    if value == 0:
        own, other = other, own
    state = fleet.initially_on[unit]
    own_began = other_began = -own
    interrupted = False
    for t in range(len(row)):
        if row[t] == state:
            continue
        if state != value:
            if interrupted and t - other_began < other:
                row[other_began:t] = value
            else:
                own_began = t
        elif t - own_began < own:
            row[t] = value
            continue
        else:
            other_began, interrupted = t, True
        state = row[t]


def in_time(fleet: Fleet, commitments: Bools) -> Bools:
    """A copy of a batch, with each switch delayed until the minimum times allow it."""
    batch = np.not_equal(commitments, False, order="C")
    _obey_all_timing(fleet, batch.view(np.uint8))
    return batch


@jit
def _obey_all_timing(fleet: Fleet, batch: Bits) -> None:
    for on in batch:
        for unit in range(len(on)):
            obey_timing(fleet, unit, on[unit])
