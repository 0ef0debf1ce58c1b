"""The parts of a case, as the keys of a case file, which checks them."""

from typing import Any

from ucbench.errors import InputError, suggestion
from ucbench.problem.parts.emissions import TERMS
from ucbench.problem.parts.network import AT_BUSES
from ucbench.tables.reading.table import Located, Opener
from ucbench.tables.recipe import PART_NUMBERS, PART_TABLES, Recipe, Table

_TEXTS = ("bus", "from", "to")


def parts_of(case: dict[str, Any], recipe: Recipe, opener: Opener) -> dict[str, Any]:
    """All the keys, with those that `case` has already."""
    storage, buses, lines, places, emissions = (_records(getattr(recipe, key), opener) for key in PART_TABLES)
    if "lost_load_cost" in case and recipe.lost_load_cost is not None:
        raise InputError("The recipe has lost_load_cost both as a number and as a field of [[hours]]. Keep one.")
    case = {key: getattr(recipe, key) for key in PART_NUMBERS if getattr(recipe, key) is not None} | case
    case |= {"storage": storage, "lines": lines, "buses": _demands(buses, case["demand"])}
    case["contingencies"] = [name for name, line in lines.items() if line.pop("contingency", 0)]
    for key in AT_BUSES:
        case[key] = {name: entry | places.get(name, {}) for name, entry in case[key].items()}
    for name, curve in emissions.items():
        if name not in (units := case["thermal_generators"]):
            raise InputError(
                f"{recipe.emissions[0].file}: has emissions for {name!r}, no unit.{suggestion(name, units)}"
            )
        units[name] = units[name] | _emission_keys(curve)
    return case


def _emission_keys(curve: dict[str, Any]) -> dict[str, Any]:
    """From the three terms, or from mw_1, tonnes_1, mw_2 and so on. Any other key is left for the case to refuse."""
    points = [
        {"mw": curve.pop(f"mw_{k}"), "cost": curve.pop(f"tonnes_{k}", None)} for k in range(100) if f"mw_{k}" in curve
    ]
    terms = {term: curve.pop(term, 0) for term in TERMS} if curve.keys() & set(TERMS) else None
    return curve | {"quadratic_emission": terms, "piecewise_emission": points or None}


def _demands(buses: dict[str, dict[str, Any]], demand: list[float]) -> dict[str, Any]:
    """From demand_1, demand_2 and so on, or else from each bus's share, in any measure."""
    if total := sum(bus.get("share", 0) for bus in buses.values()):
        return {name: {"demand": [mw * bus.get("share", 0) / total for mw in demand]} for name, bus in buses.items()}
    return {name: {"demand": [bus.get(f"demand_{t + 1}") for t in range(len(demand))]} for name, bus in buses.items()}


def _records(tables: list[Table], opener: Opener) -> dict[str, dict[str, Any]]:
    """By name. An empty cell leaves its key out."""
    records: dict[str, dict[str, Any]] = {}
    for table in tables:
        located, fields = Located(table, opener(table)), dict(table.fields)
        if "name" not in fields:
            raise InputError(f"{located.sheet.source}: the recipe gives this table no field name.")
        names = located.labels(fields.pop("name"), "name")
        texts = {key: located.labels(fields.pop(key), key) for key in _TEXTS if key in fields}
        for index in located.filled():
            if not (name := names[index].text) or name in records:
                raise located.sheet.fault(names[index], f"{name!r} is there twice." if name else "a name is missing.")
            values: dict[str, Any] = {key: cells[index].text or None for key, cells in texts.items()}
            values |= {key: located.value(formula, index, "factor").value for key, formula in fields.items()}
            records[name] = {key: value for key, value in values.items() if value is not None}
    return records
