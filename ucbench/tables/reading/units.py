"""Joining the tables of unit data into one record per unit."""

import logging
import re
from typing import NamedTuple

from ucbench.errors import InputError
from ucbench.tables.reading.table import Entry, Located
from ucbench.tables.sheets.sheet import Cell

Record = dict[str, Entry]  # by field

_SWITCHES = ("on", "must_run")


class Unit(NamedTuple):
    name: Cell | None
    table: Located  # the first that describes it
    places: dict[Located, int]  # its index in each table that describes it

    def fault(self, complaint: str) -> InputError:
        assert self.name
        return self.table.sheet.fault(self.name, complaint)


def joined_units(tables: list[Located]) -> list[Unit]:
    """Tables with the same fields list further units. Tables with other fields describe the same ones."""
    groups: dict[frozenset[str], list[Located]] = {}
    for table in tables:
        groups.setdefault(frozenset(table.table.fields) - {"name"}, []).append(table)
    units: list[Unit] = []
    for group in groups.values():
        more = [unit for table in group for unit in _units(table)]
        _require_distinct(more)
        units = _join(units, more, group[0]) if units else more
    return units


def unit_records(tables: list[Located]) -> dict[str, tuple[Record, str]]:
    """Each unit's record, with the place that messages give for it, by name."""
    units = joined_units(tables)
    if len({frozenset(table.table.fields) - {"name"} for table in tables}) > 1:
        for table in tables:
            if "name" not in table.table.fields:
                logging.getLogger("ucbench").warning(
                    "%s: its units are matched to the others by their order, for want of names.", table.sheet.source
                )
    records = {}
    for number, unit in enumerate(units, start=1):
        table, index = unit.table, unit.places[unit.table]
        place = f"{table.sheet.source}, {table.table.orientation[:-1]} {table.records[index]}"
        if (name := unit.name.text if unit.name else f"G{number}") in records:
            raise InputError(f"{place}: unit {name!r} is there twice.")
        records[name] = _record(unit), place
    return records


def _record(unit: Unit) -> Record:
    record: Record = {}
    for table, index in unit.places.items():
        for field, formula in table.table.fields.items():
            if field == "bus":
                record[field] = Entry(None, field, table.sheet, table.labels(formula, field)[index])
            elif field != "name":
                entry = table.value(formula, index, "switch" if field in _SWITCHES else "number", unit.places)
                if (first := record.setdefault(field, entry)).value != entry.value:
                    other = first.sheet.place(first.cell) if first.cell else first.label
                    raise entry.fault(f"differs from {other}. Pick sheets with FILE:SHEET.")
    return record


def _units(table: Located) -> list[Unit]:
    names = table.labels(table.table.fields["name"], "name") if "name" in table.table.fields else None
    units = [Unit(names[index] if names else None, table, {table: index}) for index in table.filled()]
    for unit in units:
        if unit.name and unit.name.value == "":
            raise unit.fault("this unit has no name.")
    return units


def _require_distinct(units: list[Unit]) -> None:
    seen: dict[str, Unit] = {}
    for unit in units:
        if unit.name and (first := seen.setdefault(unit.name.text, unit)) is not unit:
            one, other = first.table.sheet, unit.table.sheet
            way = "Rename it, or pick the rows of one case in a recipe."
            if one.file == other.file and one.name != other.name:
                way = f"The file may hold several cases. Pick one, as in {one.pick!r} or {other.pick!r}."
            raise unit.fault(f"unit {unit.name.text!r} is there twice. {way}")


def _join(units: list[Unit], more: list[Unit], table: Located) -> list[Unit]:
    if all(unit.name for unit in [*units, *more]):
        more = _matched(units, more, table)
    elif len(more) != len(units):
        raise InputError(f"{table.sheet.source}: has {len(more)} units, but the table before has {len(units)}.")
    pairs = zip(units, more, strict=True)
    return [Unit(unit.name or other.name, unit.table, unit.places | other.places) for unit, other in pairs]


def _matched(units: list[Unit], more: list[Unit], table: Located) -> list[Unit]:
    """By name, or else by number: "Unit 3" in one table is "G3" in another."""
    names, others = ([unit.name.text for unit in some if unit.name] for some in (units, more))
    for key in (str, str.casefold, lambda text: re.sub(r"^\D*0*(?=\d+$)", "", text)):
        by_key = dict(zip(map(key, others), more, strict=True))
        if len(by_key) == len(more) == len(names) and by_key.keys() == set(map(key, names)):
            return [by_key[key(name)] for name in names]
    for name, unit in zip(others, more, strict=True):
        if name not in names:
            raise unit.fault(f"unit {name!r} is not in the table before.")
    raise InputError(f"{table.sheet.source}: lacks unit {min(set(names) - set(others))!r}.")
