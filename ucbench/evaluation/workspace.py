"""A commitment being worked on, with its totals per period."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit, sweeping
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.rules import SLACK


class Workspace(NamedTuple):
    on: Bits
    floor: Floats  # the running units' p_min, summed; with a spare element at the end
    capacity: Floats  # their p_max
    row: Bits  # scratch: a proposed row
    edges: Ints  # scratch: where the runs of a row begin and end
    inner_edges: Ints
    saved: Bits  # scratch: a whole commitment
    trimmed: Bits


@jit
def new_workspace(units: int, periods: int) -> Workspace:
    whole, totals = np.zeros((3, units, periods), np.uint8), np.zeros((2, periods + 1))
    edges = np.zeros(periods + 2, np.int64), np.zeros(periods + 2, np.int64)
    return Workspace(whole[0], totals[0], totals[1], np.zeros(periods, np.uint8), *edges, whole[1], whole[2])


@inlined
def copy_bits(source: Bits, target: Bits) -> None:
    for cell in range(source.size):
        target.flat[cell] = source.flat[cell]


@inlined
def find_runs(row: Bits, edges: Ints) -> int:
    """How many runs of 1 there are. Run k is [edges[2k], edges[2k + 1]).

    It does not branch on the row: a wrong guess by the processor costs as much as a dozen periods.
    """
    count, before = np.uint64(0), np.uint8(0)
    for t in range(len(row)):
        edges[count] = t
        count += np.uint64(row[t] ^ before)
        before = row[t]
    edges[count] = len(row)
    return int(np.int64(count) + 1) >> 1


@inner
def recount(fleet: Fleet, work: Workspace) -> tuple[float, bool]:
    """Set the totals. Returns the cost of switching and of running at p_min, and whether the timing is legal."""
    floor, capacity, edges, periods = work.floor, work.capacity, work.edges, len(work.row)
    floor[:] = 0.0
    capacity[:] = 0.0
    cost, legal = 0.0, True
    for unit in range(len(work.on)):
        p_min, p_max, was_on = fleet.p_min[unit], fleet.p_max[unit], fleet.initially_on[unit]
        stopped, earliest, held_on = -1, fleet.held_off[unit], fleet.held_on[unit]
        if was_on and not work.on[unit, 0]:
            cost += fleet.shutdown_cost[unit]
            stopped, earliest = 0, fleet.min_down[unit]
        legal &= (held_on == 0) | (work.on[unit, 0] == 1)
        for run in range(find_runs(work.on[unit], edges)):
            first, last = edges[2 * run], edges[2 * run + 1]
            floor[first] += p_min
            floor[last] -= p_min
            capacity[first] += p_max
            capacity[last] -= p_max
            inherited = (first == 0) & (was_on == 1)
            start_cost = fleet.first_start_cost[unit, first] if stopped < 0 else fleet.start_cost[unit, first - stopped]
            cost += (last - first) * fleet.base_cost[unit] + (not inherited) * start_cost
            cost += (last < periods) * fleet.shutdown_cost[unit]
            long_enough = inherited | (last - first >= fleet.min_up[unit]) | (last == periods)
            legal &= (first >= earliest) & long_enough & (last >= held_on)
            stopped, earliest = last, last + fleet.min_down[unit]
    for t in range(1, periods):
        floor[t] += floor[t - 1]
        capacity[t] += capacity[t - 1]
    return cost, legal


@inlined
def adopt_row(fleet: Fleet, work: Workspace, unit: int) -> None:
    p_min, p_max, on = fleet.p_min[unit], fleet.p_max[unit], work.on[unit]
    for t in range(len(on)):
        change = np.float64(np.int32(work.row[t]) - np.int32(on[t]))
        work.floor[t] += change * p_min
        work.capacity[t] += change * p_max
    for t in range(len(on)):
        on[t] = work.row[t]


@inlined
def shortfall(fleet: Fleet, t: int, floor: float, capacity: float) -> float:
    """The MW of reserve missing in period `t` with these totals; negative if there is more than enough."""
    return float(max(floor, fleet.least_output[t]) + fleet.reserve[t] - capacity)


@inlined
def violation_of(fleet: Fleet, work: Workspace) -> float:
    """The MW of reserve missing, and of minimum output beyond the demand."""
    total = 0.0
    for t in range(len(work.row)):
        short = shortfall(fleet, t, work.floor[t], work.capacity[t])
        excess = work.floor[t] - fleet.most_output[t]
        total += (short if short > SLACK else 0.0) + (excess if excess > SLACK else 0.0)
    return total


@inlined
def copy_values(source: Floats, target: Floats) -> None:
    for cell in range(source.size):
        target.flat[cell] = source.flat[cell]


@sweeping
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for cell in range(len(one)):
        total += one[cell] * other[cell]
    return total
