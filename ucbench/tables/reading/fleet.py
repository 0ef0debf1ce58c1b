"""From a record to a unit of a case file, saying every default that is taken."""

import logging
import math
import re
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.case_schema import Thermal
from ucbench.formats.limits import require_size
from ucbench.problem.classic import HOT_START_RULES, HotStart, startup_entries
from ucbench.tables.reading.units import Record
from ucbench.tables.recipe import Recipe
from ucbench.validation import validate

log = logging.getLogger("ucbench")

NEEDED = {
    "p_max": "the maximum output",
    "linear": "the cost per MWh",
    "cold_hours": "the cold-start hours, which decide between the hot and the cold cost",
}
_LIMITS = ("ramp_up", "ramp_down", "ramp_startup", "ramp_shutdown")
TIMES = ("min_up", "min_down", "cold_hours", "status", "signed_hours", "hours_o", "start_lag")
_RATES = re.compile(r"constant|linear|quadratic|curve_cost_\d+|emission_rate|ramp(_up|_down)?")


def per_period(field: str, period_hours: float) -> float:
    """The factor that turns hours into periods, and what is per hour into what is per period."""
    return 1 / period_hours if field.startswith(TIMES) else period_hours if _RATES.fullmatch(field) else 1


class Fleet:
    def __init__(self, records: dict[str, tuple[Record, str]], recipe: Recipe) -> None:
        self._records, self._defaults, self._hot_start = records, recipe.defaults, recipe.hot_start
        self._plain_ramps, self._round_hours = recipe.ramp_rule == "plain", recipe.round_hours
        self._period_hours = (recipe.period_hours or 1) if recipe.time_unit == "hour" else 1
        self._first, self._place = next(iter(records.values()))  # all records have the same fields
        self._said: set[str] = set()
        self.rule: HotStart | None = None  # the hot-start rule, once one has been applied

    def units(self) -> dict[str, Any]:
        self._require("p_max")
        for given, absent in (("ramp_up", "ramp_down"), ("ramp_down", "ramp_up")):
            if self._has(given) and not self._has(absent, "ramp"):
                log.warning("Default: no limit for %s. If %s limits both ways, call it ramp.", absent, given)
        units: dict[str, Any] = {}
        for name, (record, place) in self._records.items():
            validate(Thermal, unit := self._unit(record), f"{place}, unit {name!r}")
            copies = int(self._get(record, "copies", 1)) if self._has("copies") else 1
            if not copies:
                self._say(f"{place}: unit {name!r} is left out, as it has 0 copies.")
            require_size(len(units) + copies, 1, place)
            for copy in [name] if copies == 1 else [f"{name}-{k}" for k in range(1, copies + 1)]:
                if units.setdefault(copy, unit) is not unit:
                    raise InputError(f"{place}: unit {copy!r} is there twice.")
        return units

    def _unit(self, record: Record) -> dict[str, Any]:
        unit: dict[str, Any] = {
            "power_output_minimum": self._get(record, "p_min", 0),
            "power_output_maximum": self._get(record, "p_max", 0),
            "time_up_minimum": self._get(record, "min_up", 1),
            "time_down_minimum": self._get(record, "min_down", 1),
        }
        if points := self._numbered(record, "curve_mw", "curve_cost"):
            unit["piecewise_production"] = [{"mw": mw, "cost": cost} for mw, cost in points]
        if not points or self._optional(record, "linear") is not None:
            self._require("linear")
            terms = ("constant", "linear", "quadratic")
            unit["quadratic_production"] = {term: self._get(record, term, 0) for term in terms}
        unit["startup"] = self._startup(record, unit["time_down_minimum"])
        optional = {f"{limit}_limit": self._optional(record, limit) for limit in _LIMITS}
        for limit in ("ramp_up_limit", "ramp_down_limit"):
            optional[limit] = self._optional(record, "ramp") if optional[limit] is None else optional[limit]
        if self._plain_ramps:
            for edge, ramp in (("startup", "up"), ("shutdown", "down")):
                limits = (optional[f"ramp_{which}_limit"] for which in (edge, ramp))
                optional[f"ramp_{edge}_limit"] = min((mw for mw in limits if mw is not None), default=None)
        optional |= {key: self._optional(record, key) for key in ("must_run", "shutdown_cost")}
        optional["power_output_t0"] = self._optional(record, "initial_power")
        if "bus" in record and (cell := record["bus"].cell) and not cell.blank:
            unit["bus"] = cell.text
        if self._has("emission_rate"):
            unit["quadratic_emission"] = {
                "constant": 0,
                "linear": self._get(record, "emission_rate", 0),
                "quadratic": 0,
            }
        unit |= {key: value for key, value in optional.items() if value is not None}
        return unit | self._initial_state(record, unit)

    def _startup(self, record: Record, min_down: float) -> list[dict[str, float]]:
        if entries := self._numbered(record, "start_lag", "start_cost"):
            return [{"lag": lag, "cost": cost} for lag, cost in entries]
        given = [field for field in ("hot_cost", "start_cost", "cold_cost") if self._has(field)]
        if len(given) == 3:
            raise InputError(f"{self._place}: give two of hot_cost, start_cost and cold_cost, not all three.")
        costs = [self._get(record, field, 0) for field in given or ["start_cost"]]
        if len(costs) == 1:
            if given:
                self._say(f"Every start costs the same: only {given[0]} is given.")
            return [{"lag": min_down, "cost": costs[0]}]
        self._require("cold_hours")
        self.rule = self._hot_start or "standard"
        how = "Hot-start rule:" if self._hot_start else "Default (see --hot-start): hot-start rule"
        self._say(f"{how} {self.rule}, {HOT_START_RULES[self.rule]}.")
        return startup_entries(min_down, self._get(record, "cold_hours", 0), costs[0], costs[1], self.rule)

    def _initial_state(self, record: Record, unit: dict[str, Any]) -> dict[str, float]:
        flag = self._get(record, "on", 0) if self._has("on") else None
        signed = next((key for key in ("signed_hours", "status") if self._has(key)), None)
        hours = self._get(record, signed, 0) if signed else None
        up, down = (self._optional(record, key) for key in ("hours_on", "hours_off"))
        down = down and abs(down)  # some write the hours off with their sign
        if flag not in (None, 0, 1):
            raise self._fault(record, ("on",), f"should be 0 or 1, not {flag:g}.")
        if signed and ((hours == 0 and flag is None) or (hours and hours < 0 and flag)):
            raise self._fault(record, (signed,), f"{hours:g} hours does not tell on (+) from off (-) here.")
        if flag is None and hours is None and (up or down):
            flag = float(bool(up))
        if flag is None and hours is None and "power_output_t0" in unit:
            self._say("Default: units with an initial output are on, and the others off.")
            flag = float(unit["power_output_t0"] > 0)
        if flag is None and hours is None and down == 0 and up is None:
            self._say("Units that have been off for 0 hours are taken to be on.")
            flag = 1
        if flag is None and hours is None:
            self._say("Default: all units start off. For another state: --default status=±HOURS.")
        on = bool(hours and hours > 0) if flag is None else bool(flag)
        hours = abs(hours) if hours is not None else up if on else down
        if hours is None:
            self._say("Default: units have been in their initial state long enough to switch, and to be cold.")
            hours = max(
                unit["time_up_minimum"] if on else max(unit["time_down_minimum"], unit["startup"][-1]["lag"]), 1
            )
        return {"unit_on_t0": int(on), "time_up_t0": hours if on else 0, "time_down_t0": 0 if on else hours}

    def _has(self, *fields: str) -> bool:
        return any(field in self._first or field in self._defaults for field in fields)

    def _optional(self, record: Record, field: str) -> float | None:
        value = record[field].value if field in record else None
        if (value := self._defaults.get(field) if value is None else value) is None:
            return None
        if (factor := per_period(field, self._period_hours)) != 1:
            value = float(f"{value * factor:.12g}")
        if field.startswith((*TIMES, "copies")) and not value.is_integer():
            value = self._rounded(record, field, value)
        if value < 0 and not field.startswith(("status", "signed", "hours_off", "constant", "linear", "curve_cost")):
            raise self._fault(record, (field,), f"should not be negative ({value:g}).")
        return value

    def _rounded(self, record: Record, field: str, value: float) -> float:
        """Round to whole periods, in the direction that lets no unit switch sooner than its data allow."""
        if field == "copies":
            raise self._fault(record, (field,), f"should be a whole number, not {value:g}.")
        is_past = field.startswith(("status", "signed", "hours_o"))
        way = "down" if is_past else "up"
        if not self._round_hours:
            steps = "hours" if self._period_hours == 1 else f"periods of {self._period_hours:g} h"
            complaint = f"should be a whole number of {steps}, not {value:g}. --round-hours rounds it {way}."
            raise self._fault(record, (field,), complaint)
        self._say(f"Fractions of a period in {field} are rounded {way}.")
        return math.copysign(max(math.floor(abs(value)), 1) if is_past else math.ceil(abs(value)), value)

    def _get(self, record: Record, field: str, default: float) -> float:
        if (value := self._optional(record, field)) is not None:
            return value
        if field in record:
            raise self._fault(record, (field,), f"is empty. Fill it in, or give --default {field}=VALUE.")
        self._say(f"Default: {field} = {default:g}. Set another with --default {field}=VALUE.")
        return default

    def _numbered(self, record: Record, *families: str) -> list[list[float]]:
        numbers = sorted(
            {int(key.rpartition("_")[2]) for key in record if re.fullmatch(f"({'|'.join(families)})_\\d+", key)}
        )
        rows = []
        for number in numbers:
            keys = tuple(f"{family}_{number}" for family in families)
            values = [value for key in keys if (value := self._optional(record, key)) is not None]
            if 0 < len(values) < len(keys):
                raise self._fault(record, keys, f"needs both {keys[0]} and {keys[1]}.")
            if values:
                rows.append(values)
        return rows

    def _require(self, field: str) -> None:
        if not self._has(field):
            raise InputError(f"{self._place}: the recipe gives the units no {field}, {NEEDED[field]}.")

    @staticmethod
    def _fault(record: Record, fields: tuple[str, ...], complaint: str) -> Exception:
        entry = next((record[field] for field in fields if field in record), None)
        return entry.fault(complaint) if entry else InputError(f"--default {fields[0]}: {complaint}")

    def _say(self, note: str) -> None:
        if note not in self._said:
            self._said.add(note)
            log.warning("%s", note)
