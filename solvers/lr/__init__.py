"""Lagrangian relaxation of the demand and reserve constraints."""

from typing import Annotated

import numpy as np
from pydantic import PositiveInt

import ucbench

from .ascent import Ascent

_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly without a random generator


@ucbench.solver(deterministic=True, stops_itself=True)
def lr(
    run: ucbench.Run,
    iterations: Annotated[PositiveInt | None, "by default the whole budget, or 2,000 without one"] = None,
) -> None:
    """Lagrangian relaxation with a dynamic program per unit; reports its dual bound."""
    ascent = Ascent(run.problem)
    for iteration, _ in enumerate(run.steps(iterations, default=2000)):
        response = ascent.step(run.best_cost)
        run.report_bound(ascent.bound)
        # Recovery: the shared repair completes the units' own choice, and a rounding of their average one.
        threshold = (iteration * _GOLDEN_RATIO) % 1
        run.evaluate(np.array([response.commitment, ascent.usage > threshold]))
