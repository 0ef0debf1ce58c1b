"""Evolutionary programming, in the manner of K. A. Juste, H. Kita, E. Tanaka and J. Hasegawa, "An evolutionary
programming solution to the unit commitment problem", 1999. It is not a copy. There is no crossover: each parent
has one child, by Gaussian shifts of its switching times that are the larger the worse it ranks, and a
stochastic tournament picks the survivors.
"""

from typing import Annotated

import numpy as np
from pydantic import PositiveFloat, PositiveInt

import ucbench

from .shared.arrays import Bools, Floats
from .shared.rescue import with_rescue


@ucbench.solver(stops_itself=True, objectives=1, tuned="Written for the shared repair; not tuned on core-1.")
def ep(
    run: ucbench.Run,
    population: Annotated[PositiveInt, "parents"] = 50,
    generations: Annotated[PositiveInt | None, "by default the whole budget, or 20,000 evaluations"] = None,
    shift: Annotated[PositiveFloat, "standard deviation of a shift for the worst parent, in hours"] = 6.0,
    opponents: Annotated[PositiveInt, "that each individual meets in the tournament"] = 10,
) -> None:
    """Evolutionary programming: Gaussian shifts of the switching times, and a stochastic tournament."""
    children = run.rng.random((population, *run.shape)) < 0.5
    pool = ucbench.Evaluation(np.zeros(0), np.zeros(0), children[:0])
    for _ in with_rescue(run, run.steps(generations, default=max(20_000 // population, 1))):
        pool = ucbench.Evaluation._make(map(np.concatenate, zip(pool, run.evaluate(children), strict=True)))
        rank = np.lexsort((pool.costs, pool.violations)).argsort()
        wins = (rank[:, None] <= run.rng.choice(rank, (len(rank), opponents))).sum(axis=1)
        survivors = np.lexsort((rank, -wins))[:population]
        pool = ucbench.Evaluation._make(part[survivors] for part in pool)
        children = _mutate(run.rng, pool.commitments, shift * (0.3 + 0.7 * rank[survivors] / len(rank)))


def _mutate(rng: np.random.Generator, parents: Bools, deviation: Floats) -> Bools:
    """For one to three units, carry the state of some hour, or its opposite, over a Gaussian number of hours."""
    (count, units, periods), children = parents.shape, parents.copy()
    child, hour = np.arange(count), np.arange(periods)
    start = rng.integers(periods, size=count)
    end = start + np.rint(rng.normal(0, deviation))
    window = (hour >= np.minimum(start, end)[:, None]) & (hour <= np.maximum(start, end)[:, None])
    for chance in (1, 0.6, 0.3):
        unit = rng.integers(units, size=count)
        state = children[child, unit, start] ^ (rng.random(count) < 0.5)
        changed = window & (rng.random((count, 1)) < chance)
        children[child, unit] = np.where(changed, state[:, None], children[child, unit])
    return children
