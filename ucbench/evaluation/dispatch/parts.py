"""The compiled dispatch of a case with parts. It knows them only as columns and rows.

Columns that equalities tie to other periods, such as a store's, are planned first. The units follow their ramps on the
load that this leaves. The sweep then corrects each period for the other columns and the limits.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.interior import relaxation
from ucbench.evaluation.dispatch.interior.relaxation import RelaxedProgram
from ucbench.evaluation.dispatch.levels import Levels, is_short, lay_out_curves, plan_levels
from ucbench.evaluation.dispatch.ramps.forward import Plan, cost_above_minimum, dispatch
from ucbench.evaluation.dispatch.ramps.limits import Limits, dearest_price, open_ranges
from ucbench.evaluation.dispatch.sweep.horizon import Trouble, set_power, sweep
from ucbench.evaluation.dispatch.sweep.period import PartRows, PeriodWorkspace, product, worst_limit
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.timing import mistimed_periods
from ucbench.evaluation.workspace import Workspace, copy_values, dot, recount
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import SLACK, Load

_STEPS_BACK = 6
_NEW_PLANS = 3  # for the levels, where ramps or limits spoil the first
_LEAST_RELIEF = 0.02  # MW for each MW


class Model(NamedTuple):
    """A case at the latest weight, with room to work on one commitment."""

    fleet: Fleet  # its load is what the parts leave
    limits: Limits
    rows: PartRows
    load: Load  # the case's own
    is_exact: bool  # whether the cost must be exact, where the sweep's is not
    program: RelaxedProgram  # it is empty if there is nothing for the interior point to do
    levels: Levels  # it has no stores unless the quick plan will do
    multipliers: Floats  # of the equalities, by the latest plan
    best_plan: Floats
    work: Workspace
    plan: Plan
    period: PeriodWorkspace
    trouble: Trouble


class Outcome(NamedTuple):
    violation: float
    cost: float
    needs_the_lp: bool  # it is infeasible without proof, or not as exact as it must be


@inner
def dispatch_with_parts(model: Model, thoroughly: bool) -> Outcome:
    """Of `work.on`. It leaves the outputs in `plan.above` and `period.values`.

    To do so `thoroughly` changes only a dispatch with trouble, by planning the levels around that.
    """
    switching, is_legal = recount(model.fleet, model.work)
    mistimed = 0 if is_legal else max(mistimed_periods(model.fleet, model.work), 1)
    is_planned = plan_tied_columns(model, thoroughly)
    if model.is_exact and is_planned and len(model.program.balance) > 0 and _take_the_interior_point(model):
        return Outcome(float(mistimed), switching + _cost_of_outputs(model), False)
    violation, cost = _follow_the_plan(model)
    if not is_planned and len(model.rows.totals) > 0:
        violation = max(violation, 1.0)
    elif thoroughly and len(model.levels.column) > 0 and not is_short(model.levels.curves):
        violation, cost = _plan_around_trouble(model, violation, cost)
    return Outcome(violation + mistimed, switching + cost, is_legal and (violation > 0 or model.is_exact))


@inner
def plan_tied_columns(model: Model, thoroughly: bool) -> bool:
    """After `recount`. It opens the ranges, and sets the values and the multipliers. Says whether it found a plan.

    One store at a time can miss a way round a shortage. To plan `thoroughly` is to ask the interior point then.
    """
    rows, program, levels = model.rows, model.program, model.levels
    ranges, values = model.plan.ranges, model.period.values
    open_ranges(model.limits, model.work.on, ranges)
    values[:] = 0.0
    model.multipliers[:] = 0.0
    if len(levels.column) > 0:
        levels.wanted[0] = 0.0
        copy_values(levels.usual_most, levels.wanted[1])
        lay_out_curves(levels.curves, rows, model.limits, ranges, model.load, model.work.floor)
        is_planned = plan_levels(levels, rows, values, model.multipliers, dearest_price(model.limits))
        if not (thoroughly and is_short(levels.curves) and len(program.balance) > 0):
            return is_planned
    if len(program.balance) == 0:
        return False
    _set_totals(model)
    relaxation.set_units(program, model.limits, ranges, model.load.reserve)
    if not relaxation.solve(program, rows.cost, values):
        values[:] = 0.0
        return False
    for row in range(len(model.multipliers)):
        # A row that pins a column to its bound can get any multiplier, and a vast one would drown a bound in rounding.
        multiplier = program.memory.by_row[0, program.equality_rows[row]]
        model.multipliers[row] = min(max(multiplier, -rows.penalty), rows.penalty)
    return True


@inner
def _set_totals(model: Model) -> None:
    """Of the interior point's rows: what is left after the running units' p_min."""
    rows, program, at_minimum = model.rows, model.program, model.period.power
    for t in range(len(program.balance)):
        program.whole.totals[program.balance[t]] = rows.most[t] - model.work.floor[t]
        if len(program.limit_rows) > 0:
            for unit in range(len(at_minimum)):
                at_minimum[unit] = model.work.on[unit, t] * model.fleet.p_min[unit]
            for limit in range(rows.first_limit[t], rows.first_limit[t + 1]):
                room = rows.bound[limit] - product(rows.on_units, limit, at_minimum)
                program.whole.totals[program.limit_rows[limit]] = room


@inner
def leave_to_the_units(model: Model) -> None:
    """Put all but the tied columns at their lowest, and set the load that this leaves."""
    values = model.period.values
    for column in range(len(values)):
        values[column] = values[column] if model.rows.tied[column] else model.rows.low[column]
    set_load(model, values)


@inner
def set_load(model: Model, values: Floats) -> None:
    """What these values of the parts' columns leave to the units. The renewables' must be 0."""
    for t in range(len(model.load.least)):
        supplied = product(model.rows.supply, t, values)
        model.fleet.least_output[t] = model.load.least[t] - supplied
        model.fleet.most_output[t] = model.load.most[t] - supplied


@inner
def widen_load(model: Model) -> None:
    """By all that the parts could supply or absorb."""
    fleet, rows = model.fleet, model.rows
    for t in range(len(rows.least)):
        fleet.least_output[t], fleet.most_output[t] = rows.least[t], rows.most[t]
        for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
            sign, column = rows.supply.value[k], rows.supply.place[k]
            fleet.least_output[t] -= max(sign * rows.low[column], sign * rows.high[column])
            fleet.most_output[t] -= min(sign * rows.low[column], sign * rows.high[column])


@inner
def _take_the_interior_point(model: Model) -> bool:
    """Without ramps its dispatch is exact, if it is in balance and breaks no limit."""
    if relaxation.total_breach(model.program) > 0:
        return False
    relaxation.read_outputs(model.program, model.plan.above)
    for t in range(len(model.load.reserve)):
        output = set_power(model.fleet, model.plan, model.period, t)
        if (
            output + model.load.reserve[t] > model.work.capacity[t] + SLACK
            or worst_limit(model.rows, model.period, t)[0] >= 0
        ):
            return False
    model.trouble.amounts[:] = 0.0
    return True


@inner
def _follow_the_plan(model: Model) -> tuple[float, float]:
    """With the ranges open. Returns the violation, and the cost above p_min."""
    leave_to_the_units(model)
    floor = model.work.floor
    dispatch(model.fleet, model.limits, floor, model.plan, _STEPS_BACK, True)
    violation = sweep(model.rows, model.fleet, model.limits, floor, model.plan, model.period, model.trouble, False)
    return 1.0 if np.isnan(violation) else violation, _cost_of_outputs(model)


@inner
def _plan_around_trouble(model: Model, violation: float, cost: float) -> tuple[float, float]:
    """Plan the levels again, for as long as that helps."""
    values = model.period.values
    for _ in range(_NEW_PLANS):
        if not _narrow_wanted_ranges(model):
            break
        copy_values(values, model.best_plan)
        plan_levels(model.levels, model.rows, values, model.multipliers, dearest_price(model.limits))
        open_ranges(model.limits, model.work.on, model.plan.ranges)
        new_violation, new_cost = _follow_the_plan(model)
        if new_violation > violation or (new_violation == violation and new_cost > cost):
            copy_values(model.best_plan, values)
            open_ranges(model.limits, model.work.on, model.plan.ranges)
            return _follow_the_plan(model)
        violation, cost = new_violation, new_cost
    return violation, cost


@inner
def _narrow_wanted_ranges(model: Model) -> bool:
    """To what would relieve the trouble. Says whether any range has changed."""
    rows, values, wanted, changed = model.rows, model.period.values, model.levels.wanted, False
    for t in range(len(rows.least)):
        mw = model.trouble.amounts[t]
        if mw == 0:
            continue
        for k in range(rows.supply.start[t], rows.supply.start[t + 1]):
            column = rows.supply.place[k]
            relief = model.trouble.relief_by_column[column]
            if rows.tied[column] and abs(relief) > _LEAST_RELIEF:
                enough = min(max(values[column] + mw / relief, 0.0), rows.high[column])
                changed |= abs(enough - values[column]) > SLACK
                if relief > 0:
                    wanted[0, column], wanted[1, column] = enough, max(wanted[1, column], enough)
                else:
                    wanted[0, column], wanted[1, column] = min(wanted[0, column], enough), enough
    return changed


@inner
def _cost_of_outputs(model: Model) -> float:
    return cost_above_minimum(model.limits, model.plan.above) + dot(model.rows.cost, model.period.values)
