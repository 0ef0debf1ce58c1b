"""The parts of a case, as the keys of a case file, which checks them."""

from typing import Any

from ucbench.errors import InputError
from ucbench.tables.reading.table import Located, Opener
from ucbench.tables.recipe import PART_NUMBERS, Recipe, Table


def parts_of(recipe: Recipe, opener: Opener) -> dict[str, Any]:
    numbers = {key: value for key in PART_NUMBERS if (value := getattr(recipe, key)) is not None}
    return numbers | {"storage": _records(recipe.storage, opener)}


def _records(tables: list[Table], opener: Opener) -> dict[str, dict[str, Any]]:
    """By name. An empty cell leaves its key out."""
    records: dict[str, dict[str, Any]] = {}
    for table in tables:
        located, fields = Located(table, opener(table)), dict(table.fields)
        if "name" not in fields:
            raise InputError(f"{located.sheet.source}: the recipe gives this table no field name.")
        names = located.labels(fields.pop("name"), "name")
        for index in located.filled():
            if not (name := names[index].text) or name in records:
                raise located.sheet.fault(names[index], f"{name!r} is there twice." if name else "a name is missing.")
            values = {key: located.value(formula, index, "factor").value for key, formula in fields.items()}
            records[name] = {key: value for key, value in values.items() if value is not None}
    return records
