"""The recipe's tables of units."""

import logging
import re

from ucbench.errors import InputError
from ucbench.tables.guessing.blocks import Block
from ucbench.tables.guessing.cost_terms import settle_cost_terms
from ucbench.tables.guessing.doubts import ask_about_clashes, ask_about_values, settle_status
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.survey import Survey
from ucbench.tables.guessing.unit_columns import GuessedTable, UnitColumns
from ucbench.tables.guessing.unread import ask_about_unread
from ucbench.tables.guessing.vocabulary import SERIES
from ucbench.tables.sheets.sheet import Sheet

_NOT_THE_FLEET = re.compile(r"(?i)retired|decommis|mothball|candidate|storage|batter|backup|\b(old|copy)\b")


def unit_blocks(survey: Survey, guess: Guess) -> list[Block]:
    """The tables of units. Numbers without a known header raise a question, except on a workbook's other sheets."""
    blocks = [block for block in survey.blocks if block.unit_data]
    for sheet, rows in sorted(survey.leftovers.items(), key=lambda item: -sum(map(len, item[1]))):
        block = survey.as_block(sheet)
        if blocks and (sheet.delimiter is None or len(rows) == 1):
            if len(rows) > 1 and len(rows) == len(blocks[0].fields[0].cells):
                _mind_further_data(block, blocks[0].sheet, guess)
            logging.getLogger("ucbench").warning(
                "%s: no known header labels the numbers from row %d on.", sheet.source, rows[0][0].row
            )
            continue
        blocks.append(block)
        if not block.unit_data or len(block.fields[0].cells) < len(rows) - 1:
            _ask_for_headers(block, guess)
    return blocks


def _mind_further_data(block: Block, known: Sheet, guess: Guess) -> None:
    """Note a table that has a row for each unit but no known header. In a MATLAB script, ask about it."""
    guess.unread += block.unread
    if block.sheet.code is not None and block.unread and not any(found.label for found in block.fields):
        columns = ", ".join(map(str, block.unread[:24]))
        text = f"{block.sheet.source}: may describe the units too, but no header says how: {columns}."
        ways = f"Put a comment with a word for each column above it, or give only {known.pick!r} and the demand."
        guess.pose(f"{text} {ways}")


def _ask_for_headers(block: Block, guess: Guess) -> None:
    first, columns = block.fields[0], ", ".join(map(str, block.fields[:24]))
    place = block.sheet.place(first.cells[0])
    for found in block.fields:
        found.in_doubt = True
    if any(found.label for found in block.fields):
        guess.pose(f"{place}: ucbench knows too few of this table's headers: {columns}.", {})
    else:
        way = f"Name them in order, or else its {len(first.cells)} rows, as in --columns p_max,p_min,linear,-,min_up."
        guess.pose(f"{place}: no header says what these {len(block.fields)} columns are: {columns}. {way}")


def guess_units(blocks: list[Block], guess: Guess) -> None:
    for block in blocks:
        _doubt_its_place(block, blocks, guess)
    tables = [GuessedTable(block, blocks, guess) for block in blocks]
    guess.recipe.units, columns = [guessed.table for guessed in tables], None
    if all(block.unit_data for block in blocks):
        with guess.asking():
            columns = _joined(tables, guess)
    if columns:
        for guessed in tables:
            ask_about_clashes(guessed.block, guess)
        settle_cost_terms(columns, guess)
        ask_about_values(columns, guess)
        settle_status(columns, guess.recipe.defaults, guess)
        ask_about_unread(columns, guess.recipe.defaults, guess)
    for guessed in tables:
        guessed.fill()
        guessed.table.fields = {
            key: value for key, value in guessed.table.fields.items() if not key.startswith("term ")
        }


def _doubt_its_place(block: Block, blocks: list[Block], guess: Guess) -> None:
    if block.unit_data and not block.of(*SERIES[1:]):
        for found in block.of("hour"):
            if not found.is_index and not found.meaning.said:  # hours of each unit, then, and not of the horizon
                found.meaning = found.meaning._replace(field="")
    others = [other.sheet for other in blocks if other.sheet is not block.sheet]
    if others and block.unit_data and _NOT_THE_FLEET.search(block.sheet.name or ""):
        text = f"{block.sheet.source}: by its name, it may not list thermal units of this case."
        guess.pose(f"{text} Keep it in a recipe, or name only {_picks(others)} and the demand.")


def _joined(tables: list[GuessedTable], guess: Guess) -> UnitColumns:
    sheets = list(dict.fromkeys(guessed.block.sheet for guessed in tables))
    for guessed in tables:
        guessed.require_data()
    try:
        columns = UnitColumns(tables, guess)
    except InputError as error:
        if len({sheet.file for sheet in sheets}) == len(sheets) or "several cases" in str(error):
            raise
        main = max(
            tables, key=lambda other: (bool(other.block.of("linear", "term")), len(other.block.unit_data))
        ).block.sheet
        strays = " or ".join(repr(sheet.title) for sheet in sheets if sheet is not main)
        way = f"If so, name only the other sheets, as in {main.pick!r}, and the demand's"
        raise InputError(f"{strays} may not be a table of thermal units. {way}. They do not fit: {error}") from None
    _refuse_several_cases(tables)
    _refuse_ranges(columns, tables[0].block.sheet)
    return columns


def _picks(sheets: list[Sheet]) -> str:
    return " or ".join(repr(sheet.pick) for sheet in list(dict.fromkeys(sheets))[:6])


def _refuse_several_cases(tables: list[GuessedTable]) -> None:
    """A workbook may have a sheet for each kind of unit. In a paper or a script, like tables are other systems."""
    for guessed in tables:
        sheet = guessed.block.sheet
        alike = [
            other.block.sheet
            for other in tables
            if other.block.sheet.file == sheet.file and other.table.fields.keys() == guessed.table.fields.keys()
        ]
        if len(set(alike)) > 1 and (sheet.starts or sheet.code is not None) and not guessed.names:
            raise InputError(f"{sheet.file}: may hold several cases. Pick one, as in {_picks(alike)}.")


def _refuse_ranges(columns: UnitColumns, sheet: Sheet) -> None:
    """Rows named 1-2, 3-5 and 6 stand for six units."""
    expected, ranges = 1, []
    for name in columns.names:
        match = re.fullmatch(r"[A-Za-z ]*(\d{1,6})(?:\s*[-–~]\s*[A-Za-z]*(\d{1,6}))?", name.text) if name else None
        if not name or not match or int(match[1]) != expected or columns.has("copies"):
            return
        expected = int(match[2] or match[1]) + 1
        if expected > int(match[1]) + 1:
            ranges.append(name)
    if ranges:
        complaint = f"{ranges[0].text!r} looks like several units. Give their number in a column 'copies'."
        raise sheet.fault(ranges[0], complaint)
