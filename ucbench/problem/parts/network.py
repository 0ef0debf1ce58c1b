"""Buses and lines. Flows are those of the lossless DC model, and the reserve is for the whole system."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from ucbench.errors import suggestion
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.parts.part import Part, Series, SystemWithParts, most_output, part_of
from ucbench.problem.parts.period_hours import hours_of
from ucbench.problem.rules import Topology
from ucbench.problem.scale import Scale
from ucbench.validation import Name, NonNegative, Number, Schema, require_length

MAX_BUSES, MAX_LINES, MAX_BUS_PERIODS = 20_000, 30_000, 2_000_000

AT_BUSES = {"thermal_generators": "unit", "renewable_generators": "renewable", "storage": "store"}


class Bus(Schema):
    demand: list[Number]


class Line(Schema):
    start: Name = Field(alias="from")
    end: Name = Field(alias="to")
    reactance: Number
    limit: NonNegative | None = None
    emergency_limit: NonNegative | None = None

    @model_validator(mode="after")
    def _conducts(self) -> Self:
        if abs(self.reactance) < 1e-15:
            raise ValueError("its reactance is 0. Merge its two buses, or give it a small one")
        if self.start == self.end:
            raise ValueError(f"runs from bus {self.start!r} to itself")
        return self


class Keys(Schema):
    buses: dict[str, Bus] = {}
    lines: dict[str, Line] = {}
    contingencies: list[Name] = []
    overload_cost: NonNegative | None = None


@dataclass(frozen=True, eq=False)
class Network(Part):
    """Buses and lines are given by their places in `buses` and `lines`."""

    name = "network"
    keys = Keys
    by_unit = ("unit_bus",)
    by_period = ("bus_demand",)

    buses: tuple[str, ...]
    bus_demand: Floats  # (buses, periods)
    unit_bus: Ints
    renewable_bus: Ints
    store_bus: Ints
    lines: tuple[str, ...]
    line_from: Ints
    line_to: Ints
    reactance: Floats
    limit: Floats  # MW; infinite where it does not bind
    emergency_limit: Floats  # with any one of the `contingencies` out
    contingencies: Ints
    overload_cost: float  # $/MWh; infinite if the limits are hard

    @classmethod
    def read(cls, case: Any) -> Self | None:
        if not case.buses:
            _refuse_loose_ends(
                [f"it has {key}" for key in Keys.model_fields if getattr(case, key) not in (None, [], {})]
            )
            for key, kind in AT_BUSES.items():
                buses_of(case, getattr(case, key), kind)
            return None
        _require_size(case)
        buses, lines = _numbered(case.buses), _numbered(case.lines)

        def ends(key: str) -> Ints:
            found = [_find(getattr(line, key), buses, f"line {name!r}", "bus") for name, line in case.lines.items()]
            return np.array(found, np.int64)

        def of_lines(key: str) -> Floats:
            return np.array([math.inf if (mw := getattr(line, key)) is None else mw for line in case.lines.values()])

        network = cls(
            buses=tuple(buses),
            bus_demand=_demands(case),
            unit_bus=buses_of(case, case.thermal_generators, "unit"),
            renewable_bus=buses_of(case, case.renewable_generators, "renewable"),
            store_bus=buses_of(case, case.storage, "store"),
            lines=tuple(lines),
            line_from=ends("start"),
            line_to=ends("end"),
            reactance=of_lines("reactance"),
            limit=of_lines("limit"),
            emergency_limit=of_lines("emergency_limit"),
            contingencies=np.unique(
                [_find(name, lines, "contingencies", "line") for name in case.contingencies]
            ).astype(np.int64),
            overload_cost=math.inf if case.overload_cost is None else case.overload_cost,
        )

        from ucbench.problem.grid import require_flows  # SciPy is slow to import

        require_flows(network.topology, network.buses, network.lines)
        return network

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        def at(names: tuple[str, ...], buses: Ints) -> dict[str, Any]:
            return {name: {"bus": self.buses[bus]} for name, bus in zip(names, buses, strict=True)}

        keys = {
            "thermal_generators": at(problem.units, self.unit_bus),
            "renewable_generators": at(problem.renewables, self.renewable_bus),
            "buses": {name: {"demand": mw} for name, mw in zip(self.buses, self.bus_demand.tolist(), strict=True)},
            "lines": {name: self._line(line) for line, name in enumerate(self.lines)},
            "contingencies": [self.lines[line] for line in self.contingencies],
        }
        return keys | ({"overload_cost": self.overload_cost} if self.is_soft else {})

    def divided(self, scale: Scale) -> Self:
        return replace(
            self,
            bus_demand=self.bus_demand / scale.power,
            limit=self.limit / scale.power,
            emergency_limit=self.emergency_limit / scale.power,
            overload_cost=self.overload_cost / scale.price,
        )

    def most_cost(self, problem: SystemWithParts) -> float:
        limited = np.isfinite(np.minimum(self.limit, self.emergency_limit)).sum()
        return float(self.highest_price(problem) * limited * self.greatest_flow(problem).sum())

    def highest_price(self, problem: SystemWithParts) -> float:
        return hours_of(problem) * self.overload_cost if self.is_soft else 0.0

    @property
    def topology(self) -> Topology:
        ends = self.line_from.tobytes(), self.line_to.tobytes()
        return Topology(len(self.buses), *ends, self.reactance.tobytes(), self.contingencies.tobytes())

    @property
    def is_soft(self) -> bool:
        return self.overload_cost < math.inf

    def greatest_flow(self, problem: SystemWithParts) -> Floats:
        """Per period: no line carries more than is put into the network, unless negative reactances drive it round."""
        injected = most_output(problem) + np.abs(self.bus_demand).sum(axis=0)
        greatest: Floats = injected * (100 if (self.reactance < 0).any() else 1)
        return greatest

    def _line(self, line: int) -> dict[str, Any]:
        ends = {"from": self.buses[self.line_from[line]], "to": self.buses[self.line_to[line]]}
        numbers = {key: float(getattr(self, key)[line]) for key in ("reactance", "limit", "emergency_limit")}
        return ends | {key: value for key, value in numbers.items() if value < math.inf}


def series_by_bus(problem: SystemWithParts, key: str, sign: int) -> Series:
    """One that a schedule may leave out, with a row for each bus if there is a network."""
    if network := part_of(problem, Network):
        return Series(key, sign, network.buses, "bus", optional=True, buses=tuple(range(len(network.buses))))
    return Series(key, sign, optional=True)


def buses_of(case: Any, entries: Mapping[str, Any], kind: str) -> Ints:
    """The places in `case.buses` of entries with the key `bus`, such as stores. Empty if there is no network."""
    if not case.buses:
        _refuse_loose_ends([f"{kind} {name!r} has a bus" for name, entry in entries.items() if entry.bus is not None])
        return np.zeros(0, np.int64)
    buses = _numbered(case.buses)
    return np.array([_find(entry.bus, buses, f"{kind} {name!r}", "bus") for name, entry in entries.items()], np.int64)


def _refuse_loose_ends(loose: list[str]) -> None:
    if loose:
        raise ValueError(f"{loose[0]}, but the case has no buses. `ucbench convert --network FILE.m` can add them")


def _require_size(case: Any) -> None:
    sizes = {"buses": len(case.buses), "lines": len(case.lines), "buses × periods": len(case.buses) * case.time_periods}
    for (what, size), limit in zip(sizes.items(), (MAX_BUSES, MAX_LINES, MAX_BUS_PERIODS), strict=True):
        if size > limit:
            raise ValueError(f"has {size:,} {what}, and the limit is {limit:,}")


def _numbered(names: Mapping[str, Any]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _find(name: str | None, among: dict[str, int], where: str, kind: str) -> int:
    if name is None:
        raise ValueError(f"{where}: has no bus, which it needs on a network")
    if name not in among:
        raise ValueError(f"{where}: there is no {kind} {name!r}.{suggestion(name, among)}")
    return among[name]


def _demands(case: Any) -> Floats:
    for name, bus in case.buses.items():
        require_length(f"bus {name!r}, demand", bus.demand, case.time_periods)
    demands = np.array([bus.demand for bus in case.buses.values()], float)
    total, size = demands.sum(axis=0), np.abs(demands).sum(axis=0).max()
    if (wrong := np.abs(total - case.demand) > max(1e-6 * size, min(1e-3, 1e-4 * size))).any():
        t = wrong.argmax()
        raise ValueError(
            f"in period {t + 1} the buses' demands sum to {total[t]:.10g}, but demand is {case.demand[t]:.10g}"
        )
    return demands
