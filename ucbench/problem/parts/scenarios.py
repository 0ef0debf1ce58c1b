"""Uncertain demand and renewables: scenarios to plan on, and others to be tested on. Each is an ordinary case."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from ucbench.errors import suggestion
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.load_observer import derived
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import Part, SomeCase, SystemWithParts, part_of, without
from ucbench.problem.rules import Load
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegative, Schema, require_length

MAX_SCENARIO_PERIODS = 1_000_000  # scenarios × periods, in each of the two sets
MAX_RENEWABLE_VALUES = 20_000_000  # times the renewables that they vary

# What a scenario takes over from its case. The scales must stay, and the rest need not be derived again.
_INHERITED = ("scale", "tonne_scale", "ramps", "segments", "priority")

Rows = Annotated[list[list[NonNegative]], Field(min_length=1)]


class Samples(Schema):
    demand: Rows | None = None
    renewables: dict[str, Rows] = {}
    weights: list[Annotated[float, Field(strict=True, gt=0, lt=1e15)]] | None = None


class Keys(Schema):
    scenarios: Samples | None = None


class TestKeys(Schema):
    test_scenarios: Samples | None = None


@dataclass(frozen=True, eq=False)
class ScenarioSet(Part):
    prefix: ClassVar[str]  # of its arrays' names, by which programs and digests tell the two sets apart

    demand: Floats  # (scenarios, periods), in MW
    weights: Floats
    renewables: Ints | None = None  # those that vary, by their places in the case
    renewable_max: Floats | None = None  # for each of those in turn, a row for each scenario

    @cached_property
    def probabilities(self) -> Floats:
        """The weights, scaled to a sum of 1."""
        return np.asarray(self.weights / self.weights.sum())

    @property
    def case_format(self) -> int:
        return 2 if self.renewables is None else 3

    @property
    def content(self) -> dict[str, Any]:
        return {f"{self.prefix}_{name}": value for name, value in super().content.items()}

    @classmethod
    def read(cls, case: Any) -> Self | None:
        if (samples := getattr(case, cls.name)) is None:
            return None
        count = _count_of(cls.name, samples, case)
        demand = np.array(samples.demand or [case.demand] * count, float)
        if case.buses and (unplaced := (demand > 0) & (np.array(case.demand) == 0)).any():
            scenario, period = np.argwhere(unplaced)[0] + 1
            raise ValueError(
                f"{cls.name}, demand, scenario {scenario}, period {period}: the forecast is 0 there, "
                "so it cannot be shared among the buses"
            )
        weights = np.array(samples.weights or [1.0] * count, float)
        varied = {
            place: samples.renewables[name]
            for place, name in enumerate(case.renewable_generators)
            if name in samples.renewables
        }
        if not varied:
            return cls(demand, weights)
        return cls(demand, weights, np.array(list(varied), np.int64), np.vstack(list(varied.values()), dtype=float))

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        keys: dict[str, Any] = {"demand": self.demand.tolist()}
        if self._varied:
            keys["renewables"] = {problem.renewables[place]: rows.tolist() for place, rows in self._varied.items()}
        if (self.weights != 1).any():
            keys["weights"] = self.weights.tolist()
        return {self.name: keys}

    def divided(self, scale: Scale) -> Self:
        highs = None if self.renewable_max is None else self.renewable_max / scale.power
        return replace(self, demand=self.demand / scale.power, renewable_max=highs)

    def load(self, problem: SystemWithParts) -> Load:
        """As `problem.load`, with a row of `least` and of `most` for each scenario."""
        fixed = np.delete(np.arange(len(problem.renewables)), list(self._varied))
        least = self.demand - problem.renewable_max[fixed].sum(axis=0)
        most = self.demand - problem.renewable_min[fixed].sum(axis=0)
        for place, high in self._varied.items():
            least -= high
            most -= np.minimum(problem.renewable_min[place], high)
        return Load(least, most, problem.reserve)

    def mean_case(self, problem: SomeCase, numbers: Ints) -> SomeCase:
        shares = self.weights[numbers] / self.weights[numbers].sum()
        low, high = problem.renewable_min.copy(), problem.renewable_max.copy()
        for place, rows in self._varied.items():
            low[place], high[place] = shares @ np.minimum(low[place], rows[numbers]), shares @ rows[numbers]
        return ordinary_case(problem, shares @ self.demand[numbers], low, high)

    def mixed_case(self, problem: SomeCase, numbers: Ints, periods: Ints) -> SomeCase:
        """The case that takes each of its periods from another scenario, and from that scenario's given period."""
        cells = numbers, periods
        high = problem.renewable_max.copy()
        for place, rows in self._varied.items():
            high[place] = rows[cells]
        return ordinary_case(problem, self.demand[cells], np.minimum(problem.renewable_min, high), high)

    @cached_property
    def _varied(self) -> dict[int, Floats]:
        if self.renewables is None or self.renewable_max is None:
            return {}
        return dict(zip(self.renewables.tolist(), np.split(self.renewable_max, len(self.renewables)), strict=True))


@dataclass(frozen=True, eq=False)
class Scenarios(ScenarioSet):
    name = "scenarios"
    prefix = "scenario"
    keys = Keys


@dataclass(frozen=True, eq=False)
class TestScenarios(ScenarioSet):
    name = "test_scenarios"
    prefix = "test"
    keys = TestKeys

    @property
    def changes_dispatch(self) -> bool:
        return False  # no solver sees them


def ordinary_case(problem: SomeCase, demand: Floats, renewable_min: Floats, renewable_max: Floats) -> SomeCase:
    """With these series, and no scenarios. Each bus keeps its share of the demand."""
    growth = np.divide(demand, problem.demand, out=np.ones_like(demand), where=problem.demand > 0)
    parts = tuple(
        replace(part, bus_demand=part.bus_demand * growth) if isinstance(part, Network) else part
        for part in problem.parts
        if not isinstance(part, ScenarioSet)
    )
    case = derived(problem, demand=demand, renewable_min=renewable_min, renewable_max=renewable_max, parts=parts)
    vars(case).update({name: getattr(problem, name) for name in _INHERITED})
    return case


def with_hindsight(problem: SomeCase) -> SomeCase:
    """The case that plans on its test scenarios. Its optimum is the least tested cost."""
    tests = part_of(problem, TestScenarios)
    assert tests
    return replace(problem, parts=(*without(problem, ScenarioSet).parts, Scenarios(*astuple(tests))))


def require_few_enough(name: str, scenarios: int, periods: int, renewables: int = 0) -> None:
    size = f"{scenarios:,} scenarios of {periods:,} periods"
    if scenarios * periods > MAX_SCENARIO_PERIODS:
        raise ValueError(f"{name}: has {size}, and the limit on scenarios × periods is {MAX_SCENARIO_PERIODS:,}")
    if scenarios * periods * renewables > MAX_RENEWABLE_VALUES:
        raise ValueError(
            f"{name}: has {size} for {renewables:,} renewables, and the limit is {MAX_RENEWABLE_VALUES:,} values"
        )


def _count_of(name: str, samples: Samples, case: Any) -> int:
    """How many scenarios there are. All their series must agree on that."""
    tables = {"demand": samples.demand} if samples.demand else {}
    for renewable, rows in samples.renewables.items():
        if renewable not in case.renewable_generators:
            hint = suggestion(renewable, case.renewable_generators)
            raise ValueError(f"{name}, renewables: the case has no renewable {renewable!r}.{hint}")
        tables[f"renewable {renewable!r}"] = rows
    if not tables:
        raise ValueError(f"{name}: needs a row for each scenario, under demand or under renewables")
    first, *_ = tables
    count = len(tables[first])
    require_few_enough(name, count, case.time_periods, len(samples.renewables))
    for what, rows in tables.items():
        if len(rows) != count:
            raise ValueError(f"{name}: has {count} scenarios of {first}, but {len(rows)} of {what}")
        for number, row in enumerate(rows, start=1):
            require_length(f"{name}, {what}, scenario {number}", row, case.time_periods)
    if samples.weights is not None and len(samples.weights) != count:
        raise ValueError(f"{name}: has {len(samples.weights)} weights for {count} scenarios")
    return count
