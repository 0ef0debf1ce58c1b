"""The repair on a case with parts. The units are committed for the load that the parts leave, and dispatched again."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.parts import Model, Outcome, dispatch_with_parts, set_load, widen_load
from ucbench.evaluation.fleet import Bits
from ucbench.evaluation.repair.decommitment import drop_surplus
from ucbench.evaluation.repair.feasibility import restore_feasibility
from ucbench.evaluation.repair.mending import mend, score
from ucbench.evaluation.repair.relief import relieve
from ucbench.evaluation.workspace import copy_bits, copy_values
from ucbench.problem.arrays import Bools, Floats

_ROUNDS = 4  # of committing and dispatching
_CAPACITY_ROUNDS = 8
_RELIEF_ROUNDS = 12


class Best(NamedTuple):
    """The best dispatch so far of one candidate."""

    on: Bits
    above: Floats
    values: Floats
    scores: Floats  # its violation, its cost, 1 if it needs the LP, and its MW of trouble


@inner
def keep(model: Model, outcome: Outcome, best: Best) -> None:
    copy_bits(model.work.on, best.on)
    copy_values(model.plan.above, best.above)
    copy_values(model.period.values, best.values)
    best.scores[0], best.scores[1], best.scores[2] = outcome.violation, outcome.cost, outcome.needs_the_lp
    best.scores[3] = model.trouble.amounts.sum()


@inner
def repair(model: Model, given: Bits, best: Best, trim: bool) -> None:
    """`best` begins with a plan for `given`. It ends as the best of some proposals, unless it is better already."""
    if trim:
        # What the parts supply at a price, such as lost load, the units may do for less.
        _count_on(model, best.values, model.rows.tied)
        _try(model, given, best, True, True)
    if best.scores[0] + best.scores[3] > 0:
        _count_on(model, best.values, model.rows.tied)
        _try(model, given, best, False, trim)
    for _ in range(_ROUNDS):
        violation = best.scores[0]
        if violation > 0:
            _count_on(model, best.values, model.rows.beside_renewables)
            _try(model, best.on, best, False, False)
        if best.scores[0] >= violation:
            break
    # On a tight case the parts' plan can lead the repair astray. So it counts on none of them, and then on all.
    if best.scores[0] > 0:
        set_load(model, model.rows.low)
        _try(model, given, best, False, False)
    if best.scores[0] > 0:
        widen_load(model)
        _try(model, given, best, False, False)
    if best.scores[3] > 0 and len(model.levels.column) > 0:
        copy_bits(best.on, model.work.on)
        keep(model, dispatch_with_parts(model, True), best)


@inner
def _count_on(model: Model, values: Floats, columns: Bools) -> None:
    for column in range(len(values)):
        model.period.values[column] = values[column] if columns[column] else model.rows.low[column]
    set_load(model, model.period.values)


@inner
def _try(model: Model, start: Bits, best: Best, trim: bool, saving: bool) -> None:
    """Commit units for the load that is set, and then relieve any limits. One round may undo some of another's gain.

    If it is `saving`, it goes on while that saves lost load or overloads. Otherwise it only seeks feasibility.
    """
    fleet, work = model.fleet, model.work
    copy_bits(start, work.on)
    restore_feasibility(fleet, work)
    if trim:
        drop_surplus(fleet, work)
    if saving:  # a load that the units cannot meet may be lost, and is not worth a long search
        score(fleet, model.limits, work, model.plan, _CAPACITY_ROUNDS)
    else:
        mend(fleet, model.limits, work, model.plan)
    has_limits, cost_before = len(model.rows.bound) > 0, np.inf
    if not has_limits and best.scores[0] < np.inf and are_equal(work.on, best.on):
        return
    for _ in range(_RELIEF_ROUNDS):
        outcome = dispatch_with_parts(model, False)
        violation, cost = outcome.violation, outcome.cost
        if violation < best.scores[0] or (violation == 0 and cost < best.scores[1]):
            keep(model, outcome, best)
        if not has_limits or (violation == 0 and (not saving or cost >= cost_before)):
            return
        cost_before = cost if violation == 0 else np.inf
        relieve(fleet, work, model.plan.above, model.trouble.relief, model.trouble.amounts)
        if are_equal(work.on, work.saved):
            return


@inner
def are_equal(one: Bits, other: Bits) -> bool:
    differences = 0
    for cell in range(one.size):
        differences += one.flat[cell] != other.flat[cell]
    return differences == 0
