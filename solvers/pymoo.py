"""pymoo's algorithms as solvers, and some that ship."""

import contextlib
import copy
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PositiveInt
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import BGA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Real
from pymoo.termination.max_gen import MaximumGenerationTermination

import ucbench

from .shared.rescue import with_rescue

__all__ = ["minimize"]

Population = Annotated[int, Field(ge=10), "individuals"]
Generations = Annotated[PositiveInt | None, "by default the whole budget, or 200 without one"]
Encoding = Annotated[ucbench.Encoding, "what a point stands for"]

_GENERATIONS = 200  # without a budget
_MOST_CMAES_VARIABLES = 1000  # it keeps a matrix of every pair of them, and decomposes it again and again


def minimize(
    run: ucbench.Run,
    algorithm: Algorithm,
    *,
    binary: bool = False,
    generations: int | None = None,
    encoding: ucbench.Encoding = "keys",
) -> None:
    """Let a pymoo algorithm search `run.objective(encoding)`, restarting it if it gives up before the budget does.

    With `binary`, there is a bit for each unit and period.
    It takes the algorithms in `pymoo.algorithms.soo.nonconvex`, and `MixedVariableGA`. Line searches need one variable.
    In a run with two objectives it takes those in `pymoo.algorithms.moo`.
    """
    objectives = len(run.objectives)
    if objectives > 1 and (binary or not any(".moo." in kind.__module__ for kind in type(algorithm).__mro__)):
        raise ucbench.Unsupported("two objectives need an algorithm of pymoo.algorithms.moo, on real numbers")
    if binary and encoding != "keys":
        raise ucbench.InputError(f"An algorithm on bits cannot take the encoding {encoding!r}.")
    objective = run.objective(encoding)
    problem = _Commitment(objective, binary, objectives)
    steps = with_rescue(run, run.steps(generations, default=_GENERATIONS), objective)
    for progress in steps:
        attempt = copy.deepcopy(algorithm)
        if type(attempt)._infill is ParallelMOEAD._infill:
            attempt._infill = partial(_one_child_per_mating, attempt)
        seed = int(run.rng.integers(1, 2**31))  # CMA-ES takes 0 to mean "no seed"
        with _stray_generators_seeded(seed):
            attempt.setup(problem, termination=_Steps(steps, progress), seed=seed)
            while attempt.has_next():
                attempt.next()


def _one_child_per_mating(moead: ParallelMOEAD) -> Any:
    """A generation of MOEA/D, in which each child competes in the neighbourhood that its parents were drawn for.

    A crossover returns the first children of all matings, and then the second ones. `ParallelMOEAD` of pymoo 0.6.2
    takes siblings to be adjacent, and so it gives most children to another neighbourhood.
    """
    rng, matings, crossover = moead.random_state, moead.n_offsprings, moead.mating.crossover
    moead.indices = rng.permutation(len(moead.pop))[:matings]
    neighbors = moead.neighbors[moead.indices]
    parents = moead.selection.do(
        moead.problem, moead.pop, matings, crossover.n_parents, neighbors=neighbors, random_state=rng
    )
    count = matings * crossover.n_offsprings
    children = moead.mating.do(moead.problem, moead.pop, count, n_max_iterations=1, parents=parents, random_state=rng)
    sibling = rng.integers(crossover.n_offsprings, size=matings)
    return children[sibling * matings + np.arange(matings)]


@contextlib.contextmanager
def _stray_generators_seeded(run_seed: int) -> Iterator[None]:
    """PatternSearch and DIRECT do not pass their generator on, and their operators then ask NumPy for a new one."""
    random: Any = np.random
    usual = random.default_rng
    spare = usual([run_seed, 1])
    random.default_rng = lambda seed=None: spare if seed is None else usual(seed)
    try:
        yield
    finally:
        random.default_rng = usual


class _Commitment(Problem):  # type: ignore[misc]
    def __init__(self, objective: ucbench.Objective, binary: bool, objectives: int) -> None:
        bounds = {"xl": objective.lower.copy(), "xu": objective.upper.copy()}
        super().__init__(n_var=objective.dimension, n_obj=objectives, vtype=bool if binary else float, **bounds)
        self._objective = objective

    @cached_property
    def vars(self) -> dict[str, Any]:
        """For the algorithms on mixed variables, whose individuals are dicts."""
        bounds = self._objective.lower[0], self._objective.upper[0]
        return {f"x{k}": Binary() if self.vtype is bool else Real(bounds=bounds) for k in range(self.n_var)}

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if isinstance(x[0], dict):
            x = np.array([[individual[name] for name in self.vars] for individual in x])
        out["F"] = self._objective(x)

    def __deepcopy__(self, _: object) -> "_Commitment":
        return self  # a copy would have a budget of its own


class _Steps(MaximumGenerationTermination):  # type: ignore[misc]
    """Tells pymoo how far along the run is, and when it is over. RVEA asks how many generations there will be."""

    def __init__(self, steps: Iterator[float], progress: float) -> None:
        super().__init__(_GENERATIONS)
        self._steps, self.perc = steps, progress

    def _update(self, algorithm: Algorithm) -> float:
        progress = next(self._steps, 1.0)
        self.n_max_gen = (algorithm.n_gen or 1) / max(progress, 1e-3)
        return progress

    def __deepcopy__(self, _: object) -> "_Steps":
        return self


@ucbench.solver(name="pymoo-ga", stops_itself=True, objectives=1)
def pymoo_ga(run: ucbench.Run, population: Population = 100, generations: Generations = None) -> None:
    """pymoo's binary genetic algorithm."""
    # The search for duplicates compares all pairs, and costs more than the evaluations that it saves.
    minimize(run, BGA(pop_size=population, eliminate_duplicates=False), binary=True, generations=generations)


@ucbench.solver(name="pymoo-brkga", stops_itself=True, objectives=1)
def pymoo_brkga(
    run: ucbench.Run, population: Population = 100, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's biased random-key genetic algorithm: 20% elite, 10% mutants."""
    elites, mutants = population // 5, population // 10
    algorithm = BRKGA(n_elites=elites, n_offsprings=population - elites - mutants, n_mutants=mutants)
    minimize(run, algorithm, generations=generations, encoding=encoding)


@ucbench.solver(name="pymoo-de", stops_itself=True, objectives=1)
def pymoo_de(
    run: ucbench.Run, population: Population = 100, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's differential evolution."""
    minimize(run, DE(pop_size=population), generations=generations, encoding=encoding)


@ucbench.solver(name="pymoo-pso", stops_itself=True, objectives=1)
def pymoo_pso(
    run: ucbench.Run, population: Population = 25, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's adaptive particle swarm."""
    minimize(run, PSO(pop_size=population), generations=generations, encoding=encoding)


@ucbench.solver(name="pymoo-cmaes", stops_itself=True, objectives=1)
def pymoo_cmaes(
    run: ucbench.Run, population: Population = 20, generations: Generations = None, encoding: Encoding = "prices"
) -> None:
    """pymoo's CMA-ES, from the middle of the box, for up to 1,000 variables."""
    objective = run.objective(encoding)
    if objective.dimension > _MOST_CMAES_VARIABLES:
        raise ucbench.Unsupported(
            f"it takes {_MOST_CMAES_VARIABLES:,} variables, and {encoding} has {objective.dimension:,} on this case"
        )
    # Hansen's advice: an optimum anywhere in the box should lie within a few steps of 0.3 of its width.
    algorithm = CMAES(x0=(objective.lower + objective.upper) / 2, sigma=0.3, pop_size=population)
    minimize(run, algorithm, generations=generations, encoding=encoding)
