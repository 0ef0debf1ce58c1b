"""Stores, such as batteries and pumped hydro. They hold no reserve, and may charge and discharge in one period."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import Part, Series, SystemWithParts, part_of
from ucbench.problem.parts.period_hours import hours_of
from ucbench.problem.scale import Scale
from ucbench.validation import Name, NonNegative, Schema

MAX_STORES = 1000

Efficiency = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0.001, le=1)]


class Store(Schema):
    charge_limit: NonNegative
    discharge_limit: NonNegative
    capacity: NonNegative
    level_t0: NonNegative
    charge_efficiency: Efficiency
    discharge_efficiency: Efficiency
    level_minimum: NonNegative = 0.0
    level_end_minimum: NonNegative | None = None
    bus: Name | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.level_end_minimum is None:
            self.level_end_minimum = self.level_t0
        for key in ("level_minimum", "level_t0", "level_end_minimum"):
            if getattr(self, key) > self.capacity:
                raise ValueError(f"{key} ({getattr(self, key):g}) is above capacity ({self.capacity:g})")
        if self.level_t0 < self.level_minimum:
            raise ValueError(f"level_t0 ({self.level_t0:g}) is below level_minimum ({self.level_minimum:g})")
        return self


NUMBERS = [key for key in Store.model_fields if key != "bus"]


class Keys(Schema):
    storage: dict[str, Store] = {}


@dataclass(frozen=True, eq=False)
class Storage(Part):
    """Each array has a value per store."""

    name = "storage"
    keys = Keys
    series_keys = ("charge", "discharge")

    stores: tuple[str, ...]
    charge_limit: Floats  # MW taken from the grid
    discharge_limit: Floats  # MW given to it
    capacity: Floats  # MWh
    level_t0: Floats  # before period 1
    charge_efficiency: Floats
    discharge_efficiency: Floats
    level_minimum: Floats
    level_end_minimum: Floats  # after the last period

    @classmethod
    def read(cls, case: Keys) -> Self | None:
        if len(case.storage) > MAX_STORES:
            raise ValueError(f"has {len(case.storage):,} stores, and the limit is {MAX_STORES:,}")
        stores = case.storage.values()
        columns = {key: np.array([getattr(store, key) for store in stores], float) for key in NUMBERS}
        return cls(tuple(case.storage), **columns) if stores else None

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        stores: dict[str, dict[str, Any]] = {
            name: {key: float(values[store]) for key, values in self.arrays.items()}
            for store, name in enumerate(self.stores)
        }
        if network := part_of(problem, Network):
            for keys, bus in zip(stores.values(), network.store_bus, strict=True):
                keys["bus"] = network.buses[bus]
        return {"storage": stores}

    def divided(self, scale: Scale) -> Self:
        amounts: dict[str, Any] = {key: values for key, values in self.arrays.items() if "efficiency" not in key}
        return replace(self, **{key: values / scale.power for key, values in amounts.items()})

    def series(self, problem: SystemWithParts) -> list[Series]:
        network = part_of(problem, Network)
        buses = tuple(network.store_bus.tolist()) if network else ()
        return [
            Series("charge", -1, self.stores, "store", buses=buses),
            Series("discharge", 1, self.stores, "store", buses=buses),
        ]

    def most_supplied(self, problem: SystemWithParts) -> float:
        return float(self.discharge_limit.sum())

    def most_absorbed(self, problem: SystemWithParts) -> float:
        return float(self.charge_limit.sum())

    def contradiction(self, problem: SystemWithParts) -> str | None:
        fullest = self.level_t0 + problem.shape[1] * hours_of(problem) * self.charge_efficiency * self.charge_limit
        if not (short := self.level_end_minimum > fullest * (1 + 1e-9)).any():
            return None
        store = short.argmax()
        return (
            f"store {self.stores[store]!r} must end with {self.level_end_minimum[store]:,.10g} MWh, "
            f"but can charge only to {fullest[store]:,.10g}"
        )

    def levels(self, charge: Floats, discharge: Floats, period_hours: float) -> Floats:
        """(stores, periods): the MWh at the end of each period."""
        gain = self.charge_efficiency[:, None] * charge - discharge / self.discharge_efficiency[:, None]
        levels: Floats = self.level_t0[:, None] + period_hours * gain.cumsum(axis=1)
        return levels
