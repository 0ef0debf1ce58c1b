"""The hourly data of a case: demand, reserve and renewables."""

import logging
import re
from typing import Any

from ucbench.errors import InputError
from ucbench.tables.reading.clock import hour_order
from ucbench.tables.reading.table import Entry, Located
from ucbench.tables.recipe import RENEWABLE, HourlyTable, Recipe
from ucbench.tables.sheets.sheet import Cell

log = logging.getLogger("ucbench")


def hourly_data(tables: list[Located], recipe: Recipe) -> dict[str, Any]:
    """The keys of a case file. Tables with the same field continue one another."""
    fields = dict.fromkeys(field for table in tables for field in table.table.fields if field != "hour")
    series = {field: series_of(field, tables, recipe.period_hours or 1) for field in fields}
    if not series.get("demand"):
        raise InputError("The recipe has no table [[hours]] with a demand in it.")
    periods = len(series["demand"])
    for entries in series.values():
        if entries and len(entries) != periods:
            raise entries[0].fault(f"has {len(entries)} values, and the demand has {periods}.")
    values = {field: [entry.value or 0.0 for entry in entries] for field, entries in series.items()}
    plants: dict[str, Any] = {}
    for field, megawatts in values.items():
        if limit := RENEWABLE.fullmatch(field):
            plant = plants.setdefault(limit[2], {"power_output_minimum": [0] * periods})
            plant[f"power_output_{limit[1]}imum"] = megawatts
    plain = {key: values[key] for key in ("demand", "lost_load_cost") if key in values}
    return plain | {
        "time_periods": periods,
        "reserves": _reserve(values, recipe.reserve),
        "renewable_generators": plants,
    }


def series_of(field: str, tables: list[Located], period_hours: float) -> list[Entry]:
    tables = [table for table in tables if field in table.table.fields]
    records = [record for table in tables for record in _records(field, table)]
    hours = [hour for hour, _ in records if hour]
    order = hour_order(tables[0].sheet, hours, period_hours) if len(hours) == len(records) else range(len(records))
    return [records[k][1] for k in order]


def _records(field: str, table: Located) -> list[tuple[Cell | None, Entry]]:
    fields, records = table.table.fields, []
    hours = table.labels(fields["hour"], "hour") if "hour" in fields else None
    for index in table.filled():
        entry = table.value(fields[field], index, "percent" if field == "reserve_percent" else "number")
        if entry.value is None or entry.value < 0:
            raise entry.fault(f"is {'missing' if entry.value is None else 'negative'}.")
        records.append((hours[index] if hours else None, entry))
    if not (isinstance(table.table, HourlyTable) and table.table.add_up):
        return records
    totals: dict[str, tuple[Cell | None, Entry]] = {}
    for hour, entry in records:
        if hour is None or field in ("reserve_percent", "lost_load_cost"):
            raise InputError(
                f"{table.sheet.source}: add_up needs the field hour, and cannot add percentages or prices."
            )
        total = (totals[hour.text][1].value or 0 if hour.text in totals else 0) + (entry.value or 0)
        totals[hour.text] = hour, entry._replace(value=float(f"{total:.15g}"))
    if len(records) % len(totals):
        raise InputError(f"{table.sheet.source}: some hours have more records to add up than others.")
    return list(totals.values())


def _reserve(values: dict[str, list[float]], given: str | None) -> list[float]:
    demand, columns = values["demand"], values.keys() & {"reserve", "reserve_percent"}
    if given is not None:
        if columns:
            log.warning("The reserve %s takes the place of the table's.", given)
        return given_reserve(given, demand)
    if len(columns) > 1:
        raise InputError("The recipe has both reserve and reserve_percent. Keep one.")
    if "reserve_percent" in columns:
        return [load * share / 100 for load, share in zip(demand, values["reserve_percent"], strict=True)]
    if not columns:
        log.warning("Default: no reserve. Set one with --reserve 10%s.", "%")
    return values.get("reserve", [0.0] * len(demand))


def given_reserve(given: str, demand: list[float]) -> list[float]:
    match = re.fullmatch(r"(\d+(?:\.\d*)?|\.\d+)\s*(%|MW)?", given.strip(), re.IGNORECASE)
    if not match or (not match[2] and float(match[1])):
        raise InputError(f"--reserve takes a share of the demand, as in 10%, or an amount, as in 50MW; not {given!r}.")
    return [load * float(match[1]) / 100 if match[2] == "%" else float(match[1]) for load in demand]
