"""One commitment's LP, solved for each scenario in turn."""

from typing import NamedTuple

import numpy as np

from ucbench.errors import DispatchFailed
from ucbench.evaluation.dispatch.exact.fuel import MAX_ROUNDS, Fuel
from ucbench.evaluation.dispatch.exact.program import Program
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK

_SCENARIOS_PER_LP = 25  # the tangents of earlier scenarios help, until they are too many


class Expectation(NamedTuple):
    cost: float  # of the output above p_min, and of the parts
    violation: float  # MW, in the first scenario that is infeasible
    worst: int | None  # that scenario, or else the one that loses most load, if any does


class ScenarioDispatch:
    """Of a problem in standard units."""

    def __init__(self, problem: Problem) -> None:
        assert problem.scenarios
        self._problem, self._scenarios, self._linear = problem, problem.scenarios, LinearParts(problem.on_average)

    def expectation(self, on: Bools) -> Expectation:
        costs, unserved = np.zeros((2, len(self._scenarios.demand)))
        for scenario, demand in enumerate(self._scenarios.demand):
            if scenario % _SCENARIOS_PER_LP == 0:
                program, fuel = self._program(on)
            if (solution := self._solve(program, fuel, demand)) is None:
                return Expectation(0.0, max(program.violation, SLACK), scenario)
            costs[scenario] = fuel.true_objective(solution)
            unserved[scenario] = (self._linear.supply @ program.parts.values(solution)).clip(0).sum()
        worst = int(unserved.argmax()) if unserved.max() > SLACK else None
        return Expectation(float(self._scenarios.probabilities @ costs), 0.0, worst)

    def _program(self, on: Bools) -> tuple[Program, Fuel]:
        program = Program(self._problem, self._linear, on, np.inf)
        # Their bounds are those of the mean demand. Without any, no more is shed than there is.
        program.lp.cap(program.parts.columns, np.full(len(program.parts.columns), np.inf))
        return program, Fuel(program.lp, program.units, self._problem, on)

    def _solve(self, program: Program, fuel: Fuel, demand: Floats) -> Floats | None:
        shift = demand - self._problem.on_average.demand - program.units.at_minimum.sum(axis=0)
        least, most = self._linear.least + shift, self._linear.most + shift
        for row, low, high in zip(program.units.balance, least, most, strict=True):
            program.lp.highs.changeRowBounds(row, low, high)
        for _ in range(MAX_ROUNDS):
            if (solution := program.solve()) is None or not fuel.tighten(solution):
                return solution
        raise DispatchFailed("did not converge")
