"""The dual on a long horizon, where one round of the master takes as long as hundreds of the volume algorithm."""

import ucbench

from ..effort import Effort
from .ascent import Ascent
from .rounding import rounded

_LONG = 60  # periods
_STEPS = 320
_STEPS_BETWEEN_ROUNDINGS = 20


def is_long(problem: ucbench.Problem) -> bool:
    """Whether to use the volume algorithm. A case with parts needs the master, since the ascent cannot price them."""
    return problem.shape[1] > _LONG and not problem.dispatch_parts


def ascended(run: ucbench.Run, effort: Effort) -> Ascent:
    """As `lagrangian_start`: it reports its bound, and leaves the run with a schedule if it can."""
    ascent = Ascent(run.problem)
    run.report_bound(ascent.bound)
    run.evaluate(ascent.usage > 0.5)  # something to show, should the budget end first
    for step in range(1, _STEPS + 1):
        if effort.over:
            break
        effort.spend()
        ascent.step(run.best_cost)
        run.report_bound(ascent.bound)
        if step % _STEPS_BETWEEN_ROUNDINGS == 0 and not run.exhausted:
            run.evaluate(rounded(ascent.usage, step))
    return ascent
