"""A genetic algorithm over Lagrangian multipliers, in the manner of C. P. Cheng, C. W. Liu and C. C. Liu, "Unit
commitment by Lagrangian relaxation and genetic algorithms", 2000. It is not a copy. A chromosome is a set of
multipliers and its fitness is the dual value; the commitment that it induces goes through the shared repair.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

import ucbench

from .shared.arrays import Floats
from .shared.dual.guess import first_prices
from .shared.dual.multipliers import dual_value
from .shared.parts import BOUNDED_PARTS
from .shared.rescue import with_rescue
from .shared.standard_units import in_standard_units


@ucbench.solver(stops_itself=True, supports=BOUNDED_PARTS, objectives=1)
@in_standard_units
def lrga(
    run: ucbench.Run,
    population: Annotated[int, Field(ge=2), "chromosomes"] = 40,
    generations: Annotated[PositiveInt | None, "by default the whole budget, or 20,000 evaluations"] = None,
    spread: Annotated[PositiveFloat, "largest standard deviation of a mutation, as a share of the price"] = 0.3,
) -> None:
    """Genetic algorithm over Lagrangian multipliers; reports its dual bound."""
    relaxation, guess = ucbench.Relaxation(run.problem), first_prices(run.problem)
    deviation = spread * np.abs(guess[0]).mean()
    children = _mutate(run.rng, np.tile(guess, (population, 1, 1)), deviation, share=1)
    parents, fitness = children[:0], np.zeros(0)
    for _ in with_rescue(run, run.steps(generations, default=max(20_000 // population, 1))):
        responses = [dual_value(run.problem, relaxation, multipliers) for multipliers in children]
        parents, fitness = np.concatenate([parents, children]), np.append(fitness, [r.bound for r in responses])
        run.report_bound(fitness.max())
        run.evaluate([response.commitment for response in responses])
        fittest = np.argsort(-fitness, kind="stable")[:population]
        parents, fitness = parents[fittest], fitness[fittest]
        children = _mutate(run.rng, _cross(run.rng, parents), deviation, share=3 / guess.size)


def _cross(rng: np.random.Generator, ranked: Floats) -> Floats:
    """Binary tournaments, then a blend of the two winners."""
    mothers, fathers = ranked[rng.integers(len(ranked), size=(2, 2, len(ranked))).min(axis=0)]
    return np.asarray(mothers + rng.uniform(-0.25, 1.25, (len(ranked), 1, ranked.shape[2])) * (fathers - mothers))


def _mutate(rng: np.random.Generator, chromosomes: Floats, deviation: float, share: float) -> Floats:
    scale = deviation * 10 ** rng.uniform(-2, 0, (len(chromosomes), 1, 1))  # coarse and fine steps alike
    mutants = chromosomes + (rng.random(chromosomes.shape) < share) * rng.normal(0, scale, chromosomes.shape)
    mutants[:, 1] = np.maximum(mutants[:, 1], 0)  # capacity never has a negative price
    return mutants
