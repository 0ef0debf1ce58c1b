"""What the referee says of a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats

TOLERANCE = 0.001  # MW in standard units
COUNTED_IN_PERIODS = ("min_up", "min_down", "must_run")
COUNTED_IN_MWH = ("capacity", "level_minimum", "level_end_minimum")
_OF_BUSES = ("negative_unserved", "unserved_above_demand", "negative_surplus")
_OF_STORES = (*COUNTED_IN_MWH, "charge_limit", "discharge_limit", "negative_charge", "negative_discharge")


@dataclass(frozen=True)
class Violation:
    """One broken rule. `period` counts from 1. `amount` is in MW, in MWh for a level, or in periods for a time."""

    constraint: str
    unit: str | None  #: or the store, or the bus
    period: int
    amount: float

    def __str__(self) -> str:
        who = "" if self.unit is None else f" of {self._kind} {self.unit}"
        return f"{self.constraint}{who} in period {self.period}, by {self.amount:.6g} {self._measure}"

    @property
    def _kind(self) -> str:
        if self.constraint in _OF_BUSES:
            return "bus"
        return "store" if self.constraint in _OF_STORES else "unit"

    @property
    def _measure(self) -> str:
        if self.constraint in COUNTED_IN_PERIODS:
            return "period(s)"
        return "MWh" if self.constraint in COUNTED_IN_MWH else "MW"


@dataclass(frozen=True)
class LineViolation(Violation):
    """Its `unit` is the line."""

    outage: str | None  # the line that is out

    def __str__(self) -> str:
        when = f"in period {self.period}" + ("" if self.outage is None else f" with line {self.outage} out")
        return f"{self.constraint} of line {self.unit} {when}, by {self.amount:.6g} MW"


@dataclass(frozen=True)
class ScenarioViolation(Violation):
    scenario: int  # from 1

    def __str__(self) -> str:
        return f"{self.constraint} in period {self.period} of scenario {self.scenario}, by {self.amount:.6g} MW"


@dataclass(frozen=True)
class CapViolation(Violation):
    """It is of the whole horizon, so its `period` is the last. Its `amount` is in tonnes."""

    def __str__(self) -> str:
        return f"{self.constraint}, by {self.amount:.6g} t"


@dataclass(frozen=True, eq=False)
class Trial:
    """How a commitment fares on the test scenarios."""

    cost: float | None  # the expected one; None if some scenario has no feasible dispatch
    expected_unserved_energy: float  # MWh
    lost_load_probability: float  # that demand goes unserved in a period, averaged over the periods
    infeasible_probability: float  # of the scenarios that have no feasible dispatch
    costs: Floats = field(repr=False)  # by scenario; infinite for those
    risk: Floats = field(repr=False)  # by period: the probability that demand goes unserved


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a schedule costs, in $, and every rule that it breaks."""

    violations: tuple[Violation, ...]
    fuel: Floats = field(repr=False)  #: (periods,)
    startup: Floats = field(repr=False)
    shutdown: Floats = field(repr=False)
    cost: float
    feasible: bool
    penalties: Mapping[str, Floats] = field(repr=False, default_factory=dict)  #: as "lost_load", by period
    test: Trial | None = field(repr=False, default=None)  #: of a feasible schedule, if the case has test scenarios
    tonnes: Floats | None = field(repr=False, default=None)  #: by period, if the case has emission curves

    @property
    def emissions(self) -> float | None:
        """Tonnes over the horizon."""
        return None if self.tonnes is None else float(self.tonnes.sum())

    @property
    def test_cost(self) -> float | None:
        return self.test.cost if self.test else None


class Findings(NamedTuple):
    """Of one part of the model."""

    violations: list[Violation]
    supply: Floats | float  # MW by period, towards the demand
    penalties: dict[str, Floats]  # $ by period


def breaches(excess: dict[str, Floats], names: Sequence[str | None], tolerance: float) -> Iterator[Violation]:
    """`excess` has, for each rule, a row per name and a column per period."""
    for constraint, amounts in excess.items():
        for row, period in zip(*np.nonzero(amounts > tolerance), strict=True):
            yield Violation(constraint, names[row], int(period) + 1, float(amounts[row, period]))


def figures_of_the_test(verdict: Verdict | None) -> dict[str, Any]:
    """By the names that they have in every file."""
    test = verdict.test if verdict else None
    return {
        "test_cost": test.cost if test else None,
        "expected_unserved_energy": test.expected_unserved_energy if test else None,
        "lost_load_probability": test.lost_load_probability if test else None,
    }


def further_figures(verdict: Verdict | None) -> dict[str, Any]:
    """What a run records beside its cost."""
    return figures_of_the_test(verdict) | {"emissions": verdict.emissions if verdict else None}


def costs_by_period(verdict: Verdict) -> dict[str, Floats]:
    """Every kind of cost, by name. Together they make the whole."""
    return {"fuel": verdict.fuel, "startup": verdict.startup, "shutdown": verdict.shutdown, **verdict.penalties}
