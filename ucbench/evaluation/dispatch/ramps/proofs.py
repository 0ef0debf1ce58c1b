"""What holds for every dispatch of a commitment, and so does not rest on the quick one being right."""

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.dispatch.ramps.forward import Plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, Ranges, open_ranges
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.workspace import Workspace
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import SLACK

_LAGS = 4  # how far apart two periods may be whose totals are held against each other


@sweeping
def least_cost_above_minimum(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan) -> float:
    """After `dispatch`: a Lagrangian bound at its prices, with each unit free to move within its ranges."""
    open_ranges(limits, work.on, plan.ranges)
    bound = 0.0
    for t in range(len(plan.price)):
        price, top, bottom = plan.price[t], plan.ranges.top[t], plan.ranges.bottom[t]
        bound += price * ((fleet.least_output[t] if price > 0 else fleet.most_output[t]) - work.floor[t])
        for k in range(len(limits.width)):
            begin, width, slope, curvature = limits.begin[k], limits.width[k], limits.price[k], limits.curvature[k]
            for unit in range(len(top)):
                margin = price - slope[unit]
                best = min(margin / (2 * curvature[unit] + 1e-30), top[unit] - begin[unit])
                mw = min(max(best, bottom[unit] - begin[unit], 0.0), width[unit])
                bound += mw * (curvature[unit] * mw - margin)
    return bound


@sweeping
def surely_short(fleet: Fleet, work: Workspace, ranges: Ranges) -> bool:
    """Whether some period lacks output or reserve even with every unit at the top of its range."""
    for t in range(len(ranges.top)):
        tops = roofs = 0.0
        for unit in range(len(work.on)):
            tops += ranges.top[t, unit]
            roofs += ranges.roof[t, unit]
        if max(fleet.least_output[t] - work.floor[t], 0.0) > min(tops, roofs - fleet.reserve[t]) + SLACK:
            return True
    return False


@inner
def surely_infeasible(fleet: Fleet, limits: Limits, work: Workspace, plan: Plan) -> bool:
    """After a `dispatch` that failed: whether one period, or two together, show that every dispatch would."""
    ranges, periods = plan.ranges, len(plan.short)
    open_ranges(limits, work.on, ranges)
    for t in range(periods):
        if plan.short[t] + plan.excess[t] == 0:
            continue
        least, most = _totals(fleet, work, ranges, t)
        if least > most + SLACK:
            return True
        for earlier in range(max(t - _LAGS, 0), t):
            least_then, most_then = _totals(fleet, work, ranges, earlier)
            output = _reach(ranges, earlier, t, limits.up, ranges.top[t], most_then, plan.low)
            ceiling = _reach(ranges, earlier, t, limits.up, ranges.roof[t], most_then, plan.low)
            output_then = _reach(ranges, t, earlier, limits.down, ranges.top[earlier], most, plan.low)
            if min(output, ceiling - fleet.reserve[t]) < least - SLACK or output_then < least_then - SLACK:
                return True
    return False


@inner
def _totals(fleet: Fleet, work: Workspace, ranges: Ranges, t: int) -> tuple[float, float]:
    """The least and the most that all units together can give above p_min."""
    most = min(fleet.most_output[t] - work.floor[t], ranges.top[t].sum(), ranges.roof[t].sum() - fleet.reserve[t])
    return max(fleet.least_output[t] - work.floor[t], ranges.bottom[t].sum()), most


@sweeping
def _reach(ranges: Ranges, origin: int, t: int, ramp: Floats, caps: Floats, total: float, throughout: Floats) -> float:
    """The most that the units can add up to in period `t`, if they give at most `total` in period `origin`."""
    throughout[:] = 1.0
    for period in range(min(origin, t), max(origin, t) + 1):
        for unit in range(len(caps)):
            throughout[unit] *= ranges.on[period, unit]
    for unit in range(len(caps)):
        start = ranges.bottom[origin, unit]
        cap, reached = caps[unit], start + abs(t - origin) * ramp[unit]
        total += (min(cap, reached) if throughout[unit] else cap) - start
    return total
