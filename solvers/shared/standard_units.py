"""The solvers that read a case have tolerances that suit MW and $, so they see every case in such units.

An emission price is worked into the costs, so that they need not know of it.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, cast

import numpy as np
from numpy.typing import ArrayLike

import ucbench

Settings = ParamSpec("Settings")
Function = Callable[Concatenate[ucbench.Run, Settings], None]


def in_standard_units(function: Function[Settings]) -> Function[Settings]:
    """For a solver's function, beneath `@ucbench.solver`."""

    @functools.wraps(function)
    def solve(run: ucbench.Run, /, *arguments: Settings.args, **settings: Settings.kwargs) -> None:
        if run.problem.priced.standardised is not run.problem:
            run = cast(ucbench.Run, _StandardRun(run))
        function(run, *arguments, **settings)

    return solve


class _StandardRun:
    """A run on `problem.priced.standardised`. Whatever holds no power and no money is the real run's."""

    def __init__(self, run: ucbench.Run) -> None:
        self._run = run
        self._scale = run.problem.priced.scale
        self.problem = run.problem.priced.standardised

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)

    @property
    def best_cost(self) -> float:
        return self._run.best_cost / self._scale.money

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> ucbench.Evaluation:
        costs, violations, repaired = self._run.evaluate(commitments, repair)
        return ucbench.Evaluation(costs / self._scale.money, violations / self._scale.power, repaired)

    def submit(self, commitment: ArrayLike | ucbench.Schedule, power: ArrayLike | None = None) -> ucbench.Verdict:
        """The verdict is in the case's own units, but for its `cost`."""
        if isinstance(commitment, ucbench.Schedule):
            amounts = {key: mw for key, mw in vars(commitment).items() if key != "commitment" and mw is not None}
            commitment = replace(commitment, **{key: mw * self._scale.power for key, mw in amounts.items()})
        verdict = self._run.submit(commitment, None if power is None else np.asarray(power) * self._scale.power)
        return replace(verdict, cost=verdict.cost / self._scale.money)

    def report_bound(self, value: float) -> None:
        self._run.report_bound(value * self._scale.money)
