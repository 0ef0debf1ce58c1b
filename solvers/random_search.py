"""The control: whatever it achieves is the shared repair's doing."""

from typing import Annotated

from pydantic import PositiveInt

import ucbench


@ucbench.solver(name="random")
def random_search(run: ucbench.Run, batch: Annotated[PositiveInt, "schedules scored at a time"] = 64) -> None:
    """Random schedules through the shared repair."""
    while not run.exhausted:
        run.evaluate(run.rng.integers(2, size=(batch, *run.problem.shape), dtype=bool))
