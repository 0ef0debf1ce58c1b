"""All the periods in turn. A period needs its LP only where the units' own merit order will not do."""

from typing import NamedTuple

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.ramps.forward import Plan, load_in_merit_order, output_wanted
from ucbench.evaluation.dispatch.ramps.limits import Limits, dearest_price
from ucbench.evaluation.dispatch.sweep.period import (
    PartRows,
    PeriodWorkspace,
    find_prices,
    paid_for,
    solve_period,
    worst_limit,
)
from ucbench.evaluation.fleet import Fleet
from ucbench.problem.arrays import Floats

_BALANCED = 1e-9  # MW


class Trouble(NamedTuple):
    """By period."""

    violations: Floats
    amounts: Floats  # the violation or, in a period without one, the MW that are paid for, as lost load is
    relief: Floats  # (periods, units): the MW of trouble that one more MW would take away
    relief_by_column: Floats


@inner
def sweep(
    rows: PartRows,
    fleet: Fleet,
    limits: Limits,
    floor: Floats,
    plan: Plan,
    work: PeriodWorkspace,
    trouble: Trouble,
    relaxed: bool,
) -> float:
    """Corrects the units' own dispatch in `plan`, and returns the MW of violation, or NaN if it fails.

    If `relaxed`, it makes its own, without the ramp limits between periods, and the tied columns may move.
    """
    is_stale, piece, total = relaxed, 0, 0.0
    plan.level[:] = 0.0
    for t in range(len(plan.short)):
        follows = t > 0 and not relaxed
        if is_stale:
            piece = load_in_merit_order(
                limits, plan, t, output_wanted(fleet, limits, floor[t], plan, t, follows), piece
            )
        violation = amount = 0.0
        if not _merit_order_will_do(rows, fleet, plan, work, t, relaxed):
            is_stale, most = True, set_range(fleet, limits, plan, work, t, follows)
            price = dearest_price(limits) if plan.short[t] > 0 and plan.price[t] == 0 else plan.price[t]
            violation = solve_period(rows, limits, fleet.p_min, work, t, most, price, 1.0, relaxed)
            for unit in range(len(work.power)):
                plan.above[t, unit] = work.power[unit] - plan.ranges.on[t, unit] * fleet.p_min[unit]
            amount = 0.0 if relaxed else _note_relief(rows, limits, work, t, violation, price, trouble)
        if not relaxed:
            trouble.violations[t], trouble.amounts[t] = violation, amount
        total += violation
    return total


@inner
def _merit_order_will_do(rows: PartRows, fleet: Fleet, plan: Plan, work: PeriodWorkspace, t: int, untie: bool) -> bool:
    """Whether it balances with what the parts do at its price, and breaks no limit. Then it is the LP's answer."""
    price, supplied = plan.price[t], 0.0
    if price == 0 or plan.short[t] + plan.excess[t] > 0:
        return False
    for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
        column, sign = rows.supply.place[k], rows.supply.value[k]
        if untie or not rows.tied[column]:
            cost = work.priced_cost[column] if rows.tied[column] else rows.cost[column]
            work.values[column] = rows.high[column] if cost < sign * price else rows.low[column]
        supplied += sign * work.values[column]
    supplied += set_power(fleet, plan, work, t)
    return (
        abs(supplied - (rows.least[t] if price > 0 else rows.most[t])) < _BALANCED and worst_limit(rows, work, t)[0] < 0
    )


@inner
def set_power(fleet: Fleet, plan: Plan, work: PeriodWorkspace, t: int) -> float:
    """From the plan, for `worst_limit`. Returns the sum."""
    work.lp.counts[0], total = 0, 0.0
    for unit in range(len(work.power)):
        work.power[unit] = plan.ranges.on[t, unit] * fleet.p_min[unit] + plan.above[t, unit]
        total += work.power[unit]
    return total


@inner
def set_range(fleet: Fleet, limits: Limits, plan: Plan, work: PeriodWorkspace, t: int, follows: bool) -> float:
    """Returns the most that the units may give together, and still hold the reserve."""
    on, roof, top, bottom = plan.ranges
    most = -fleet.reserve[t]
    for unit in range(len(work.low)):
        ceiling, low = roof[t, unit], bottom[t, unit]
        if follows and on[t - 1, unit]:
            ceiling = min(ceiling, plan.above[t - 1, unit] + limits.up[unit])
            low = max(low, plan.above[t - 1, unit] - limits.down[unit])
        high, p_min = min(ceiling, top[t, unit]), on[t, unit] * fleet.p_min[unit]
        work.low[unit], work.high[unit] = p_min + min(low, high), p_min + high
        most += p_min + ceiling
    return float(most)


@inner
def _note_relief(
    rows: PartRows, limits: Limits, work: PeriodWorkspace, t: int, violation: float, price: float, trouble: Trouble
) -> float:
    """Returns the MW of trouble. A MW gives relief only if it is worth more than any unit's costs."""
    mw, dollars = (violation, violation * rows.penalty) if violation > 0 else paid_for(rows, work)
    if mw > 0:
        of_units, of_columns = trouble.relief[t], trouble.relief_by_column
        find_prices(rows, work, t, price, of_units, of_columns)
        usual = dearest_price(limits)
        for unit in range(len(of_units)):
            of_units[unit] = _relief(of_units[unit], usual, mw / dollars)
        for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
            of_columns[rows.supply.place[k]] = _relief(of_columns[rows.supply.place[k]], usual, mw / dollars)
    return mw


@inner
def _relief(worth: float, usual: float, mw_per_dollar: float) -> float:
    return min(max(worth * mw_per_dollar, -1.0), 1.0) if abs(worth) > usual else 0.0
