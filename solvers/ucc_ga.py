"""A genetic algorithm with unit characteristic classification, in the manner of T. Senjyu, K. Shimabukuro,
K. Uezato and T. Funabashi, "A unit commitment problem by using genetic algorithm based on unit characteristic
classification", 2002. It is not a copy. Base units always run, peak units fill what reserve is missing, and only
the medium units are genes.
"""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

import ucbench

from .ga import evolve
from .shared.priority import by_priority
from .shared.standard_units import in_standard_units


@ucbench.solver(name="ucc-ga", stops_itself=True, objectives=1)
@in_standard_units
def ucc_ga(
    run: ucbench.Run,
    population: Annotated[int, Field(ge=2), "chromosomes"] = 50,
    generations: Annotated[PositiveInt | None, "by default the whole budget, or 20,000 evaluations"] = None,
) -> None:
    """Genetic algorithm that classifies units as base, medium or peak, and searches the medium ones."""
    problem, listed = run.problem, by_priority(run.problem)
    base = listed.all(axis=1) | problem.must_run
    peak = ~base & (problem.timing.min_up == 1) & (problem.timing.min_down == 1)
    medium = ~base & ~peak if (~base & ~peak).any() else np.ones_like(base)
    # The first generation is the priority list, blurred more and more.
    noise = run.rng.random((population, *problem.shape)) < np.linspace(0, 0.5, population)[:, None, None]
    first = np.where(medium[:, None], listed ^ noise, base[:, None])
    evolve(run, first, generations, genes=medium)
