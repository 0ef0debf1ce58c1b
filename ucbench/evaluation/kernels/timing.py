"""One unit's row of a commitment: its minimum up and down times, and its switching costs."""

from ucbench.evaluation.compiler import inner
from ucbench.evaluation.kernels.tables import Bits, Fleet


@inner
def obey_timing(fleet: Fleet, unit: int, row: Bits) -> int:
    """Delay each switch until the unit may make it. Returns the number of periods changed."""
    state = fleet.initially_on[unit]
    min_up, min_down = fleet.min_up[unit], fleet.min_down[unit]
    free_from = fleet.held_on[unit] if state else fleet.held_off[unit]
    must_run = fleet.held_on[unit] == len(row)
    changed = 0
    for t in range(len(row)):
        switch = ((row[t] | must_run) ^ state) & (t >= free_from)
        state ^= switch
        free_from += switch * (t + (min_up if state else min_down) - free_from)
        changed += row[t] ^ state
        row[t] = state
    return changed


@inner
def spread(fleet: Fleet, unit: int, row: Bits, value: int) -> None:
    """Restore the minimum times by writing only `value`: lengthen its short spells, and erase others'.

    The periods that the initial state holds must be right already.
    """
    own, other = fleet.min_up[unit], fleet.min_down[unit]
    if value == 0:
        own, other = other, own
    state = fleet.initially_on[unit]
    own_began = other_began = -fleet.initial_periods[unit]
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


@inner
def switching_cost(fleet: Fleet, on: Bits) -> float:
    """The start-up and shut-down costs of a whole commitment."""
    cost = 0.0
    for unit in range(len(on)):
        state, stopped = fleet.initially_on[unit], -1
        for t in range(on.shape[1]):
            if on[unit, t] == state:
                continue
            state = on[unit, t]
            if not state:
                cost += fleet.shutdown_cost[unit]
                stopped = t
            elif stopped < 0:
                cost += fleet.first_start_cost[unit, t]
            else:
                cost += fleet.start_cost[unit, t - stopped]
    return cost
