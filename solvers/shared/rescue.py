"""A last resort on tight cases, where a method's own commitments can all be beyond the repair."""

from collections.abc import Iterator

import numpy as np

import ucbench

from .effort import Effort

_MOST_FLIPS = 20_000  # where no budget says how many
_BATCH_CELLS = 200_000
_FLIPS_BETWEEN_LOOKS = 4  # at the clock


def with_rescue(
    run: ucbench.Run, steps: Iterator[float], objective: ucbench.Objective | None = None
) -> Iterator[float]:
    """The same steps, with ever more coin flips between them for as long as nothing is feasible.

    A search on an `objective` gets random points of it instead, which keeps it on its track.
    """
    rng, flipped = np.random.default_rng(0), 0
    for step, progress in enumerate(steps):
        yield progress
        flipped += _flip(run, rng, min(16 * 2 ** min(step, 20), _MOST_FLIPS - flipped), objective)
    _flip(run, rng, _MOST_FLIPS - flipped, objective)


def rescue(run: ucbench.Run) -> None:
    """Coin flips, until one is feasible."""
    _flip(run, np.random.default_rng(0), _MOST_FLIPS)


def rescue_within(run: ucbench.Run, effort: Effort) -> None:
    """As `rescue`, but on a share of the budget, for a solver that has a surer way to a schedule."""
    rng, flips_left = np.random.default_rng(0), int(min(effort.rounds_left, _MOST_FLIPS))
    while effort.seconds_left > 0 and (flipped := _flip(run, rng, min(flips_left, _FLIPS_BETWEEN_LOOKS))):
        flips_left -= flipped


def _flip(run: ucbench.Run, rng: np.random.Generator, most: int, objective: ucbench.Objective | None = None) -> int:
    """Try random commitments until one is feasible. Returns how many it tried."""
    done = 0
    # Without a repair they would be hopeless, and only take the search's budget.
    while done < most and run.best_cost == np.inf and not run.exhausted and run.repair != "none":
        count = int(np.clip(_BATCH_CELLS // np.prod(run.shape), 1, min(most - done, 16)))
        evaluate_at_random(run, rng, count, objective)
        done += count
    return done


def evaluate_at_random(
    run: ucbench.Run, rng: np.random.Generator, count: int, objective: ucbench.Objective | None
) -> None:
    """Score so many random points of the objective or, without one, random commitments."""
    if objective:
        objective(rng.uniform(objective.lower, objective.upper, (count, objective.dimension)))
    elif len(run.objectives) > 1:
        run.evaluate_front(rng.integers(2, size=(count, *run.shape), dtype=bool), rng.random(count))
    else:
        run.evaluate(rng.integers(2, size=(count, *run.shape), dtype=bool))
