"""A commitment under many scenarios. Each is an ordinary case, whose outputs are held to the ordinary rules."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.parts.scenarios import ScenarioSet
from ucbench.problem.problem import Problem, in_periods, is_separable
from ucbench.problem.schedule import Schedule, amounts_of
from ucbench.referee.outputs import OutputFindings, examine_outputs
from ucbench.referee.verdict import Trial, Violation, in_megawatts

Dispatch = Callable[[Problem, Bools], Schedule]  # the cheapest outputs of an ordinary case, or else the nearest

_ROUNDING = 1e-7  # MW in standard units
_EXACT = 1e-6  # a smaller shortage is none
_CELLS_AT_A_TIME = 80_000  # scenarios × generators × periods


class Outcomes:
    """What one commitment comes to in each scenario of a set."""

    def __init__(self, problem: Problem, scenarios: ScenarioSet, on: Bools, dispatch: Dispatch) -> None:
        self._problem, self._chance = problem, scenarios.probabilities
        self._fuel, self._tonnes, self._unserved = np.zeros((3, *scenarios.demand.shape))
        self._penalties: dict[str, Floats] = defaultdict(lambda: np.zeros(scenarios.demand.shape))
        self._broken = np.zeros(len(self._chance), bool)
        self._worst: dict[tuple[str, str | None, int], Violation] = {}  # by rule, unit and period
        means: dict[str, Floats] = {}
        for numbers, case, commitment in _ordinary_cases(problem, scenarios, on):
            schedule = dispatch(case, commitment)
            self._take(numbers, examine_outputs(case, schedule, _ROUNDING * problem.scale.power))
            for key, mw in amounts_of(schedule).items():
                means[key] = means.get(key, 0.0) + self._chance[numbers] @ self._by_scenario(mw, numbers)
        self.mean_schedule = Schedule(on, **means)

    def expected(self, tolerance: float) -> OutputFindings:
        """Each violation is that of the scenario in which it is worst."""
        return OutputFindings(
            violations=[one for one in self._worst.values() if in_megawatts(self._problem, one) > tolerance],
            fuel=self._chance @ self._fuel,
            penalties={kind: self._chance @ dollars for kind, dollars in self._penalties.items()},
            tonnes=self._chance @ self._tonnes if self._problem.emissions else None,
            unserved=self._chance @ self._unserved,
        )

    def trial(self, switching: float) -> Trial:
        """`switching` is what the commitment's starts and stops cost."""
        costs = switching + sum(self._penalties.values(), self._fuel).sum(axis=1)
        is_short = self._unserved > _EXACT * self._problem.scale.power
        risk = self._chance @ is_short
        return Trial(
            cost=None if self._broken.any() else float(self._chance @ costs),
            expected_unserved_energy=self._problem.period_hours
            * float(self._chance @ (self._unserved * is_short).sum(axis=1)),
            lost_load_probability=float(risk.mean()),
            infeasible_probability=float(self._chance @ self._broken),
            costs=np.where(self._broken, np.inf, costs),
            risk=risk,
        )

    def _take(self, numbers: Ints, found: OutputFindings) -> None:
        self._fuel[numbers] = self._by_scenario(found.fuel, numbers)
        self._unserved[numbers] = self._by_scenario(found.unserved, numbers)
        if found.tonnes is not None:
            self._tonnes[numbers] = self._by_scenario(found.tonnes, numbers)
        for kind, dollars in found.penalties.items():
            self._penalties[kind][numbers] = self._by_scenario(dollars, numbers)
        length = len(found.fuel) // len(numbers)
        for violation in found.violations:
            place, t = divmod(violation.period - 1, length)
            period = t + 1 - (length - self._problem.shape[1])
            if period > 0:
                self._take_violation(violation, int(numbers[place]), period)

    def _take_violation(self, violation: Violation, number: int, period: int) -> None:
        if in_megawatts(self._problem, violation) > _EXACT * self._problem.scale.power:
            self._broken[number] = True
        key = violation.constraint, violation.unit, period
        if key not in self._worst or violation.amount > self._worst[key].amount:
            self._worst[key] = replace(violation, period=period, scenario=number + 1)

    def _by_scenario(self, values: Floats, numbers: Ints) -> Floats:
        """With the last axis split into scenarios and their periods."""
        length = values.shape[-1] // len(numbers)
        return values.reshape(*values.shape[:-1], len(numbers), length)[..., -self._problem.shape[1] :]


def outcomes_of(problem: Problem, scenarios: ScenarioSet, on: Bools, dispatch: Dispatch) -> Outcomes:
    return _cached_outcomes(problem, scenarios, on.tobytes(), dispatch)


@lru_cache(8)  # a verdict, a table and a figure each ask for the same commitment
def _cached_outcomes(problem: Problem, scenarios: ScenarioSet, commitment: bytes, dispatch: Dispatch) -> Outcomes:
    return Outcomes(problem, scenarios, np.frombuffer(commitment, bool).reshape(problem.shape), dispatch)


def _ordinary_cases(problem: Problem, scenarios: ScenarioSet, on: Bools) -> Iterator[tuple[Ints, Problem, Bools]]:
    """Each comes with the numbers of its scenarios, and its commitment.

    Where periods are independent, many scenarios are laid end to end as one long case, which is far quicker. A period
    before each puts the units back into their initial state, and does not count.
    """
    count, periods = scenarios.demand.shape
    if not is_separable(problem):
        for numbers in np.arange(count)[:, None]:
            yield numbers, scenarios.mean_case(problem, numbers), on
        return
    course, commitment = np.append(0, np.arange(periods)), np.column_stack([problem.initially_on, on])
    step = max(_CELLS_AT_A_TIME // ((len(on) + len(problem.renewables)) * periods), 1)
    for numbers in np.split(np.arange(count), range(step, count, step)):
        courses = np.tile(course, len(numbers))
        case = scenarios.mixed_case(in_periods(problem, courses), numbers.repeat(len(course)), courses)
        yield numbers, case, np.tile(commitment, len(numbers))
