"""The whole repair, with or without ramps: make a draft feasible, and trim it if that pays."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.kernels.draft import Draft, copy_bits
from ucbench.evaluation.kernels.repair import restore_feasibility
from ucbench.evaluation.kernels.surplus import drop_surplus
from ucbench.evaluation.kernels.tables import Bits, Fleet
from ucbench.evaluation.kernels.timing import obey_timing

Tables = TypeVar("Tables")
Scratch = TypeVar("Scratch")
Score = tuple[float, float]  # the cost and the violation


def repair_with(
    score: Callable[[Fleet, Tables, Draft, Scratch], Score],
) -> Callable[[Fleet, Tables, Draft, Scratch, bool, Bits], Score]:
    """`score` may mend the draft further. It is bound here, since Numba caches no kernel that passes one on."""

    @inner
    def repair(fleet: Fleet, tables: Tables, draft: Draft, scratch: Scratch, trim: bool, out: Bits) -> Score:
        for unit in range(len(out)):
            obey_timing(fleet, unit, draft.on[unit])
        restore_feasibility(fleet, draft)
        copy_bits(draft.on, out)
        cost = violation = np.inf
        if trim and drop_surplus(fleet, draft):
            cost, violation = score(fleet, tables, draft, scratch)
            if violation == 0 and cost < cost_at_least(fleet, out):
                copy_bits(draft.on, out)
                return cost, violation
            # A surplus unit can be worth keeping. Unless dropping is optional, the optimum may be out of reach.
            copy_bits(draft.on, draft.trimmed)
            copy_bits(out, draft.on)
        full_cost, full_violation = score(fleet, tables, draft, scratch)
        if (full_violation, full_cost) <= (violation, cost):
            copy_bits(draft.on, out)
            return full_cost, full_violation
        copy_bits(draft.trimmed, out)
        return cost, violation

    return repair


@sweeping
def cost_at_least(fleet: Fleet, on: Bits) -> float:
    """A Lagrangian bound on a feasible commitment's cost, which takes a twentieth of the time to score it."""
    bound = fleet.worth_of_demand
    for cell in range(on.size):
        bound += on.flat[cell] * fleet.least_loss.flat[cell]
    return bound
