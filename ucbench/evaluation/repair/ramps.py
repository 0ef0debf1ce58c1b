"""Changes to a commitment whose ramps leave a period short, or in excess."""

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.dispatch.ramps.forward import Plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, envelope
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.timing import spread
from ucbench.evaluation.workspace import Workspace, adopt_row, copy_bits
from ucbench.problem.rules import SLACK


@inner
def add_capacity(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan) -> bool:
    """Where the dispatch fell short, run cheap units: those about anyway first, then others."""
    added, last = False, len(work.row) - 1
    for t in range(last + 1):
        for only_nearby in (True, False):
            for unit in fleet.priority:
                if plan.short[t] <= 0:
                    break
                on = work.on[unit]
                nearby = (on[max(t - 1, 0)] | on[t] | on[min(t + 1, last)]) == 1
                if nearby == only_nearby and plan.ranges.top[t, unit] + on[t] < limits.span[unit] + 1:
                    added |= _run_around(fleet, limits, work, plan, unit, t)
    return added


@inlined
def _run_around(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan, unit: int, t: int) -> bool:
    """Run the unit in period `t`, and a period more on each side if it takes that to be of use."""
    on, periods, top = work.on[unit], len(work.row), plan.ranges.top
    first = last = t
    if on[t] or fleet.p_min[unit] + min(limits.first[unit], limits.last[unit]) < plan.short[t]:
        first, last = t - 1, t + 1
        while on[t] and first >= 0 and on[first] and (t - first) * limits.up[unit] < limits.span[unit]:
            first -= 1
        while on[t] and last < periods and on[last] and (last - t) * limits.down[unit] < limits.span[unit]:
            last += 1
    copy_bits(on, work.row)
    work.row[max(first, fleet.held_off[unit]) : last + 1] = 1
    spread(fleet, unit, work.row, 1)
    envelope(limits, unit, work.row, plan.row_top)
    p_min = fleet.p_min[unit]
    if plan.row_top[t] - top[t, unit] + p_min * (work.row[t] > on[t]) <= SLACK:
        return False
    for period in range(periods):
        if work.row[period] > on[period] and work.floor[period] + p_min > fleet.most_output[period] + SLACK:
            return False
    for period in range(periods):
        gain = plan.row_top[period] - top[period, unit]
        # A unit's p_min relieves others only while they are above their own.
        relief = min(p_min, max(fleet.least_output[period] - work.floor[period], 0.0))
        plan.short[period] -= gain + relief * (work.row[period] > on[period])
        top[period, unit] = plan.row_top[period]
    adopt_row(fleet, work, unit)
    return True


@inner
def worst_period(plan: Plan) -> int:
    worst = 0
    for t in range(len(plan.short)):
        worst = t if plan.short[t] + plan.excess[t] > plan.short[worst] + plan.excess[worst] else worst
    return worst


@inner
def switch(fleet: Fleet, unit: int, t: int, row: Bits) -> bool:
    """Give the row its other state in period `t`, if the unit may have it, and keep its minimum times."""
    if t < max(fleet.held_on[unit], fleet.held_off[unit]):
        return False
    row[t] ^= 1
    spread(fleet, unit, row, 1 if row[t] else 0)
    return True
