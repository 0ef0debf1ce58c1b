"""Output that may exceed the demand, at a price."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.network import series_by_bus
from ucbench.problem.parts.part import Part, Series, SystemWithParts, most_output
from ucbench.problem.parts.period_hours import hours_of
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegative, Schema


class Keys(Schema):
    surplus_cost: NonNegative | None = None


@dataclass(frozen=True, eq=False)
class Surplus(Part):
    name = "surplus"
    keys = Keys
    series_keys = ("surplus",)

    surplus_cost: float  # $/MWh

    @classmethod
    def read(cls, case: Keys) -> Self | None:
        return None if case.surplus_cost is None else cls(case.surplus_cost)

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        return {"surplus_cost": self.surplus_cost}

    def divided(self, scale: Scale) -> Self:
        return replace(self, surplus_cost=self.surplus_cost / scale.price)

    def series(self, problem: SystemWithParts) -> list[Series]:
        return [series_by_bus(problem, "surplus", -1)]

    def most_absorbed(self, problem: SystemWithParts) -> Floats:
        return most_output(problem)

    def most_cost(self, problem: SystemWithParts) -> float:
        return self.highest_price(problem) * float(most_output(problem).sum())

    def highest_price(self, problem: SystemWithParts) -> float:
        return hours_of(problem) * self.surplus_cost
