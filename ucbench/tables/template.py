"""A case as an editable workbook, which converts back to the same case."""

from itertools import chain, zip_longest
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.case_json import case_to_json
from ucbench.problem.parts.emissions import TERMS
from ucbench.problem.parts.network import AT_BUSES
from ucbench.problem.parts.storage import NUMBERS
from ucbench.problem.problem import Problem
from ucbench.tables.recipe import PART_NUMBERS, PART_TABLES
from ucbench.tables.sheets.workbook import Rows, workbook_bytes

_COLUMNS = {
    "p_min (MW)": "power_output_minimum",
    "p_max (MW)": "power_output_maximum",
    "min_up (h)": "time_up_minimum",
    "min_down (h)": "time_down_minimum",
    "on": "unit_on_t0",
    "hours_on": "time_up_t0",
    "hours_off": "time_down_t0",
    "initial_power (MW)": "power_output_t0",
    "must_run": "must_run",
    "ramp_up (MW/h)": "ramp_up_limit",
    "ramp_down (MW/h)": "ramp_down_limit",
    "ramp_startup (MW)": "ramp_startup_limit",
    "ramp_shutdown (MW)": "ramp_shutdown_limit",
    "shutdown_cost ($)": "shutdown_cost",
}
_TERMS = {"constant ($/h)": "constant", "linear ($/MWh)": "linear", "quadratic ($/MW²h)": "quadratic"}
_HELP = [
    "A ucbench case, workbook format 2. Edit it, then use it wherever a case goes.",
    "Each row of the sheet 'units' is a generator. An empty ramp or initial power means no limit.",
    "The columns on, hours_on and hours_off give the state before hour 1.",
    "A start after k hours off costs the start_cost with the largest start_lag up to k.",
    "Fuel costs are the three terms, or else the points curve_mw_1, curve_cost_1, curve_mw_2 and so on.",
    "A renewable has two columns beside the demand, headed 'renewable_min: NAME' and 'renewable_max: NAME'.",
    "The sheets from 'parts' on may stay empty, and count in MW and MWh. lost_load_cost may be a series.",
    "A network needs 'buses', 'lines' (contingency is 1 if it may go out) and 'places': each unit's bus, by name.",
    "The sheet 'emissions' has tonnes per period, by unit: three terms, or the points mw_1, tonnes_1 and so on.",
    "With another period_hours than 1, times are in periods, and fuel costs and ramps are per period.",
]
PARTS_IN_A_WORKBOOK = ("period_hours", "storage", "lost_load", "surplus", "network", "emissions")
_MEASURES = dict(zip(PART_NUMBERS, ("h", "$/MWh", "$/MWh", "$/MWh", "$/t", "t"), strict=True))
_LINES = ["from", "to", "reactance", "limit", "emergency_limit", "contingency"]


def case_workbook(problem: Problem) -> bytes:
    case = case_to_json(problem)
    records = [_record(name, unit) for name, unit in case["thermal_generators"].items()]
    header = list(dict.fromkeys(column for record in records for column in record))
    header.sort(key=lambda column: (column.startswith("curve"), column.startswith("start")))
    titles = header if problem.period_hours == 1 else [column.partition(" (")[0] for column in header]
    units: Rows = [titles, *([record.get(column) for column in header] for record in records)]

    series = {"demand (MW)": problem.demand, "reserve (MW)": problem.reserve}
    for name, low, high in zip(problem.renewables, problem.renewable_min, problem.renewable_max, strict=True):
        series |= {f"renewable_min: {name}": low, f"renewable_max: {name}": high}
    hours = zip(range(1, problem.shape[1] + 1), *(values.tolist() for values in series.values()), strict=True)
    sheets: dict[str, Rows] = {"units": units, "hours": [["hour", *series], *hours], "help": [[line] for line in _HELP]}
    if problem.ramp_rule != "pglib":
        sheets["rules"] = [["ramp_rule", problem.ramp_rule]]
    numbers = [np.atleast_1d(case.get(key, [])).tolist() for key in PART_NUMBERS]
    sheets["parts"] = [[f"part: {key} ({measure})" for key, measure in _MEASURES.items()], *zip_longest(*numbers)]
    lines = {
        name: line | {"contingency": int(name in case["contingencies"])} for name, line in case.get("lines", {}).items()
    }
    demands = [f"demand_{t + 1}" for t in range(problem.shape[1])]
    buses = {name: dict(zip(demands, bus["demand"], strict=True)) for name, bus in case.get("buses", {}).items()}
    places = {name: entry for key in AT_BUSES for name, entry in case.get(key, {}).items() if buses}
    if any(
        entry["bus"] != places[name]["bus"] for key in AT_BUSES for name, entry in case.get(key, {}).items() if buses
    ):
        raise InputError("A workbook cannot put a unit and its namesake at two buses. Rename one, or write JSON.")
    curves = {name: _emissions(unit) for name, unit in case["thermal_generators"].items() if problem.emissions}
    tables = (
        (NUMBERS, case.get("storage", {})),
        (demands if buses else ["share"], buses),
        (_LINES, lines),
        (["bus"], places),
        ([*dict.fromkeys([*TERMS, "startup_emission", *chain(*curves.values())])], curves),
    )
    return workbook_bytes(
        sheets | {kind: _table(kind, *table) for kind, table in zip(PART_TABLES, tables, strict=True)}
    )


def _table(kind: str, keys: list[str], records: dict[str, Any]) -> Rows:
    return [[f"part: {kind}", *keys], *([name, *map(record.get, keys)] for name, record in records.items())]


def _emissions(unit: dict[str, Any]) -> dict[str, Any]:
    record = {**unit.get("quadratic_emission", {}), "startup_emission": unit.get("startup_emission")}
    for k, point in enumerate(unit.get("piecewise_emission", []), start=1):
        record |= {f"mw_{k}": point["mw"], f"tonnes_{k}": point["cost"]}
    return record


def _record(name: str, unit: dict[str, Any]) -> dict[str, Any]:
    record = {"name": name} | {column: unit.get(key) for column, key in _COLUMNS.items()}
    if terms := unit.get("quadratic_production"):
        record |= {column: terms[term] for column, term in _TERMS.items()}
    for k, entry in enumerate(unit["startup"], start=1):
        record |= {f"start_lag_{k} (h)": entry["lag"], f"start_cost_{k} ($)": entry["cost"]}
    for k, point in enumerate(unit.get("piecewise_production", []), start=1):
        record |= {f"curve_mw_{k}": point["mw"], f"curve_cost_{k} ($/h)": point["cost"]}
    return record
