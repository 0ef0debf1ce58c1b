"""A case from UnitCommitment.jl's JSON, as the documentation of its format defines it."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.foreign.ucjl_network import beyond_our_network, limited_lines, network_of
from ucbench.formats.foreign.ucjl_schema import (
    NO_LIMIT,
    Instance,
    OldReserves,
    Parameters,
    Profiled,
    Reserve,
    StorageUnit,
    Thermal,
)
from ucbench.formats.foreign.ucjl_storage import beyond_our_stores, store_of
from ucbench.formats.limits import require_size
from ucbench.problem.classic import initial_state
from ucbench.text import first_few
from ucbench.validation import validate

log = logging.getLogger("ucbench")

_VERSIONS = ("0.2", "0.3", "0.4")


def is_ucjl(data: Any) -> bool:
    return isinstance(data, dict) and "thermal_generators" not in data and bool({"Parameters", "Generators"} & {*data})


def case_of_ucjl(data: dict[str, Any], source: object, ignore_network: bool = False) -> dict[str, Any]:
    told = data["Parameters"].get("Version") if isinstance(data.get("Parameters"), dict) else None
    version = ".".join(str(told or _VERSIONS[0]).split(".")[:2])
    if version not in _VERSIONS:
        raise InputError(f"{source}: is for UnitCommitment.jl {told}, and ucbench reads versions 0.2 to 0.4.")
    return _Reader(validate(Instance, data, source), version, source).case(
        ignore_network, data.get("Transmission lines") or {}
    )


class _Reader:
    def __init__(self, instance: Instance, version: str, source: object) -> None:
        self._instance, self._version, self._source = instance, version, source
        self._periods = self._horizon(instance.parameters)
        require_size(len(instance.generators), self._periods, source)
        self._lacking: dict[str, list[str]] = defaultdict(list)  # by feature, who has it
        self._thermal: dict[str, Thermal] = {}
        self._profiled: dict[str, Profiled] = {}
        for name, unit in instance.generators.items():
            kind, where = str(unit.get("Type") or "Thermal"), f"{source}: Generators, {name}"
            if kind.lower() == "thermal":
                self._thermal[name] = validate(Thermal, unit, where)
            elif kind.lower() == "profiled":
                self._profiled[name] = validate(Profiled, unit, where)
            else:
                raise InputError(f"{where}: Type should be Thermal or Profiled, not {kind!r}.")

    def case(self, ignore_network: bool, lines: dict[str, Any]) -> dict[str, Any]:
        instance, reserves = self._instance, self._reserve()
        case = {
            "ramp_rule": "running",
            "time_periods": self._periods,
            "period_hours": instance.parameters.step / 60,
            "storage": {name: store_of(store) for name, store in instance.storage.items()},
            "demand": self._total({f"Buses, {name}": bus.load for name, bus in instance.buses.items()}),
            "reserves": reserves,
            "thermal_generators": {name: self._unit(name, unit) for name, unit in self._thermal.items()},
            "renewable_generators": {name: self._renewable(name, unit) for name, unit in self._profiled.items()},
        }
        on_network = bool(limited_lines(instance)) and not ignore_network
        self._refuse_what_we_lack(on_network)
        if on_network:
            case |= network_of(instance, lines, self._source) | self._on_buses(case)
        notes = self._notes(on_network, any(reserves))
        log.warning("%s: read as a case of UnitCommitment.jl %s. %s", self._source, self._version, " ".join(notes))
        credit = [f"Source: {' '.join(instance.source.split())}"] if isinstance(instance.source, str) else []
        return case | {"description": " ".join(["From a file of UnitCommitment.jl.", *notes, *credit])}

    def _notes(self, on_network: bool, has_reserve: bool) -> list[str]:
        """Where our model of this case differs from UnitCommitment.jl's."""
        if on_network:
            notes = [
                "Lost load and overloads cost its penalties. No small distribution factor is cut off, as it is there."
            ]
        else:
            notes = ["Loads are summed over the buses, and the balance is hard: there it can be broken at a penalty."]
        if (step := self._instance.parameters.step) != 60:
            notes.append(f"Its times become periods of {step} minutes. Costs and ramps are per period, as there.")
        if not on_network and (limited := limited_lines(self._instance)):
            notes.append(f"The network is dropped, with the limits of {len(limited):,} lines, so costs may be lower.")
        if held := [name for name, unit in self._thermal.items() if _ramps_bind_a_switch(unit)]:
            notes.append(
                "Ramps bind only between running hours, as its format says. "
                f"Its default model also ramps from and to the minimum output, which would bind {first_few(held, 3)}."
            )
        if has_reserve and any(unit.ramp_shutdown < unit.curve_mw[-1][0] for unit in self._thermal.values()):
            notes.append("Here a shut-down limit bounds a unit's reserve too; there, only its output.")
        if altered := [name for name, unit in self._thermal.items() if _is_altered_on_loading(unit)]:
            notes.append(
                "Start-up costs that fall, and start-up limits below the minimum output, are kept "
                f"({first_few(altered, 3)}); UnitCommitment.jl raises them as it loads."
            )
        if early := [name for name, unit in self._thermal.items() if self._may_start_before_its_first_delay(unit)]:
            notes.append(
                f"A start before the first start-up delay costs the first start-up cost ({first_few(early, 3)}); "
                "UnitCommitment.jl charges the last, so its costs may be higher."
            )
        return notes

    def _may_start_before_its_first_delay(self, unit: Thermal) -> bool:
        shortest_rest = max(unit.min_down, self._instance.parameters.step / 60)
        return shortest_rest < unit.start_delays[0] and unit.start_costs[0] != unit.start_costs[-1]

    def _on_buses(self, case: dict[str, Any]) -> dict[str, Any]:
        def placed(key: str, given: Mapping[str, Thermal | Profiled | StorageUnit]) -> dict[str, Any]:
            return {name: entry | {"bus": given[name].bus} for name, entry in case[key].items()}

        buses = self._instance.buses
        return {
            "buses": {name: {"demand": self._series(bus.load, f"Buses, {name}")} for name, bus in buses.items()},
            "thermal_generators": placed("thermal_generators", self._thermal),
            "renewable_generators": placed("renewable_generators", self._profiled),
            "storage": placed("storage", self._instance.storage),
        }

    def _horizon(self, given: Parameters) -> int:
        if not given.step or 60 % given.step:
            raise InputError(f"{self._source}: a time step of {given.step} minutes does not divide the hour.")
        hours = {given.hours, given.hours_as_in_0_2, given.minutes and given.minutes / 60} - {None}
        if len(hours) != 1 or not (length := hours.pop()):
            raise InputError(f"{self._source}: Parameters should give one 'Time horizon (h)'.")
        return self._in_periods(length, f"{self._source}: Parameters, Time horizon (h)")

    def _in_periods(self, hours: float, where: str) -> int:
        step = self._instance.parameters.step
        if not math.isclose(periods := hours * 60 / step, round(periods), abs_tol=1e-6):
            raise InputError(f"{where}: {hours:g} h is not a whole number of time steps of {step} minutes.")
        return round(periods)

    def _series(self, values: list[float], where: str) -> list[float]:
        if len(values) not in (1, self._periods):
            word = "hours" if self._instance.parameters.step == 60 else "time steps"
            raise InputError(f"{self._source}: {where}: has {len(values)} values for {self._periods} {word}.")
        return values * (self._periods // len(values))

    def _total(self, parts: dict[str, list[float]]) -> list[float]:
        rows = [self._series(values, where) for where, values in parts.items()]
        return [math.fsum(row[period] for row in rows) for period in range(self._periods)]

    def _reserve(self) -> list[float]:
        """The sum of the reserve products. Each must be spinning reserve that every unit may give."""
        products, amounts = self._products(), {}
        for name, product in products.items():
            if not any(product.amount):
                continue
            if product.kind.lower() != "spinning":
                self._lacking[f"{product.kind} reserves"].append(name)
                continue
            if max(product.penalty, default=-1) >= 0:
                self._lacking["reserves that may fall short at a penalty"].append(name)
            self._lacking["units that may not give every reserve"] += [
                unit_name
                for unit_name, unit in self._thermal.items()
                if unit.curve_mw[0] != unit.curve_mw[-1]  # otherwise it has none to give
                and not (all(unit.gives_reserve_in_0_2) if self._version == "0.2" else name in unit.eligibility)
            ]
            amounts[f"Reserves, {name}"] = product.amount
        return self._total(amounts)

    def _products(self) -> dict[str, Reserve]:
        given, where = self._instance.reserves, f"{self._source}: Reserves"
        if self._version != "0.2":
            return {name: validate(Reserve, product, f"{where}, {name}") for name, product in given.items()}
        old = validate(OldReserves, given, f"{where} (as of version 0.2, unless Parameters gives a later Version)")
        penalty = self._instance.parameters.reserve_penalty
        kinds = {"spinning": old.spinning, "up-flexiramp": old.up, "down-flexiramp": old.down}
        return {kind: Reserve.model_construct(kind=kind, amount=mw, penalty=penalty) for kind, mw in kinds.items()}

    def _unit(self, name: str, unit: Thermal) -> dict[str, Any]:
        where = f"{self._source}: Generators, {name}"
        if len(unit.curve_mw) != len(unit.curve_cost) or not all([*unit.curve_mw, *unit.curve_cost]):
            raise InputError(f"{where}: the production cost curve should have a cost for each of its points.")
        if len(unit.start_costs) != len(unit.start_delays) or not unit.start_costs:
            raise InputError(f"{where}: there should be as many start-up costs as start-up delays, and one at least.")
        if not unit.status:
            raise InputError(f"{where}: Initial status (h) is 0, which is neither on nor off.")
        if any(len(set(series)) > 1 for series in (*unit.curve_mw, *unit.curve_cost)):
            self._lacking["output limits or costs that change by the hour"].append(name)
        must_run = set(unit.must_run) == {True} or set(unit.commitment) == {True}
        if False in unit.commitment or (not must_run and True in (*unit.must_run, *unit.commitment)):
            self._lacking["commitments that are fixed by the hour"].append(name)
        low, high = unit.curve_mw[0][0], unit.curve_mw[-1][0]
        lags = [self._in_periods(delay, f"{where}, Startup delays (h)") for delay in unit.start_delays]
        limits = {
            f"ramp_{which}_limit": getattr(unit, f"ramp_{which}") for which in ("up", "down", "startup", "shutdown")
        }
        return {
            "power_output_minimum": low,
            "power_output_maximum": high,
            "time_up_minimum": self._in_periods(unit.min_up, f"{where}, Minimum uptime (h)"),
            "time_down_minimum": self._in_periods(unit.min_down, f"{where}, Minimum downtime (h)"),
            **initial_state(self._in_periods(unit.status, f"{where}, Initial status (h)")),
            "power_output_t0": _initial_power(unit, low, high),
            "must_run": must_run,
            **{key: mw for key, mw in limits.items() if mw < NO_LIMIT},
            "startup": [{"lag": lag, "cost": c} for lag, c in zip(lags, unit.start_costs, strict=True)],
            "piecewise_production": [
                {"mw": mw[0], "cost": cost[0]} for mw, cost in zip(unit.curve_mw, unit.curve_cost, strict=True)
            ],
        }

    def _renewable(self, name: str, unit: Profiled) -> dict[str, list[float]]:
        if any(unit.cost) and any(unit.most):
            self._lacking["profiled units with a cost"].append(name)
        limits = {"power_output_minimum": unit.least, "power_output_maximum": unit.most}
        return {key: self._series(values, f"Generators, {name}") for key, values in limits.items()}

    def _refuse_what_we_lack(self, on_network: bool) -> None:
        instance = self._instance
        of_lines = list(beyond_our_network(instance)) if on_network else []
        for feature, name in of_lines:
            self._lacking[feature].append(name)
        for name, store in instance.storage.items():
            for feature in beyond_our_stores(store):
                self._lacking[feature].append(name)
        self._lacking["price-sensitive loads"] = [*instance.price_sensitive]
        outages = instance.contingencies.items()
        self._lacking["generator contingencies"] = [name for name, lost in outages if lost.units or lost.generators]
        lacking = {feature: list(dict.fromkeys(names)) for feature, names in self._lacking.items() if names}
        if found := [f"{feature} ({first_few(names, 3)})" for feature, names in lacking.items()]:
            way_on = " `ucbench convert --ignore-network` drops the lines." if of_lines else ""
            raise InputError(
                f"{self._source}: has what would change the answer, and ucbench lacks: {'; '.join(found)}.{way_on}"
            )


def _initial_power(unit: Thermal, low: float, high: float) -> float | None:
    """The initial output. UnitCommitment.jl allows one outside the unit's range: None then, if no ramp could bind."""
    power = unit.initial_power
    if unit.status < 0:
        return power if power > 1e-3 else 0  # its own tolerance
    harmless = unit.ramp_up >= high - power and unit.ramp_down >= power - low and unit.ramp_shutdown >= max(power, low)
    return None if harmless and not low <= power <= high else power


def _ramps_bind_a_switch(unit: Thermal) -> bool:
    low, high = unit.curve_mw[0][0], unit.curve_mw[-1][0]
    return low + unit.ramp_up < min(unit.ramp_startup, high) or low + unit.ramp_down < min(unit.ramp_shutdown, high)


def _is_altered_on_loading(unit: Thermal) -> bool:
    return unit.start_costs != sorted(unit.start_costs) or unit.ramp_startup < unit.curve_mw[0][0]
