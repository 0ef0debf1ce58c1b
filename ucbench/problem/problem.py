"""The one problem type."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.load_observer import derived
from ucbench.problem.parts import PARTS
from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.parts.lost_load import LostLoad
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import Series, SystemWithParts, part_of
from ucbench.problem.parts.period_hours import hours_of
from ucbench.problem.parts.scenarios import Scenarios, TestScenarios
from ucbench.problem.parts.storage import Storage
from ucbench.problem.parts.surplus import Surplus
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided, scale_of, tonne_scale_of
from ucbench.problem.tradeoff import Tradeoff, tradeoff_of

PART_NAMES = tuple(part.name for part in PARTS)
FEATURES = ("ramps", "piecewise_costs", "quadratic_costs", "renewables", "must_run", "shutdown_costs", *PART_NAMES)


@dataclass(frozen=True, eq=False, repr=False)
class Problem(SystemWithParts):
    """A unit-commitment case, from `load_case`. Power is in MW, money in $, time in periods."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a copy is frozen too.
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.shape[0]} units, {self.shape[1]} periods>"

    @property
    def period_hours(self) -> float:
        return hours_of(self)

    @property
    def storage(self) -> Storage | None:
        """The names of the `stores`, and an array for each key of a store."""
        return part_of(self, Storage)

    @property
    def network(self) -> Network | None:
        """The names of the `buses` and `lines`, and their arrays."""
        return part_of(self, Network)

    @property
    def lost_load_cost(self) -> Floats | None:
        """Per period, in $/MWh. None if all demand must be served."""
        part = part_of(self, LostLoad)
        return part.lost_load_cost if part else None

    @property
    def surplus_cost(self) -> float | None:
        """In $/MWh. None if output must not exceed the demand."""
        part = part_of(self, Surplus)
        return part.surplus_cost if part else None

    @property
    def scenarios(self) -> Scenarios | None:
        """Their `demand` and `probabilities`. The problem's own series are then only the forecast."""
        return part_of(self, Scenarios)

    @property
    def test_scenarios(self) -> TestScenarios | None:
        """In the same form. It is None on the problem that a solver gets."""
        return part_of(self, TestScenarios)

    def in_scenario(self, scenario: int | Sequence[int]) -> "Problem":
        """The ordinary case with that scenario's demand and renewables. Scenarios count from 0.

        Given several, it has their weighted mean. No commitment costs more on that than it does over those scenarios.
        """
        if not self.scenarios:
            raise InputError(f"Case {self.name!r} has no scenarios.")
        numbers, count = np.atleast_1d(np.asarray(scenario)), len(self.scenarios.demand)
        if numbers.dtype.kind not in "iu" or numbers.ndim > 1 or not ((numbers >= 0) & (numbers < count)).all():
            raise InputError(f"The scenarios of case {self.name!r} are numbered 0 to {count - 1}, not {scenario!r}.")
        return self.scenarios.mean_case(self, numbers)

    @cached_property
    def on_average(self) -> "Problem":
        """The ordinary case with the mean of all scenarios. Without scenarios it is this one."""
        return self.in_scenario(range(len(self.scenarios.demand))) if self.scenarios else self

    @property
    def emissions(self) -> Emissions | None:
        """The units' curves, the `emission_price` and the `emission_cap`."""
        return part_of(self, Emissions)

    @cached_property
    def tradeoff(self) -> Tradeoff["Problem"]:
        """Its `priced_at(price)` is a plain case whose costs include the emissions at so many $/t."""
        if not self.emissions:
            raise InputError(f"Case {self.name!r} has no emission curves.")
        return tradeoff_of(self, self.emissions)

    @cached_property
    def priced(self) -> "Problem":
        """The same case, with its emission price worked into the costs of fuel and of starts."""
        if not (self.emissions and self.emissions.changes_dispatch):
            return self
        return self.tradeoff.priced_at(self.emissions.emission_price, self.emissions.emission_cap)

    @property
    def emission_cap(self) -> float | None:
        return self.emissions.emission_cap if self.emissions and self.emissions.is_capped else None

    @cached_property
    def dispatch_parts(self) -> tuple[str, ...]:
        """The names of its parts that change the dispatch, and so the optimum."""
        return tuple(part.name for part in self.parts if part.changes_dispatch)

    @cached_property
    def series(self) -> tuple[Series, ...]:
        """What its parts add to a schedule."""
        return tuple(series for part in self.parts for series in part.series(self))

    @cached_property
    def scale(self) -> Scale:
        """How many of its own units of `power` and `money` make a standard one: 1 for a case in MW and $."""
        return scale_of(self)

    @cached_property
    def tonne_scale(self) -> float:
        """How many of its own units of emissions make a standard tonne: 1 for a case in tonnes of CO2."""
        return tonne_scale_of(self, self.scale)

    @cached_property
    def standardised(self) -> "Problem":
        """The case divided by its `scale`, so that its numbers suit the tolerances of LP and MILP solvers."""
        if self.scale == Scale():
            return self
        standard = divided(self, self.scale)
        vars(standard)["scale"] = Scale()
        return standard

    @cached_property
    def features(self) -> frozenset[str]:
        """What it has beyond units with minimum times and linear costs, its parts included."""
        present = {
            "ramps": self.ramp_limited,
            "piecewise_costs": self.curve_points,
            "quadratic_costs": self.fuel_quadratic,
            "renewables": self.renewable_max,
            "must_run": self.must_run,
            "shutdown_costs": self.shutdown_cost,
        }
        of_units = [feature for feature, values in present.items() if values.any()]
        return frozenset([*of_units, *(part.name for part in self.parts)])

    @cached_property
    def digest(self) -> str:
        """A hash of the content, but for the name and description. A minimum time of 0 is hashed as 1."""
        content = {field.name: getattr(self, field.name) for field in fields(self)}
        content |= {"min_up": np.maximum(self.min_up, 1), "min_down": np.maximum(self.min_down, 1)}
        content |= {part.name: part.content for part in self.parts}
        del content["name"], content["description"], content["parts"]
        if self.ramp_rule == "pglib":
            del content["ramp_rule"]
        return _hash(content)

    @cached_property
    def identity(self) -> str:
        """What runs are stored under: the digest, extended where a minimum time of 0 makes it another case."""
        exempt = np.flatnonzero(np.minimum(self.min_up, self.min_down) == 0)
        return _hash([self.digest, exempt]) if exempt.size else self.digest


def is_separable(problem: Problem) -> bool:
    """Whether each period is dispatched by itself, on one merit order.

    The quick ways that rest on this know these parts by name, so a new part must not join the list without them.
    """
    has_only_known_parts = set(problem.dispatch_parts) <= {"lost_load", "surplus", "emissions", "scenarios"}
    return has_only_known_parts and problem.emission_cap is None and "ramps" not in problem.features


def in_periods(problem: Problem, periods: Ints) -> Problem:
    """The case that has these periods of another, in this order."""

    def taken(owner: object, names: Sequence[str]) -> dict[str, Any]:
        return {name: getattr(owner, name)[..., periods] for name in names}

    parts = tuple(replace(part, **taken(part, part.by_period)) for part in problem.parts)
    return derived(problem, **taken(problem, ("demand", "reserve", "renewable_min", "renewable_max")), parts=parts)


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=np.ndarray.tolist).encode()).hexdigest()[:20]
