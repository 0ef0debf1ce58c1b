"""Lagrangian relaxation of the demand and reserve constraints."""

from typing import Annotated

import numpy as np
from pydantic import PositiveInt

import ucbench

from .shared.dual.ascent import Ascent
from .shared.dual.rounding import rounded
from .shared.dual.start import lagrangian_start
from .shared.effort import Effort
from .shared.parts import BOUNDED_PARTS
from .shared.rescue import rescue, with_rescue
from .shared.standard_units import in_standard_units


@ucbench.solver(deterministic=True, stops_itself=True, supports=BOUNDED_PARTS, objectives=1)
@in_standard_units
def lr(
    run: ucbench.Run,
    iterations: Annotated[PositiveInt | None, "by default the whole budget, or 2,000 without one"] = None,
) -> None:
    """Lagrangian relaxation with a dynamic program per unit; reports its dual bound."""
    start = None
    # There the ascent alone takes thousands of steps to come close.
    if "ramps" in run.problem.features or run.problem.dispatch_parts:
        _, start = lagrangian_start(run, ucbench.Relaxation(run.problem), Effort(run, share=0.8), gap=1e-6)
        rescue(run)
    ascent = Ascent(run.problem, start)
    for iteration, _ in enumerate(with_rescue(run, run.steps(iterations, default=2000))):
        response = ascent.step(run.best_cost)
        run.report_bound(ascent.bound)
        # Recovery: the shared repair completes the units' own choice, and a rounding of their average one.
        run.evaluate(np.array([response.commitment, rounded(ascent.usage, iteration)]))
