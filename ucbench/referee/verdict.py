"""What the referee says of a schedule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem

TOLERANCE = 0.001  # MW in standard units
PERIODS, TONNES = "period(s)", "t"


@dataclass(frozen=True)
class Violation:
    """One broken rule. `period` counts from 1. A rule of the whole horizon is broken in its last period."""

    constraint: str
    unit: str | None  #: or the store, the bus or the line
    period: int
    amount: float
    _: KW_ONLY
    outage: str | None = None  #: for a line: the other line that is out
    scenario: int | None = None  #: the one in which it is worst, counted from 1
    kind: str = field(default="unit", compare=False, repr=False)  #: what `unit` is, or "horizon"
    measure: str = field(default="MW", compare=False, repr=False)  #: of `amount`: "MW", "MWh", "t" or "period(s)"

    def __str__(self) -> str:
        words = [self.constraint]
        if self.unit is not None:
            words.append(f"of {self.kind} {self.unit}")
        if self.kind != "horizon":
            words.append(f"in period {self.period}")
        if self.scenario is not None:
            words.append(f"{'in' if self.kind == 'horizon' else 'of'} scenario {self.scenario}")
        if self.outage is not None:
            words.append(f"with line {self.outage} out")
        return f"{' '.join(words)}, by {self.amount:.6g} {self.measure}"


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
    penalties: dict[str, Floats]  # $ by period


def breaches(
    excess: dict[str, Floats], names: Sequence[str | None], tolerance: float, kind: str = "unit", measure: str = "MW"
) -> Iterator[Violation]:
    """`excess` has, for each rule, a row per name and a column per period."""
    for constraint, amounts in excess.items():
        for cell in np.flatnonzero(amounts > tolerance).tolist():
            row, t = divmod(cell, amounts.shape[1])
            yield Violation(constraint, names[row], t + 1, float(amounts[row, t]), kind=kind, measure=measure)


def in_megawatts(problem: Problem, violation: Violation) -> float:
    """Its amount, as it is held against a tolerance. A standard tonne counts as a standard MW."""
    if violation.measure == TONNES:
        return violation.amount / problem.tonne_scale * problem.scale.power
    return violation.amount


def violation_to_json(violation: Violation) -> dict[str, Any]:
    keys = ["constraint", "unit", "period", "amount"]
    if violation.kind == "line":
        keys.append("outage")
    if violation.scenario is not None:
        keys.append("scenario")
    return {key: getattr(violation, key) for key in keys}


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
