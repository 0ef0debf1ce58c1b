"""mealpy's optimisers as solvers: `mealpy:OriginalGWO`, and so on."""

import contextlib
import inspect
import logging
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

import ucbench

from .shared.arrays import Floats

try:
    import mealpy
except ImportError as error:
    raise ucbench.InputError(f"{error}. Install it with: pip install 'ucbench[mealpy]'") from None

_MOST_EPOCHS = 100_000  # mealpy's limit
_TRIAL_EPOCHS = 3, 6
_TRIAL_DIMENSION = 10
_TRIAL_EVALUATIONS = 4000  # at most: a few optimisers make tens of thousands in an epoch

Make = Callable[[int], Any]  # an optimiser, from its number of epochs


class _Optimisers(dict[str, Any]):
    """By name, each made a solver when it is asked for."""

    def __getitem__(self, name: str) -> ucbench.Solver:
        return _solver_of(super().__getitem__(name))


optimisers = _Optimisers(mealpy.get_all_optimizers(verbose=False))


def _solver_of(optimiser: Any) -> ucbench.Solver:
    def solve(run: ucbench.Run, encoding: ucbench.Encoding = "keys", epoch: int | None = None, **given: Any) -> None:
        def make(epochs: int) -> Any:
            return optimiser(epoch=epochs, **given)

        objective = run.objective(encoding)
        problem = _Box(objective, objective.lower, objective.upper)
        if epoch:
            make(epoch).solve(problem, seed=_seed(run))
        else:
            _spend_the_budget(run, make, problem)

    own = {
        "encoding": (Annotated[ucbench.Encoding, "what a point stands for"], "keys"),
        "epoch": (Annotated[int | None, Field(ge=1, le=_MOST_EPOCHS), "by default what fits the budget"], None),
    }
    theirs = {
        name: (Annotated[_type_of(parameter), AfterValidator(partial(_accepted, optimiser, name))], parameter.default)
        for name, parameter in inspect.signature(optimiser).parameters.items()
        if parameter.default is not parameter.empty and name not in own
    }
    keyword = inspect.Parameter.KEYWORD_ONLY
    settings = [inspect.Parameter(name, keyword, default=d, annotation=t) for name, (t, d) in (own | theirs).items()]
    run = inspect.Parameter("run", inspect.Parameter.POSITIONAL_ONLY)
    vars(solve)["__signature__"] = inspect.Signature([run, *settings])
    solve.__doc__ = (inspect.getdoc(optimiser) or optimiser.__name__).partition("\n")[0]
    return ucbench.solver(name=f"mealpy:{optimiser.__name__}", objectives=1)(solve)


def _type_of(parameter: inspect.Parameter) -> Any:
    """mealpy's annotations and defaults often disagree, so a number must be whole only if both say so."""
    kind = type(parameter.default)
    if kind is int and parameter.annotation is not int and parameter.name != "pop_size":
        return int | float
    return kind if kind in (bool, int, float, str) else Any


def _accepted(optimiser: Any, name: str, value: Any) -> Any:
    """Refuses what mealpy refuses, whatever the population. What only clashes with another setting shows in the run."""
    for others in ({}, {"pop_size": 10_000}):
        try:
            with _quiet():
                optimiser(**others | {"epoch": _MOST_EPOCHS, name: value})
            return value
        except ValueError as error:
            complaint = str(error)
    if f"'{name}'" in complaint:
        raise ValueError(complaint.rstrip("."))
    return value


def _spend_the_budget(run: ucbench.Run, make: Make, problem: Any) -> None:
    """Optimisers schedule their parameters by the number of epochs, so the last epoch should end with the budget."""
    at_first, per_epoch = _count_evaluations(make)
    pace = math.inf  # seconds an evaluation; under a time limit alone, a short first solve finds it out
    while not run.exhausted:
        time_left, before = run.time_left, problem.calls
        evaluations = run.evaluations_left if run.evaluations_left < math.inf else time_left / pace
        epochs = min(max(math.ceil((evaluations - at_first) / per_epoch), 2), _MOST_EPOCHS)
        _with_at_least(make, epochs).solve(problem, seed=_seed(run))
        pace = (time_left - run.time_left) / (problem.calls - before)


def _count_evaluations(make: Make) -> tuple[float, float]:
    """The evaluations before the first epoch, and in each. They are counted on a small sphere, not on the case."""
    counts, epochs = [], []
    for wanted in _TRIAL_EPOCHS:
        optimiser, bounds = _with_at_least(make, wanted), np.full(_TRIAL_DIMENSION, 1.0)
        sphere = _Box(lambda x: 1 + float(np.square(x - 0.3).sum()), 0 * bounds, bounds, _TRIAL_EVALUATIONS)
        with contextlib.suppress(Exception):  # if it matters, it will happen again
            optimiser.solve(sphere, seed=1)
        counts.append(sphere.calls)
        epochs.append(optimiser.epoch)
    per_epoch = (counts[1] - counts[0]) / max(epochs[1] - epochs[0], 1)
    if per_epoch < 1 or counts[1] > _TRIAL_EVALUATIONS:
        per_epoch = max(counts[0] / epochs[0], 1)
    return max(counts[0] - epochs[0] * per_epoch, 0), per_epoch


def _with_at_least(make: Make, epochs: int) -> Any:
    """Some optimisers refuse fewer epochs than another of their parameters calls for."""
    make(_MOST_EPOCHS)  # what this refuses is a wrong setting
    while True:
        try:
            with _quiet():
                return make(min(epochs, _MOST_EPOCHS))
        except ValueError:
            epochs *= 2


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


def _seed(run: ucbench.Run) -> int:
    return int(run.rng.integers(2**31))


class _Box(mealpy.Problem):  # type: ignore[misc]
    def __init__(
        self, function: Callable[[Floats], float], lower: Floats, upper: Floats, most: float = math.inf
    ) -> None:
        super().__init__(mealpy.FloatVar(lb=lower.copy(), ub=upper.copy()), "min", log_to=None)
        self._function, self._most, self.calls = function, most, 0

    def obj_func(self, x: Floats) -> float:
        self.calls += 1
        if self.calls > self._most:
            raise RuntimeError("enough for a trial")
        return self._function(x)

    def correct_solution(self, x: Floats) -> Floats:
        return np.asarray(np.clip(x, self.lb, self.ub))  # as mealpy's own, without its detour through a list
