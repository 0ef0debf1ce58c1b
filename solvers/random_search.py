"""The control: whatever it achieves is the doing of the shared repair, and of the encoding."""

from typing import Annotated

from pydantic import PositiveInt

import ucbench

from .shared.rescue import evaluate_at_random


@ucbench.solver(name="random")
def random_search(
    run: ucbench.Run,
    batch: Annotated[PositiveInt, "schedules scored at a time"] = 64,
    encoding: Annotated[ucbench.Encoding | None, "draw points of this encoding, not bits"] = None,
) -> None:
    """Random schedules through the shared repair."""
    objective = encoding and run.objective(encoding)
    while not run.exhausted:
        evaluate_at_random(run, run.rng, batch, objective or None)
