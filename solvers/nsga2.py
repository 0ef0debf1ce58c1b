"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) on DEAP, with the operators of `ga` and a gene for the weight."""

import random
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from deap import algorithms, base, tools
from pydantic import Field, PositiveInt

import ucbench

from .ga import CROSSOVER, MUTATION, Chromosome, Probability, cross, mutate
from .shared.rescue import with_rescue

_INFEASIBLE = 1e30  # times 1 + the violation: dominated by every feasible schedule, and by a smaller violation


class Weighted(Chromosome):
    """Its fitness is the cost and the emissions."""

    def __init__(self, genes: bytes | bytearray, weight: float) -> None:
        super().__init__(genes)
        self.weight = weight


@ucbench.solver(stops_itself=True, objectives=2, tuned="Not tuned, but written for the shared repair.")
def nsga2(
    run: ucbench.Run,
    population: Annotated[int, Field(ge=4, multiple_of=4), "chromosomes"] = 100,
    generations: Annotated[PositiveInt | None, "by default the whole budget, or 20,000 evaluations"] = None,
    crossover: Annotated[Probability, "chance that a pair is crossed at two points"] = CROSSOVER,
    mutation: Annotated[Probability, "chance that a child is mutated"] = MUTATION,
    spread: Annotated[float, Field(ge=0), "standard deviation of a mutation of the weight"] = 0.05,
) -> None:
    """NSGA-II on DEAP, with the window operators of ga."""
    random.seed(int(run.rng.integers(2**63)))  # DEAP draws from the global generator
    toolbox = base.Toolbox()
    toolbox.register("clone", lambda parent: Weighted(parent, parent.weight))
    toolbox.register("mate", cross)
    toolbox.register("mutate", _mutate, shape=run.shape, spread=spread)

    first = run.rng.random((population, *run.shape)) < 0.5
    children = [Weighted(on.tobytes(), weight) for on, weight in zip(first, run.rng.random(population), strict=True)]
    parents: list[Weighted] = []
    for _ in with_rescue(run, run.steps(generations, default=max(20_000 // population, 1))):
        _evaluate(run, children)
        parents = tools.selNSGA2(parents + children, population, nd="log")
        children = algorithms.varAnd(tools.selTournamentDCD(parents, population), toolbox, crossover, mutation)


def _evaluate(run: ucbench.Run, chromosomes: Sequence[Weighted]) -> None:
    """Score a generation in one call. Each chromosome takes on its repaired genes."""
    batch = np.frombuffer(b"".join(chromosomes), bool).reshape(-1, *run.shape)
    costs, tonnes, violations, repaired = run.evaluate_front(batch, [chromosome.weight for chromosome in chromosomes])
    values = np.where(violations > 0, _INFEASIBLE * (1 + violations.clip(max=1e30)), [costs, tonnes])
    for chromosome, scores, commitment in zip(chromosomes, values.T.tolist(), repaired, strict=True):
        chromosome[:] = commitment.tobytes()
        chromosome.fitness.values = scores


def _mutate(chromosome: Weighted, shape: tuple[int, int], spread: float) -> tuple[Chromosome]:
    chromosome.weight = min(max(random.gauss(chromosome.weight, spread), 0.0), 1.0)
    return mutate(chromosome, shape)
