"""The recipe's parts: tables of stores, buses, lines and the like, and the workbook's sheet of prices."""

import re

from ucbench.tables.guessing.blocks import Block
from ucbench.tables.guessing.doubts import ask_about_clashes, ask_about_measure
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.layout import Overrides
from ucbench.tables.guessing.unit_columns import GuessedTable
from ucbench.tables.guessing.vocabulary import MARK, key_of
from ucbench.tables.recipe import PART_NUMBERS, Recipe
from ucbench.tables.sheets.numbers import number
from ucbench.tables.sheets.sheet import Sheet, cell_at, filled
from ucbench.validation import validate


def guess_parts(blocks: list[Block], overrides: Overrides, ignore_network: bool, guess: Guess) -> list[Block]:
    """Returns the tables that are read."""
    blocks = [block for block in blocks if overrides.get(key_of(block.sheet.title)) != "ignore"]
    if ignore_network:
        blocks = [block for block in blocks if block.kind in ("storage", "emissions")]
    kinds = {block.kind for block in blocks}
    blocks = [block for block in blocks if block.kind != "buses" or "lines" in kinds or block.is_marked]
    for block in blocks:
        ask_about_clashes(block, guess)
        for found in block.unit_data:
            ask_about_measure(found, guess)
        getattr(guess.recipe, block.kind).append(GuessedTable(block, [], guess).table)
        if block.kind == "lines" and not (block.of("reactance") and "buses" in kinds):
            lacking = (
                "a table of each 'bus' and its 'share' of the demand" if block.of("reactance") else "a 'reactance'"
            )
            way = "Add that, or leave the network out with --ignore-network."
            guess.pose(f"{block.sheet.source}: lists lines, but a network also needs {lacking}. {way}")
    return blocks


def take_numbers(sheet: Sheet, recipe: Recipe) -> bool:
    """Whether it is the workbook's sheet 'parts', which has a column for each of the recipe's numbers."""
    header = filled(next((row for row in sheet.rows for cell in row if cell.text.startswith(MARK)), []))
    keys = [re.sub(r"\s*\((h|t|\$/MWh|\$/t)\)$", "", cell.text.removeprefix(MARK)) for cell in header]
    if not keys or keys[0] not in PART_NUMBERS:
        return False
    rows = [row for row in sheet.rows if row[0].row > header[0].row]
    for cell in (cell for row in rows for cell in filled(row)):
        if all(cell.column != label.column for label in header):
            raise sheet.fault(
                cell, f"{cell.text!r} stands under no header. Keep this sheet's layout as it was written."
            )
    for key, label in zip(keys, header, strict=True):
        cells = filled([cell_at(row, label.column - 1) for row in rows])
        if astray := [cell for k, cell in enumerate(cells) if cell.row != rows[0][0].row + k]:
            raise sheet.fault(astray[0], f"{key} has an empty cell above this one. Give one value, or one per period.")
        if values := [number(sheet, cell, key) for cell in cells]:
            stated = validate(Recipe, {key: values if len(values) > 1 else values[0]}, sheet.source)
            if getattr(recipe, key) is not None:
                raise sheet.fault(cells[0], f"{key} is given here, and by an option or another sheet too. Keep one.")
            setattr(recipe, key, getattr(stated, key))
    return True
