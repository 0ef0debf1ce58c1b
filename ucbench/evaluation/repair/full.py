"""The whole repair, with or without ramps: make a commitment feasible, and trim it if that pays."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ucbench.compiling.compiler import inner, sweeping
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.repair.decommitment import drop_surplus
from ucbench.evaluation.repair.feasibility import restore_feasibility
from ucbench.evaluation.timing import obey_timing
from ucbench.evaluation.workspace import Workspace, copy_bits

Tables = TypeVar("Tables")
Scratch = TypeVar("Scratch")
Score = tuple[float, float]  # the cost and the violation


def repair_with(
    score: Callable[[Fleet, Tables, Workspace, Scratch], Score],
) -> Callable[[Fleet, Tables, Workspace, Scratch, bool, Bits], Score]:
    """`score` may mend the commitment further. It is bound here, since Numba caches no kernel that passes one on."""

    @inner
    def repair(fleet: Fleet, tables: Tables, work: Workspace, scratch: Scratch, trim: bool, out: Bits) -> Score:
        for unit in range(len(out)):
            obey_timing(fleet, unit, work.on[unit])
        restore_feasibility(fleet, work)
        copy_bits(work.on, out)
        cost = violation = np.inf
        if trim and drop_surplus(fleet, work):
            cost, violation = score(fleet, tables, work, scratch)
            if violation == 0 and cost < cost_at_least(fleet, out):
                copy_bits(work.on, out)
                return cost, violation
            # A surplus unit can be worth keeping. Unless dropping is optional, the optimum may be out of reach.
            copy_bits(work.on, work.trimmed)
            copy_bits(out, work.on)
        full_cost, full_violation = score(fleet, tables, work, scratch)
        if (full_violation, full_cost) <= (violation, cost):
            copy_bits(work.on, out)
            return full_cost, full_violation
        copy_bits(work.trimmed, out)
        return cost, violation

    return repair


@sweeping
def cost_at_least(fleet: Fleet, on: Bits) -> float:
    """A Lagrangian bound on a feasible commitment's cost, which takes a twentieth of the time to score it."""
    bound = fleet.worth_of_demand
    for cell in range(on.size):
        bound += on.flat[cell] * fleet.least_net_cost.flat[cell]
    return bound
