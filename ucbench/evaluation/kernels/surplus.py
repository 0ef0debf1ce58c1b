"""Switching off units that the reserve does not need."""

from ucbench.evaluation.compiler import inner
from ucbench.evaluation.kernels.repair import Draft, shortfall
from ucbench.evaluation.kernels.tables import SLACK, Fleet


@inner
def drop_surplus(fleet: Fleet, draft: Draft) -> bool:
    """Trim the dearest units first, as far as their minimum times allow. Says whether any was trimmed."""
    dropped = False
    for unit in fleet.priority[::-1]:
        if _mark_spare_periods(fleet, draft, unit):
            dropped |= _trim_runs(fleet, draft, unit)
    return dropped


@inner
def _mark_spare_periods(fleet: Fleet, draft: Draft, unit: int) -> bool:
    p_min, p_max, first = fleet.p_min[unit], fleet.p_max[unit], fleet.held_on[unit]
    found = False
    for t in range(len(draft.row)):
        spare = shortfall(fleet, t, draft.floor[t] - p_min, draft.capacity[t] - p_max) <= SLACK
        draft.row[t] = draft.on[unit, t] & spare & (t >= first)
        found |= draft.row[t] != 0
    return found


@inner
def _trim_runs(fleet: Fleet, draft: Draft, unit: int) -> bool:
    periods = len(draft.row)
    dropped = False
    t = 0
    while t < periods:
        start = t
        while t < periods and draft.on[unit, t]:
            t += 1
        if t > start:
            dropped |= _trim_run(fleet, draft, unit, start, t)
        t += 1
    return dropped


@inner
def _trim_run(fleet: Fleet, draft: Draft, unit: int, start: int, end: int) -> bool:
    """Cut each spare stretch out of the run [start, end), leaving pieces of legal length."""
    inherited = start == 0 and fleet.initially_on[unit] == 1
    began = -fleet.initial_periods[unit] if inherited else start
    dropped = False
    t = start
    while t < end:
        first = t
        while t < end and draft.row[t]:
            t += 1
        last = t
        t += 1
        head, tail = inherited or first > began, last < end
        if head:
            first = max(first, began + fleet.min_up[unit])
        if tail and end < len(draft.row):
            last = min(last, end - fleet.min_up[unit])
        if first >= last or (head and tail and not _gap_pays(fleet, unit, last - first)):
            continue
        for period in range(first, last):
            draft.on[unit, period] = 0
            draft.floor[period] -= fleet.p_min[unit]
            draft.capacity[period] -= fleet.p_max[unit]
        began, inherited, dropped = last, False, True
    return dropped


@inner
def _gap_pays(fleet: Fleet, unit: int, length: int) -> bool:
    restart = fleet.start_cost[unit, length] + fleet.shutdown_cost[unit]
    return bool(length >= fleet.min_down[unit] and length * fleet.no_load_cost[unit] > restart)
