"""The repair on a case with parts. The units are committed for the load that the parts leave, and dispatched again."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.parts import Model, Outcome, dispatch_with_parts, set_load
from ucbench.evaluation.fleet import Bits
from ucbench.evaluation.repair.decommitment import drop_surplus
from ucbench.evaluation.repair.feasibility import restore_feasibility
from ucbench.evaluation.repair.mending import mend
from ucbench.evaluation.repair.relief import relieve
from ucbench.evaluation.workspace import copy_bits, copy_values
from ucbench.problem.arrays import Bools, Floats

_ROUNDS = 4  # of committing and dispatching
_RELIEF_ROUNDS = 12


class Best(NamedTuple):
    """The best dispatch so far of one candidate."""

    on: Bits
    above: Floats
    values: Floats
    scores: Floats  # its violation, its cost, and 1 if it needs the LP


@inner
def keep(model: Model, outcome: Outcome, best: Best) -> None:
    copy_bits(model.work.on, best.on)
    copy_values(model.plan.above, best.above)
    copy_values(model.period.values, best.values)
    best.scores[0], best.scores[1], best.scores[2] = outcome.violation, outcome.cost, outcome.needs_the_lp


@inner
def repair(model: Model, given: Bits, best: Best, trim: bool) -> None:
    """`best` begins with a plan for `given`. It ends as the best of some proposals, unless it is better already."""
    tied, counted = model.rows.tied, model.rows.beside_renewables
    if trim:
        # What the parts supply at a price, such as lost load, the units may do for less.
        _try(model, given, best, tied, 1.0, True, True)
    if best.scores[0] > 0 or model.trouble.amounts.sum() > 0:
        _try(model, given, best, tied, 1.0, False, trim)
    for _ in range(_ROUNDS):
        violation = best.scores[0]
        if violation > 0:
            _try(model, best.on, best, counted, 1.0, False, False)
        if best.scores[0] >= violation:
            break
    if best.scores[0] > 0:  # on a tight case the parts' plan can lead the repair astray
        _try(model, given, best, counted, 0.0, False, False)


@inner
def _try(model: Model, start: Bits, best: Best, columns: Bools, share: float, trim: bool, saving: bool) -> None:
    """Commit for the load that this `share` of these `columns` of `best` leaves. Then relieve any limits.

    One round of relief may undo some of another's gain. If it is `saving`, it goes on while that saves lost load or
    overloads, and else only until it is feasible.
    """
    fleet, work, values = model.fleet, model.work, model.period.values
    for column in range(len(values)):
        values[column] = share * best.values[column] if columns[column] else 0.0
    set_load(model, values)
    copy_bits(start, work.on)
    restore_feasibility(fleet, work)
    if trim:
        drop_surplus(fleet, work)
    mend(fleet, model.limits, work, model.plan)
    has_limits, cost_before = len(model.rows.bound) > 0, np.inf
    if not has_limits and best.scores[0] < np.inf and are_equal(work.on, best.on):
        return
    for _ in range(_RELIEF_ROUNDS):
        outcome = dispatch_with_parts(model)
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
