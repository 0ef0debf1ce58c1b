"""All the tables in some sheets, with what the user has said about their columns."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from ucbench.errors import InputError, suggestion
from ucbench.tables.guessing.blocks import Block, Field
from ucbench.tables.guessing.layout import Overrides, find_blocks, interpret
from ucbench.tables.guessing.vocabulary import MEANINGS, PART_MEANINGS, Meaning, key_of, meaning_of
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at, filled


@dataclass
class Survey:
    overrides: Overrides
    blocks: list[Block] = field(default_factory=list)
    parts: list[Block] = field(default_factory=list)
    leftovers: dict[Sheet, list[Line]] = field(default_factory=dict)  # numbers that no known header labels

    def as_block(self, sheet: Sheet) -> Block:
        """The first table among a sheet's leftovers, under the headers that it has, if any."""
        loose = {row[0].row for row in self.leftovers[sheet]}
        first = next(k for k, row in enumerate(sheet.rows) if row[0].row in loose)
        rows = list(takewhile(lambda row: row[0].row in loose, sheet.rows[first:]))
        width, above = max(map(len, rows)), sheet.rows[first - 1] if first else []
        if (
            len(rows) > 1
            and sum(not is_number(one) and is_number(below) for one, below in zip(*rows[:2], strict=False) if one.text)
            > 1
        ):
            above, *rows = rows  # a header of which some cells are numbers, as for zones 1, 2 and 3
        elif any(map(is_number, above)) or 2 * len(filled(above)) <= max(len(filled(row)) for row in rows):
            above = []
        headers = [cell_at(above, k) if above else Cell("", rows[0][0].row, k + 1) for k in range(width)]
        fields = [
            Field(sheet, header, interpret(header.text, self.overrides), [cell_at(row, k) for row in rows])
            for k, header in enumerate(headers)
        ]
        return Block(sheet, [found for found in fields if filled(found.cells)])


def parse_columns(columns: Sequence[str]) -> tuple[list[str], Overrides]:
    """The meanings of a table's columns in order, and those given by header."""
    order, overrides = [], {}
    for item in (item.strip() for text in columns for item in text.split(",")):
        header, equals, meaning = item.rpartition("=")
        meaning = "ignore" if meaning.strip() in ("", "-", "_") else meaning.strip()
        if not meaning_of(meaning).field and not (equals and meaning.partition(" (")[0] in PART_MEANINGS):
            hint = suggestion(meaning, [*MEANINGS, *PART_MEANINGS])
            raise InputError(f"--columns: {meaning!r} is not a field.{hint} docs/tables.md lists them.")
        if equals:
            overrides[key_of(header)] = meaning
        else:
            order.append(meaning)
    return order, overrides


def survey(sheets: list[Sheet], order: list[str], overrides: Overrides) -> Survey:
    found, named = Survey(overrides), _in_given_order(sheets, order) if order else None
    for sheet in sheets:
        blocks, loose = ([named], []) if named and named.sheet is sheet else find_blocks(sheet, overrides)
        found.blocks += [block for block in blocks if not block.kind]
        found.parts += [block for block in blocks if block.kind]
        found.leftovers |= {sheet: loose} if loose else {}
    return found


def _in_given_order(sheets: list[Sheet], order: list[str]) -> Block:
    """The first table with that many columns or, failing any, that many rows."""
    for along in (False, True):
        fitting = [(sheet, lines) for sheet in sheets if len(lines := _lines(sheet, along)) == len(order)]
        if len(fitting) > 1 and fitting[0][0].code is not None and fitting[1][0].file == fitting[0][0].file:
            picks = " or ".join(repr(sheet.pick) for sheet, _ in fitting)
            raise InputError(f"{fitting[0][0].file}: --columns fits several matrices. Pick one, as in {picks}.")
        for sheet, lines in fitting:
            _require_unbroken(sheet)
            if along:
                logging.getLogger("ucbench").warning("%s: --columns names its rows, as it has that many.", sheet.source)
            return Block(sheet, [_named(sheet, name, line, along) for name, line in zip(order, lines, strict=True)])
    sheet = max(sheets, key=lambda sheet: len(_lines(sheet, False)))
    size = f"{len(_lines(sheet, False))} columns and {len(_lines(sheet, True))} rows"
    raise InputError(f"{sheet.source}: the table has {size}, and --columns names {len(order)}.")


def _numeric_rows(sheet: Sheet) -> list[Line]:
    return [row for row in sheet.rows if 2 * sum(map(is_number, row)) >= len(filled(row))]


def _lines(sheet: Sheet, along: bool) -> list[Line]:
    rows = _numeric_rows(sheet)
    margin = min((filled(row)[0].column - 1 for row in rows), default=0)
    margin += along and not any(is_number(cell_at(row, margin)) for row in rows)  # labels of the rows
    grid = [[cell_at(row, k) for k in range(margin, max(map(len, rows)))] for row in rows]
    return grid if along else list(map(list, zip(*grid, strict=True)))


def _require_unbroken(sheet: Sheet) -> None:
    numeric = {row[0].row for row in _numeric_rows(sheet)}
    for row in sheet.rows:
        if row[0].row > min(numeric) and row[0].row not in numeric and len(filled(row)) > 1:
            raise sheet.fault(row[0], "this row is mostly text, in the middle of a table of numbers.")


def _named(sheet: Sheet, name: str, cells: Line, along: bool) -> Field:
    meaning: Meaning = meaning_of(name)._replace(said=True)
    return Field(sheet, cells[0]._replace(value=name), meaning, cells, along)
