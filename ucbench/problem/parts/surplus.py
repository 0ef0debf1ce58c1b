"""Output that may exceed the demand, at a price."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from ucbench.problem.parts.part import Part, Reach, Series
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegative, Schema

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem


class Keys(Schema):
    surplus_cost: NonNegative | None = None


@dataclass(frozen=True, eq=False)
class Surplus(Part):
    name = "surplus"
    keys = Keys

    surplus_cost: float  # $/MWh

    @classmethod
    def read(cls, case: Keys) -> Self | None:
        return None if case.surplus_cost is None else cls(case.surplus_cost)

    def written(self, problem: "Problem") -> dict[str, Any]:
        return {"surplus_cost": self.surplus_cost}

    def divided(self, scale: Scale) -> Self:
        return replace(self, surplus_cost=self.surplus_cost / scale.price)

    def series(self, problem: "Problem") -> list[Series]:
        return [Series("surplus", -1, problem.network.buses if problem.network else None, "bus", optional=True)]

    def reach(self, problem: "Problem") -> Reach:
        everything = problem.p_max.sum() + problem.renewable_max.sum(axis=0)
        for other in problem.parts:
            if other is not self:
                everything += other.reach(problem).supplied
        return Reach(absorbed=everything, cost=problem.period_hours * self.surplus_cost * float(everything.sum()))
