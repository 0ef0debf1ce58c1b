"""Demand that may go unserved, at a price."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.part import Part, Reach, Series
from ucbench.problem.scale import Scale
from ucbench.validation import NumberOrSeries, Schema, require_length

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem


class Keys(Schema):
    lost_load_cost: NumberOrSeries | None = None


@dataclass(frozen=True, eq=False)
class LostLoad(Part):
    name = "lost_load"
    keys = Keys

    lost_load_cost: Floats  # (periods,): $/MWh

    @classmethod
    def read(cls, case: Any) -> Self | None:
        if case.lost_load_cost is None:
            return None
        if isinstance(case.lost_load_cost, list):
            require_length("lost_load_cost", case.lost_load_cost, case.time_periods)
        return cls(np.full(case.time_periods, case.lost_load_cost, float))

    def written(self, problem: "Problem") -> dict[str, Any]:
        prices = self.lost_load_cost.tolist()
        return {"lost_load_cost": prices[0] if len(set(prices)) == 1 else prices}

    def divided(self, scale: Scale) -> Self:
        return replace(self, lost_load_cost=self.lost_load_cost / scale.price)

    def series(self, problem: "Problem") -> list[Series]:
        return [Series("unserved", 1, problem.network.buses if problem.network else None, "bus", optional=True)]

    def reach(self, problem: "Problem") -> Reach:
        most = self.sheddable(problem).reshape(-1, problem.shape[1]).sum(axis=0)
        return Reach(supplied=most, cost=problem.period_hours * float(self.lost_load_cost @ most))

    @staticmethod
    def sheddable(problem: "Problem") -> Floats:
        """In the shape of `unserved`."""
        return np.maximum(problem.network.bus_demand, 0) if problem.network else problem.demand
