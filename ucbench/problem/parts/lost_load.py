"""Demand that may go unserved, at a price."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.network import Network, series_by_bus
from ucbench.problem.parts.part import Part, Series, SystemWithParts, part_of
from ucbench.problem.parts.period_hours import hours_of
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegativeOrSeries, Schema, require_length


class Keys(Schema):
    lost_load_cost: NonNegativeOrSeries | None = None


@dataclass(frozen=True, eq=False)
class LostLoad(Part):
    name = "lost_load"
    keys = Keys
    series_keys = ("unserved",)
    by_period = ("lost_load_cost",)

    lost_load_cost: Floats  # (periods,): $/MWh

    @classmethod
    def read(cls, case: Any) -> Self | None:
        if case.lost_load_cost is None:
            return None
        if isinstance(case.lost_load_cost, list):
            require_length("lost_load_cost", case.lost_load_cost, case.time_periods)
        return cls(np.full(case.time_periods, case.lost_load_cost, float))

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        prices = self.lost_load_cost.tolist()
        return {"lost_load_cost": prices[0] if len(set(prices)) == 1 else prices}

    def divided(self, scale: Scale) -> Self:
        return replace(self, lost_load_cost=self.lost_load_cost / scale.price)

    def series(self, problem: SystemWithParts) -> list[Series]:
        return [series_by_bus(problem, "unserved", 1)._replace(sheds_load=True)]

    def most_supplied(self, problem: SystemWithParts) -> Floats:
        return np.asarray(np.atleast_2d(self.sheddable(problem)).sum(axis=0))

    def most_cost(self, problem: SystemWithParts) -> float:
        return hours_of(problem) * float(self.lost_load_cost @ self.most_supplied(problem))

    def highest_price(self, problem: SystemWithParts) -> float:
        return hours_of(problem) * float(self.lost_load_cost.max())

    @staticmethod
    def sheddable(problem: SystemWithParts) -> Floats:
        """In the shape of `unserved`."""
        network = part_of(problem, Network)
        return np.maximum(network.bus_demand, 0) if network else problem.demand
