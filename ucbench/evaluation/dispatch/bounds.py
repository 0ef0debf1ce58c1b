"""What holds for every dispatch of a commitment on a case with parts. All of it overwrites the model's outputs."""

import numpy as np

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.interior import relaxation
from ucbench.evaluation.dispatch.levels import is_short
from ucbench.evaluation.dispatch.parts import Model, leave_to_the_units, plan_tied_columns, widen_load
from ucbench.evaluation.dispatch.ramps.forward import cost_above_minimum, load_in_merit_order, output_wanted
from ucbench.evaluation.dispatch.ramps.limits import Limits
from ucbench.evaluation.dispatch.ramps.proofs import least_cost_above_minimum, surely_infeasible
from ucbench.evaluation.dispatch.sweep.horizon import set_range, sweep
from ucbench.evaluation.dispatch.sweep.period import price_range, solve_period
from ucbench.evaluation.workspace import Workspace, dot, recount


@inner
def least_cost(model: Model) -> float:
    """A Lagrangian bound, without the limits and the ramps between periods. It leaves the tied columns planned."""
    fleet, limits, rows, plan, floor = model.fleet, model.limits, model.rows, model.plan, model.work.floor
    bound, _ = recount(fleet, model.work)
    plan_tied_columns(model, False)
    leave_to_the_units(model)
    bound += _price_equalities(model)
    plan.level[:] = 0.0
    piece = 0
    for t in range(len(plan.price)):
        output = output_wanted(fleet, limits, floor[t], plan, t, False) - plan.short[t]
        piece = load_in_merit_order(limits, plan, t, output, piece)
        price = _settle_prices(model, t)
        fleet.least_output[t] = fleet.most_output[t] = floor[t] + output
        bound += price * ((rows.least[t] if price > 0 else rows.most[t]) - floor[t] - output)
        for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
            column = rows.supply.place[k]
            net_cost = model.period.priced_cost[column] - price * rows.supply.value[k]
            bound += min(net_cost * rows.low[column], net_cost * rows.high[column])
    return float(bound + least_cost_above_minimum(fleet, limits, model.work, plan))


@inner
def _settle_prices(model: Model, t: int) -> float:
    """Returns the period's price. The units' own, in the plan, differs from it only where they are at their end."""
    plan, program, (lowest, highest) = model.plan, model.program, price_range(model.rows, t)
    marginal = plan.price[t] if plan.price[t] != 0 or plan.short[t] == 0 else highest
    if model.is_exact and len(program.balance) > 0 and plan.short[t] + plan.excess[t] == 0:
        marginal = program.memory.by_row[0, program.balance[t]]
    plan.price[t] = min(max(marginal, lowest), highest) if np.isfinite(marginal) else 0.0
    if plan.short[t] > 0:
        return max(highest, float(plan.price[t]))
    return float(min(lowest, plan.price[t]) if plan.excess[t] > 0 else plan.price[t])


@inner
def _price_equalities(model: Model) -> float:
    """At the plan's multipliers. Returns the least that their totals and the columns that supply nothing cost."""
    rows, costs = model.rows, model.period.priced_cost
    for column in range(len(costs)):
        costs[column] = rows.cost[column]
    for row in range(len(rows.totals)):
        for k in range(rows.equalities.start[row], rows.equalities.start[row + 1]):
            costs[rows.equalities.place[k]] -= model.multipliers[row] * rows.equalities.value[k]
    least = dot(model.multipliers, rows.totals)
    for column in range(len(costs)):
        if rows.tied[column] and model.levels.sign[column] == 0:
            least += min(costs[column] * rows.low[column], costs[column] * rows.high[column])
    return least


@inner
def closer_least_cost(model: Model) -> float:
    """A slower bound, by each period's LP. It knows the limits, and counts a violation at its penalty."""
    fleet, limits, rows, plan, values = model.fleet, model.limits, model.rows, model.plan, model.period.values
    bound, _ = recount(fleet, model.work)
    plan_tied_columns(model, True)
    leave_to_the_units(model)
    values[:] = 0.0
    bound += _price_equalities(model) - _chord_error(limits, model.work)
    bound += rows.penalty * sweep(rows, fleet, limits, model.work.floor, plan, model.period, model.trouble, True)
    bound += cost_above_minimum(limits, plan.above) + dot(model.period.priced_cost, values)
    return -np.inf if np.isnan(bound) else bound


@inner
def _chord_error(limits: Limits, work: Workspace) -> float:
    """The most that is lost by taking quadratic costs in straight pieces."""
    error = 0.0
    for piece in range(len(limits.piece_unit)):
        unit = limits.piece_unit[piece]
        if limits.piece_begin[piece] == 0:
            error += work.on[unit].sum() * limits.curvature[0, unit] * limits.piece_end[piece] ** 2 / 4
    return error


@inner
def is_proved_infeasible(model: Model) -> bool:
    """After a `dispatch_with_parts` that failed."""
    fleet, limits, rows, plan, violations = model.fleet, model.limits, model.rows, model.plan, model.trouble.violations
    has_solution = len(model.program.balance) > 0 and (len(model.levels.column) == 0 or is_short(model.levels.curves))
    if has_solution and relaxation.proves_infeasible(model.program):
        return True
    widen_load(model)
    for t in range(len(violations)):
        plan.short[t], plan.excess[t] = 1.0 if violations[t] > 0 else 0.0, 0.0
    if surely_infeasible(fleet, limits, model.work, plan):
        return True
    model.period.values[:] = 0.0
    for t in range(len(violations)):
        if violations[t] > 0 and len(rows.bound) > 0:
            most = set_range(fleet, limits, plan, model.period, t, False)
            if solve_period(rows, limits, fleet.p_min, model.period, t, most, 0.0, 0.0, True) > 0:
                return True
    return False
