"""A genetic algorithm on DEAP, with window operators in the manner of S. A. Kazarlis, A. G. Bakirtzis and
V. Petridis, "A genetic algorithm solution to the unit commitment problem", 1996. It is not a copy: their
penalties and hill-climbing give way to the shared repair.
"""

import random
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from deap import algorithms, base, tools
from pydantic import Field, PositiveInt

import ucbench

from .shared.arrays import Bools
from .shared.rescue import with_rescue

CROSSOVER, MUTATION, _TOURNAMENT = 0.7, 0.8, 2

Probability = Annotated[float, Field(ge=0, le=1)]


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, -1.0)  # two to be lowered: here the violation first, and then the cost


class Chromosome(bytearray):
    """A commitment, unit after unit. Slices of a bytearray are copies, as DEAP's crossovers assume."""

    def __init__(self, genes: bytes | bytearray) -> None:
        super().__init__(genes)
        self.fitness = Fitness()


@ucbench.solver(stops_itself=True, objectives=1, tuned="Written for the shared repair; not tuned on core-1.")
def ga(
    run: ucbench.Run,
    population: Annotated[int, Field(ge=2), "chromosomes"] = 50,
    generations: Annotated[PositiveInt | None, "by default the whole budget, or 20,000 evaluations"] = None,
    crossover: Annotated[Probability, "chance that a pair is crossed at two points"] = CROSSOVER,
    mutation: Annotated[Probability, "chance that a child is mutated"] = MUTATION,
    tournament: Annotated[PositiveInt, "chromosomes in each tournament"] = _TOURNAMENT,
) -> None:
    """Genetic algorithm on DEAP, with window operators in the manner of Kazarlis et al."""
    first = run.rng.random((population, *run.shape)) < 0.5
    evolve(run, first, generations, np.ones(run.shape[0], bool), crossover, mutation, tournament)


def evolve(
    run: ucbench.Run,
    first: Bools,
    generations: int | None,
    genes: Bools,
    crossover: float = CROSSOVER,
    mutation: float = MUTATION,
    tournament: int = _TOURNAMENT,
) -> None:
    """Generational replacement from the commitments `first`, in which the best chromosome always survives.

    Only the units marked in `genes` evolve. The others keep their rows of `first`.
    """
    random.seed(int(run.rng.integers(2**63)))  # DEAP draws from the global generator
    toolbox = base.Toolbox()
    toolbox.register("clone", Chromosome)
    toolbox.register("select", tools.selTournament, tournsize=tournament)
    toolbox.register("mate", cross)
    toolbox.register("mutate", mutate, shape=first[0, genes].shape)
    toolbox.register("evaluate", _evaluate, run, first.copy(), genes)

    children = [Chromosome(commitment[genes].tobytes()) for commitment in first]
    elite: list[Chromosome] = []
    for _ in with_rescue(run, run.steps(generations, default=max(20_000 // len(first), 1))):
        toolbox.evaluate(children)
        parents = children + elite
        elite = tools.selBest(parents, 1)
        children = algorithms.varAnd(toolbox.select(parents, len(first)), toolbox, crossover, mutation)


def _evaluate(run: ucbench.Run, batch: Bools, genes: Bools, chromosomes: Sequence[Chromosome]) -> None:
    """Score a generation in one call. Each chromosome takes on its repaired genes."""
    batch[:, genes] = np.frombuffer(b"".join(chromosomes), bool).reshape(len(batch), -1, batch.shape[2])
    costs, violations, repaired = run.evaluate(batch)
    scores = zip(violations.tolist(), costs.tolist(), strict=True)
    for chromosome, score, commitment in zip(chromosomes, scores, repaired[:, genes], strict=True):
        chromosome[:] = commitment.tobytes()
        chromosome.fitness.values = score


def cross(first: Chromosome, second: Chromosome) -> tuple[Chromosome, Chromosome]:
    if len(first) > 1:
        tools.cxTwoPoint(first, second)
    return first, second


def mutate(chromosome: Chromosome, shape: tuple[int, int]) -> tuple[Chromosome]:
    """In a window of hours: swap two units' states, set one unit on or off, or flip some of its bits."""
    units, periods = shape
    length = 1 + int(periods * random.random() ** 2)  # short windows are the likelier to help
    start = random.randrange(periods - length + 1)
    first, second = (start + periods * random.randrange(units) for _ in range(2))
    one, other = slice(first, first + length), slice(second, second + length)
    choice = random.random()
    if choice < 0.45:
        chromosome[one], chromosome[other] = chromosome[other], chromosome[one]
    elif choice < 0.9:
        chromosome[one] = bytes([random.getrandbits(1)]) * length
    else:
        chromosome[one] = tools.mutFlipBit(chromosome[one], indpb=0.5)[0]
    return (chromosome,)
