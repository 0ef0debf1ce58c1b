"""The line that a search must beat: what the shared repair makes of nothing."""

import numpy as np

import ucbench


@ucbench.solver(name="no-search", deterministic=True, stops_itself=True, objectives=1)
def no_search(run: ucbench.Run) -> None:
    """One schedule with every unit off, through the shared repair."""
    run.evaluate(np.zeros(run.shape, bool))
