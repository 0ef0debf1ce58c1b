"""The compiled dispatch of a case with parts. It knows them only as columns and rows.

Columns that equalities tie to other periods, such as a store's, are planned by the interior point. The units follow
their ramps on the load that this leaves. The sweep then corrects each period for the other columns and the limits.
"""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.interior import relaxation
from ucbench.evaluation.dispatch.interior.relaxation import RelaxedProgram
from ucbench.evaluation.dispatch.ramps.forward import Plan, cost_above_minimum, dispatch
from ucbench.evaluation.dispatch.ramps.limits import Limits, open_ranges
from ucbench.evaluation.dispatch.ramps.proofs import surely_infeasible
from ucbench.evaluation.dispatch.sweep.horizon import Trouble, set_power, set_range, sweep
from ucbench.evaluation.dispatch.sweep.period import PartRows, PeriodWorkspace, Rows, product, solve_period, worst_limit
from ucbench.evaluation.fleet import Fleet
from ucbench.evaluation.repair.timing import mistimed_periods
from ucbench.evaluation.workspace import Workspace, recount
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import Load

_STEPS_BACK = 6
_EXACT_GAP, _ROUGH_GAP = 1e-11, 1e-4  # relative


class Model(NamedTuple):
    """A case at the latest weight, with room to work on one commitment."""

    fleet: Fleet  # its load is what the parts leave
    limits: Limits
    rows: PartRows
    program: RelaxedProgram
    load: Load  # the case's own
    widest_load: Load  # with all that the parts could supply or absorb
    equalities: Rows
    totals: Floats
    lowest: Floats  # per column of the parts
    uses_interior: bool
    is_exact: bool  # whether the cost must be exact, where the sweep's is not
    work: Workspace
    plan: Plan
    period: PeriodWorkspace
    trouble: Trouble


class Outcome(NamedTuple):
    violation: float
    cost: float
    needs_the_lp: bool  # it is infeasible without proof, or not as exact as it must be
    switching: float  # the cost of starts, stops and p_min


@inner
def dispatch_with_parts(model: Model) -> Outcome:
    """Of `work.on`. It leaves the outputs in `plan.above` and `period.values`."""
    fleet, limits, rows, plan, values = model.fleet, model.limits, model.rows, model.plan, model.period.values
    switching, is_legal = recount(fleet, model.work)
    mistimed = 0 if is_legal else max(mistimed_periods(fleet, model.work), 1)
    open_ranges(limits, model.work.on, plan.ranges)
    violation, is_solved, is_final = 0.0, True, False
    if model.uses_interior:
        is_solved, is_final = _plan_tied_columns(model)
    if is_final:
        model.trouble.amounts[:] = 0.0
    else:
        for column in range(len(values)):
            values[column] = values[column] if rows.tied[column] else 0.0
        set_load(model, values)
        dispatch(fleet, limits, model.work.floor, plan, _STEPS_BACK)
        violation = sweep(rows, fleet, limits, model.work.floor, plan, model.period, model.trouble, False)
    if np.isnan(violation) or (len(model.totals) > 0 and not is_solved):
        violation = violation if violation > 1 else 1.0
    cost = switching + cost_above_minimum(limits, plan.above)
    for column in range(len(values)):
        cost += rows.cost[column] * values[column]
    is_open = violation > 0 or (model.is_exact and not is_final)
    return Outcome(violation + mistimed, cost, is_open and is_legal, switching)


@inner
def set_load(model: Model, values: Floats) -> None:
    """What these values of the parts' columns leave to the units. On a network the renewables are columns too."""
    for t in range(len(model.load.least)):
        supplied = product(model.rows.supply, t, values)
        model.fleet.least_output[t], model.fleet.most_output[t] = (
            model.load.least[t] - supplied,
            model.load.most[t] - supplied,
        )


@inner
def _plan_tied_columns(model: Model) -> tuple[bool, bool]:
    """Says whether it converged, and whether its dispatch is the exact answer."""
    program, plan, rows = model.program, model.plan, model.rows
    if len(program.balance) == 0:  # it is too large
        return False, False
    missing = relaxation.set_units(program, model.limits, plan.ranges, model.fleet.reserve)
    for t in range(len(program.balance)):
        program.whole.totals[program.balance[t]] = rows.most[t] - model.work.floor[t]
    if not relaxation.solve(program, rows.cost, model.period.values, _EXACT_GAP if model.is_exact else _ROUGH_GAP):
        for column in range(len(rows.cost)):
            model.period.values[column] = model.lowest[column]
        return False, False
    if not model.is_exact or missing + relaxation.imbalance(program) > 0:
        return True, False
    relaxation.read_outputs(program, plan.above)
    for t in range(len(program.balance)):
        set_power(model.fleet, plan, model.period, t)
        if worst_limit(rows, model.period, t)[0] >= 0:
            return True, False
    return True, True


@inner
def least_cost(model: Model, switching: float) -> float:
    """After `dispatch_with_parts`, whose outputs it overwrites: a cost that no dispatch undercuts."""
    fleet, limits, rows, plan, values = model.fleet, model.limits, model.rows, model.plan, model.period.values
    bound, has_program = -np.inf, len(model.program.balance) > 0
    if has_program:
        bound = relaxation.dual_bound(model.program, 1.0)
    if len(rows.bound) > 0 or not model.uses_interior:
        open_ranges(limits, model.work.on, plan.ranges)
        values[:] = 0.0
        relaxed = _price_equalities(model) if has_program else 0.0
        relaxed += rows.penalty * sweep(rows, fleet, limits, model.work.floor, plan, model.period, model.trouble, True)
        for column in range(len(values)):
            relaxed += (model.period.tied_cost[column] if rows.tied[column] else rows.cost[column]) * values[column]
        relaxed += cost_above_minimum(limits, plan.above) - _chord_error(limits, model.work)
        bound = relaxed if np.isnan(bound) or relaxed > bound else bound
    return -np.inf if np.isnan(bound) else switching + bound


@inner
def _price_equalities(model: Model) -> float:
    """At the interior point's multipliers. Each tied column goes to its cheaper bound. Returns their totals' worth."""
    equalities, costs, worth = model.equalities, model.period.tied_cost, 0.0
    for column in range(len(costs)):
        costs[column] = model.rows.cost[column]
    for row in range(len(model.totals)):
        multiplier = model.program.memory.by_row[0, model.program.equality_rows[row]]
        worth += multiplier * model.totals[row]
        for k in range(equalities.start[row], equalities.start[row + 1]):
            costs[equalities.place[k]] -= multiplier * equalities.value[k]
    for column in range(len(costs)):
        is_used = model.rows.tied[column] and costs[column] < 0
        model.period.values[column] = model.rows.size[column] if is_used else model.lowest[column]
    return float(worth)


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
    """After a `dispatch_with_parts` that failed, and whose outputs it overwrites."""
    fleet, limits, plan, violations = model.fleet, model.limits, model.plan, model.trouble.violations
    if len(model.program.balance) > 0 and relaxation.dual_bound(model.program, 0.0) > 0:
        return True
    for t in range(len(violations)):
        fleet.least_output[t], fleet.most_output[t] = model.widest_load.least[t], model.widest_load.most[t]
        plan.short[t], plan.excess[t] = 1.0 if violations[t] > 0 else 0.0, 0.0
    if surely_infeasible(fleet, limits, model.work, plan):
        return True
    model.period.values[:] = 0.0
    for t in range(len(violations)):
        if violations[t] > 0 and len(model.rows.bound) > 0:
            most = set_range(fleet, limits, plan, model.period, t, False)
            if solve_period(model.rows, limits, fleet.p_min, model.period, t, most, 0.0, 0.0, True) > 0:
                return True
    return False
