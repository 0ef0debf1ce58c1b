"""The template's sheets for the parts of the model. They are known by a header such as "part: storage" alone."""

import re

from ucbench.tables.formula import Column
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.recipe import PART_NUMBERS, PART_TABLES, Recipe, Table
from ucbench.tables.sheets.numbers import is_number, number
from ucbench.tables.sheets.sheet import Line, Sheet, cell_at, filled
from ucbench.validation import validate

_MARK = "part: "


def take_parts(sheets: list[Sheet], guess: Guess) -> list[Sheet]:
    """Returns the other sheets."""
    others = []
    for sheet in sheets:
        marked = (row for row in sheet.rows for cell in row if cell.text.startswith(_MARK))
        if not (header := filled(next(marked, []))) or _key(header[0].text) not in (*PART_NUMBERS, *PART_TABLES):
            others.append(sheet)
        else:
            _take(sheet, header, [row for row in sheet.rows if row[0].row > header[0].row], guess)
    return others


def _take(sheet: Sheet, header: Line, rows: list[Line], guess: Guess) -> None:
    for cell in (cell for row in (header, *rows) for cell in filled(row)):
        if is_number(cell) if cell in header else all(cell.column != label.column for label in header):
            raise sheet.fault(
                cell, f"{cell.text!r} stands under no header. Keep this sheet's layout as it was written."
            )
    if (kind := _key(header[0].text)) in PART_TABLES:
        table = guess.table(Table, sheet, False, [], [header[0].row], [])
        table.fields = {"name" if cell is header[0] else _key(cell.text): Column(cell.text) for cell in header}
        getattr(guess.recipe, kind).extend([table] if rows else [])
        return
    for label in header:
        key, cells = _key(label.text), filled([cell_at(row, label.column - 1) for row in rows])
        if values := [number(sheet, cell, key) for cell in cells]:
            stated = validate(Recipe, {key: values if len(values) > 1 else values[0]}, sheet.source)
            setattr(guess.recipe, key, getattr(stated, key))


def _key(header: str) -> str:
    return re.sub(r"\s*\((MWh?|h|\$/MWh)\)$", "", header.removeprefix(_MARK))
