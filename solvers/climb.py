"""The second control: the plainest search that learns from its scores. None of its choices was tuned."""

from typing import Annotated

import numpy as np

import ucbench

_MEAN_STRETCH = 4  # periods of a unit, or variables of a point


@ucbench.solver(objectives=1)
def climb(
    run: ucbench.Run,
    encoding: Annotated[ucbench.Encoding | None, "climb on points of this encoding, not on commitments"] = None,
) -> None:
    """A (1+1) climber: gives a short stretch one random value, and keeps the change unless it is worse."""
    if encoding is None:
        _climb_on_commitments(run)
    else:
        _climb_on_points(run, run.objective(encoding))


def _climb_on_commitments(run: ucbench.Run) -> None:
    """It goes on from the repaired schedule, which only this track gets to see."""
    units, periods = run.shape
    child = parent = run.rng.random(run.shape) < 0.5
    record = (np.inf, np.inf)
    while not run.exhausted:
        [cost], [violation], [repaired] = run.evaluate(child)
        if (violation, cost) <= record:
            parent, record = repaired, (violation, cost)
        child = parent.copy()
        child[run.rng.integers(units), _stretch(run.rng, periods)] = run.rng.random() < 0.5


def _climb_on_points(run: ucbench.Run, objective: ucbench.Objective) -> None:
    child = parent = run.rng.uniform(objective.lower, objective.upper)
    record = np.inf
    while not run.exhausted:
        value = objective(child)
        if value <= record:
            parent, record = child, value
        child = parent.copy()
        child[_stretch(run.rng, objective.dimension)] = run.rng.uniform(objective.lower[0], objective.upper[0])


def _stretch(rng: np.random.Generator, length: int) -> slice:
    start = rng.integers(length)
    return slice(start, start + rng.geometric(1 / _MEAN_STRETCH))
