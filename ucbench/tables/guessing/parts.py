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
        if header := _header(sheet):
            _take(sheet, header, [row for row in sheet.rows if row[0].row > header[0].row], guess)
        else:
            others.append(sheet)
    return others


def holds_parts(sheet: Sheet) -> bool:
    return bool(header := _header(sheet)) and sheet.rows[-1][0].row > header[0].row


def _header(sheet: Sheet) -> Line:
    header = filled(next((row for row in sheet.rows for cell in row if cell.text.startswith(_MARK)), []))
    return header if header and _key(header[0].text) in (*PART_NUMBERS, *PART_TABLES) else []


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
        if astray := [cell for k, cell in enumerate(cells) if cell.row != rows[0][0].row + k]:
            raise sheet.fault(astray[0], f"{key} has an empty cell above this one. Give one value, or one per period.")
        if values := [number(sheet, cell, key) for cell in cells]:
            stated = validate(Recipe, {key: values if len(values) > 1 else values[0]}, sheet.source)
            setattr(guess.recipe, key, getattr(stated, key))


def _key(header: str) -> str:
    return re.sub(r"\s*\((MWh?|h|t|\$/MWh|\$/t)\)$", "", header.removeprefix(_MARK))
