"""The parts of a case, as the keys of a case file, which checks them."""

from typing import Any

from ucbench.errors import InputError, suggestion
from ucbench.problem.parts.emissions import TERMS
from ucbench.problem.parts.network import AT_BUSES
from ucbench.tables.reading.table import Kind, Located, Opener
from ucbench.tables.recipe import PART_NUMBERS, PART_TABLES, Recipe

_TEXTS = ("bus", "from", "to")
RATIOS = ("charge_efficiency", "discharge_efficiency", "share", "reactance")  # which may be percentages
_NAMES = {"lines": "L", "storage": "S"}  # with a number, for want of a name


def parts_of(case: dict[str, Any], recipe: Recipe, opener: Opener) -> dict[str, Any]:
    """The keys of `case`, with those of the recipe's parts added."""
    storage, buses, lines, places, emissions = (_records(key, recipe, opener) for key in PART_TABLES)
    if "lost_load_cost" in case and recipe.lost_load_cost is not None:
        raise InputError("The recipe has lost_load_cost both as a number and as a field of [[hours]]. Keep one.")
    case = {key: getattr(recipe, key) for key in PART_NUMBERS if getattr(recipe, key) is not None} | case
    case |= {"storage": storage, "lines": lines, "buses": _demands(buses, case["demand"])}
    case["contingencies"] = [name for name, line in lines.items() if line.pop("contingency", 0)]
    for name, place in places.items():
        _add(place, name, [case[key] for key in AT_BUSES], f"{recipe.places[0].file}: has a bus for")
    for name, curve in emissions.items():
        _add(
            _emission_keys(curve), name, [case["thermal_generators"]], f"{recipe.emissions[0].file}: has emissions for"
        )
    return case


def _add(keys: dict[str, Any], name: str, groups: list[dict[str, Any]], blame: str) -> None:
    if not any(name in group for group in groups):
        raise InputError(f"{blame} {name!r}, no unit.{suggestion(name, groups[0])}")
    for group in (group for group in groups if name in group):
        if any(group[name].get(key, value) != value for key, value in keys.items()):
            raise InputError(f"{blame} {name!r}, and its own table says otherwise. Keep one.")
        group[name] = group[name] | keys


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


def _records(kind: str, recipe: Recipe, opener: Opener) -> dict[str, dict[str, Any]]:
    """The records of a part's tables, by name. An empty cell leaves its key out."""
    records: dict[str, dict[str, Any]] = {}
    hours = (recipe.period_hours or 1) if recipe.time_unit == "hour" else 1
    for table in getattr(recipe, kind):
        located, fields = Located(table, opener(table)), dict(table.fields)
        if "name" not in fields and kind not in _NAMES:
            raise InputError(f"{located.sheet.source}: the recipe gives this table no field name.")
        texts = {key: located.labels(fields.pop(key), key) for key in ("name", *_TEXTS) if key in fields}
        for index in located.filled():
            values: dict[str, Any] = {key: cells[index].text or None for key, cells in texts.items()}
            name = values.pop("name") if "name" in values else f"{_NAMES[kind]}{len(records) + 1}"
            if not name or name in records:
                cell = next(cells[index] for cells in texts.values())  # its name, if the table has names
                raise located.sheet.fault(cell, f"{name!r} is there twice." if name else "a name is missing.")
            for key, formula in fields.items():
                may_hold: Kind = "factor" if key in RATIOS else "switch" if key == "contingency" else "number"
                if (value := located.value(formula, index, may_hold).value) is not None:
                    values[key] = value * (hours if key.startswith((*TERMS, "tonnes")) else 1)
            records[name] = {key: value for key, value in values.items() if value is not None}
    return records
