"""Uncertain demand: scenarios to plan on, and others to be tested on."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.part import Part
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegative, Schema, require_length

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem

MAX_SCENARIO_PERIODS = 1_000_000  # scenarios × periods, in each of the two sets

_NOT_WITH = {"storage": "storage", "buses": "a network"}


class Samples(Schema):
    demand: Annotated[list[list[NonNegative]], Field(min_length=1)]
    weights: list[Annotated[float, Field(strict=True, gt=0, lt=1e15)]] | None = None


class Keys(Schema):
    scenarios: Samples | None = None


class TestKeys(Schema):
    test_scenarios: Samples | None = None


@dataclass(frozen=True, eq=False)
class ScenarioSet(Part):
    """What the two sets share. Their fields differ in name, since programs ask for data by name."""

    @property
    def demand(self) -> Floats:
        """(scenarios, periods), in MW."""
        demand: Floats = next(iter(self.content.values()))
        return demand

    @property
    def probabilities(self) -> Floats:
        """The weights, scaled to a sum of 1."""
        _, weights = self.content.values()
        return np.asarray(weights / weights.sum())

    @classmethod
    def read(cls, case: Any) -> Self | None:
        if (samples := getattr(case, cls.name)) is None:
            return None
        for key, what in _NOT_WITH.items():
            if getattr(case, key):
                raise ValueError(f"{cls.name} cannot be combined with {what}. Leave one of the two out")
        require_few_enough(cls.name, len(samples.demand), case.time_periods)
        for number, demand in enumerate(samples.demand, start=1):
            require_length(f"{cls.name}, demand, scenario {number}", demand, case.time_periods)
        weights = [1.0] * len(samples.demand) if samples.weights is None else samples.weights
        if len(weights) != len(samples.demand):
            raise ValueError(f"{cls.name}: has {len(weights)} weights for {len(samples.demand)} scenarios")
        arrays: Any = np.array(samples.demand, float), np.array(weights, float)
        return cls(*arrays)

    def written(self, problem: "Problem") -> dict[str, Any]:
        _, weights = self.content.values()
        stated = {} if (weights == 1).all() else {"weights": weights.tolist()}
        return {self.name: {"demand": self.demand.tolist(), **stated}}

    def divided(self, scale: Scale) -> Self:
        changes: Any = {next(iter(self.content)): self.demand / scale.power}
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class Scenarios(ScenarioSet):
    name = "scenarios"
    keys = Keys

    scenario_demand: Floats
    scenario_weights: Floats


@dataclass(frozen=True, eq=False)
class TestScenarios(ScenarioSet):
    name = "test_scenarios"
    keys = TestKeys

    test_demand: Floats
    test_weights: Floats

    @property
    def changes_dispatch(self) -> bool:
        return False  # no solver sees them


def require_few_enough(name: str, scenarios: int, periods: int) -> None:
    if scenarios * periods > MAX_SCENARIO_PERIODS:
        size = f"{scenarios:,} scenarios of {periods:,} periods"
        raise ValueError(f"{name}: has {size}, and the limit on scenarios × periods is {MAX_SCENARIO_PERIODS:,}")


def without_test(problem: "Problem") -> "Problem":
    """The case as a solver gets it."""
    if problem.test_scenarios is None:
        return problem
    return replace(problem, parts=tuple(part for part in problem.parts if not isinstance(part, TestScenarios)))


def with_hindsight(problem: "Problem") -> "Problem":
    """The case that plans on its test scenarios. Its optimum is the least tested cost."""
    assert problem.test_scenarios
    others = (part for part in problem.parts if not isinstance(part, ScenarioSet))
    return replace(problem, parts=(*others, Scenarios(*problem.test_scenarios.content.values())))
