"""What a solver is: a function of a `Run`, with keyword parameters as its settings."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

from ucbench.errors import suggestion
from ucbench.plugin.outcome import ONE_OBJECTIVE, TWO_OBJECTIVES
from ucbench.plugin.settings import Setting, settings_of
from ucbench.problem.problem import FEATURES, PART_NAMES, Problem

if TYPE_CHECKING:
    from ucbench.plugin.run import Run

SolverFunction = Callable[..., None]


@dataclass(frozen=True, eq=False)
class Solver:
    """A solver, made by `@ucbench.solver`. Calling it calls the function, so solvers can build on others."""

    name: str
    function: SolverFunction = field(repr=False)
    deterministic: bool
    stops_itself: bool
    unsupported: frozenset[str]
    settings: tuple[Setting, ...] = field(repr=False)
    own_repair: bool = False
    supports: frozenset[str] = frozenset()
    objectives: int | None = None
    tuned: str = ""

    def __call__(self, run: "Run", /, **settings: Any) -> None:
        self.function(run, **settings)

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def objection(self, problem: Problem, objectives: int = 1) -> str | None:
        """Why the solver cannot take this problem, if it cannot."""
        if self.objectives not in (None, objectives):
            return ONE_OBJECTIVE if self.objectives == 1 else TWO_OBJECTIVES
        if features := self.unsupported & problem.features:
            return f"cannot handle {', '.join(sorted(features)).replace('_', ' ')}"
        return None


@overload
def solver(function: SolverFunction, /) -> Solver: ...
@overload
def solver(
    *,
    name: str | None = None,
    deterministic: bool = False,
    stops_itself: bool = False,
    unsupported: Iterable[str] = (),
    own_repair: bool = False,
    supports: Iterable[str] = (),
    objectives: int | None = None,
    tuned: str = "",
) -> Callable[[SolverFunction], Solver]: ...
def solver(
    function: SolverFunction | None = None,
    /,
    *,
    name: str | None = None,
    deterministic: bool = False,
    stops_itself: bool = False,
    unsupported: Iterable[str] = (),
    own_repair: bool = False,
    supports: Iterable[str] = (),
    objectives: int | None = None,
    tuned: str = "",
) -> Solver | Callable[[SolverFunction], Solver]:
    """Make a solver of a function `f(run, setting=default, ...)`.

    Args:
        name: its name in tables; by default the function's.
        deterministic: it ignores `run.rng`, so one run is enough.
        stops_itself: it has a stopping rule of its own, so it gets no default budget.
        unsupported: the model features that it cannot handle, such as "ramps".
        own_repair: it repairs its own schedules, so `--repair` does not apply to it. `run.evaluate` repairs in
            full, and tables say "own".
        supports: the parts of the model, such as "storage", that its own bounds and outputs take into account.
            Evaluating and submitting commitments needs none.
        objectives: 1 or 2, if it works with only that many. With the other number it is unsupported.
        tuned: whether and on what its default settings were tuned, for the paper's table of settings.
    """
    if objectives not in (None, 1, 2):
        raise ValueError(f"objectives is 1 or 2, not {objectives!r}.")
    features, parts = _known(unsupported, FEATURES, "feature"), _known(supports, PART_NAMES, "part")
    if both := features & parts:
        raise ValueError(f"{min(both)!r} is in both `supports` and `unsupported`.")

    def decorate(function: SolverFunction) -> Solver:
        if inspect.isgeneratorfunction(function) or inspect.iscoroutinefunction(function):
            raise TypeError("A solver is a plain function: it offers schedules through `run`, not by yielding.")
        label = name or getattr(function, "__name__", type(function).__name__)
        settings = settings_of(function)
        return Solver(
            str(label),
            function,
            deterministic,
            stops_itself,
            features,
            settings,
            own_repair,
            parts,
            objectives,
            str(tuned),
        )

    return decorate if function is None else decorate(function)


def _known(given: Iterable[str], known: tuple[str, ...], what: str) -> frozenset[str]:
    names = frozenset([given] if isinstance(given, str) else given)
    if unknown := sorted(names - set(known)):
        raise ValueError(f"Unknown model {what} {unknown[0]!r}.{suggestion(unknown[0], known)}")
    return names
