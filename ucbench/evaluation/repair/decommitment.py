"""Switching off units that the reserve does not need."""

import numpy as np

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.workspace import Workspace, find_runs, shortfall
from ucbench.problem.rules import SLACK


@inner
def drop_surplus(fleet: Fleet, work: Workspace) -> bool:
    """Trim the dearest units first, as far as their minimum times allow. Says whether any was trimmed."""
    dropped = False
    for unit in fleet.priority[::-1]:
        if _mark_spare_periods(fleet, work, unit):
            dropped |= _trim_runs(fleet, work, unit)
    return dropped


@inlined
def _mark_spare_periods(fleet: Fleet, work: Workspace, unit: int) -> bool:
    p_min, p_max, on, spare = fleet.p_min[unit], fleet.p_max[unit], work.on[unit], work.row
    found = np.uint8(0)
    for t in range(len(on)):
        spare[t] = on[t] & (shortfall(fleet, t, work.floor[t] - p_min, work.capacity[t] - p_max) <= SLACK)
        found = np.uint8(found | spare[t])
    spare[: fleet.held_on[unit]] = 0
    return bool(found)


@inlined
def _trim_runs(fleet: Fleet, work: Workspace, unit: int) -> bool:
    """Cut each spare stretch out of its run, leaving pieces of legal length."""
    on, periods, min_up = work.on[unit], len(work.row), fleet.min_up[unit]
    stretches = find_runs(work.row, work.inner_edges)
    find_runs(on, work.edges)
    dropped, edge, cut = False, 0, -1
    for stretch in range(stretches):
        first, last = work.inner_edges[2 * stretch], work.inner_edges[2 * stretch + 1]
        while work.edges[edge + 1] < last:
            edge += 2
        began, end = max(work.edges[edge], cut), work.edges[edge + 1]
        inherited = (began == 0) & (fleet.initially_on[unit] == 1)
        head, tail = inherited | (first > began), last < end
        first = max(first, began + min_up * (head & (not inherited)))
        last = min(last, end - min_up * (tail & (end < periods)))
        if first < last and (not (head & tail) or _gap_pays(fleet, unit, last - first)):
            for t in range(np.uint64(first), np.uint64(last)):
                on[t] = 0
                work.floor[t] -= fleet.p_min[unit]
                work.capacity[t] -= fleet.p_max[unit]
            dropped, cut = True, last
    return dropped


@inlined
def _gap_pays(fleet: Fleet, unit: int, length: int) -> bool:
    restart = fleet.start_cost[unit, length] + fleet.shutdown_cost[unit]
    return bool((length >= fleet.min_down[unit]) & (length * fleet.no_load_cost[unit] > restart))
