"""The second control: a plain hill climber, with the starts and the moves that a short script would try first."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

import ucbench

from .shared.arrays import Bools

Score = tuple[float, float]  # violation and cost

_TUNED = "Its moves were chosen on six generated cases, which are in no suite."
_LONGEST_WINDOW = 24  # periods, unless it is the whole horizon
_WHOLE_HORIZON, _SWAP, _ONE_MORE_MOVE = 0.2, 0.5, 0.3  # chances
_TAKE_THE_REPAIR = 0.02  # the chance of going on from the repaired schedule. Always to do so ends in a local optimum
_FIRST_POINTS = 100
_MEAN_WINDOW = 4  # variables of a point
_LEAST_STEP = 0.1  # of the box's width


@ucbench.solver(objectives=1, tuned=_TUNED)
def climb(
    run: ucbench.Run,
    encoding: Annotated[ucbench.Encoding | None, "climb on points of this encoding, not on commitments"] = None,
) -> None:
    """A (1+1) climber: begins at the best of some plain starts, and keeps each small change unless it is worse."""
    if encoding is None:
        _climb_on_cells(run, lambda on: _score_commitment(run, on))
    elif encoding in ("keys", "sigmoid"):  # these have a variable for each unit and period
        objective = run.objective(encoding)
        _climb_on_cells(run, lambda on: (0.0, objective(np.where(on.ravel(), objective.upper, objective.lower))))
    else:
        _climb_on_points(run, run.objective(encoding))


def _score_commitment(run: ucbench.Run, on: Bools) -> Score:
    """Score a commitment. Now and then `on` is replaced by its repair, which only this track gets to see."""
    scores = run.evaluate(on)
    if run.rng.random() < _TAKE_THE_REPAIR:
        on[:] = scores.commitments[0]
    return scores.violations[0], scores.costs[0]


def _climb_on_cells(run: ucbench.Run, score: Callable[[Bools], Score]) -> None:
    starts = [(score(on), on) for on in (np.zeros(run.shape, bool), np.ones(run.shape, bool))]
    record, parent = min(starts, key=lambda start: start[0])
    while not run.exhausted:
        child = parent.copy()
        for _ in range(run.rng.geometric(1 - _ONE_MORE_MOVE)):
            _move(run.rng, child)
        if (value := score(child)) <= record:
            parent, record = child, value


def _move(rng: np.random.Generator, on: Bools) -> None:
    """In a window of periods, swap the states of two units that differ there, or else switch one unit."""
    units, periods = on.shape
    unit, window = rng.integers(units), slice(None)
    if rng.random() >= _WHOLE_HORIZON:
        window = _window(rng, periods, int(_LONGEST_WINDOW ** rng.random()))
    if rng.random() < _SWAP and (others := np.flatnonzero((on[:, window] != on[unit, window]).any(axis=1))).size:
        other = rng.choice(others)
        on[[unit, other], window] = on[[other, unit], window]
    else:
        on[unit, window] = not on[unit, window][0]


def _climb_on_points(run: ucbench.Run, objective: ucbench.Objective) -> None:
    rng, lower, upper = run.rng, objective.lower, objective.upper
    starts = np.vstack([lower, (lower + upper) / 2, upper, rng.uniform(lower, upper, (_FIRST_POINTS, len(lower)))])
    values = objective(starts)
    parent, record = starts[values.argmin()], values.min()
    while not run.exhausted:
        child, window = parent.copy(), _window(rng, objective.dimension, rng.geometric(1 / _MEAN_WINDOW))
        child[window] += (upper - lower)[window] * _LEAST_STEP ** rng.random() * rng.standard_normal()
        child = child.clip(lower, upper)
        if (value := objective(child)) <= record:
            parent, record = child, value


def _window(rng: np.random.Generator, size: int, length: int) -> slice:
    """A random window. It may hang over either end, so that the ends change as often as the middle."""
    start = rng.integers(1 - length, size)
    return slice(max(start, 0), start + length)
