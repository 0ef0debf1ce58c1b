"""The control: whatever it achieves is the doing of the shared repair, and of the encoding."""

from typing import Annotated

from pydantic import PositiveInt

import ucbench


@ucbench.solver(name="random")
def random_search(
    run: ucbench.Run,
    batch: Annotated[PositiveInt, "schedules scored at a time"] = 64,
    encoding: Annotated[ucbench.Encoding | None, "draw points of this encoding, not bits"] = None,
) -> None:
    """Random schedules through the shared repair."""
    objective = encoding and run.objective(encoding)
    while not run.exhausted:
        if objective:
            objective(run.rng.uniform(objective.lower, objective.upper, (batch, objective.dimension)))
        elif len(run.objectives) > 1:
            run.evaluate_front(run.rng.integers(2, size=(batch, *run.shape), dtype=bool), run.rng.random(batch))
        else:
            run.evaluate(run.rng.integers(2, size=(batch, *run.shape), dtype=bool))
