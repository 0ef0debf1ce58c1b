"""Finding the tables in a sheet: fields down the columns, fields along the rows, or no header at all."""

import logging
import re
from collections.abc import Mapping

from ucbench.tables.guessing.blocks import Block, Field
from ucbench.tables.guessing.headers import is_measure, joined_rows, with_measure
from ucbench.tables.guessing.measures import measure_of
from ucbench.tables.guessing.vocabulary import SERIES, Meaning, key_of, meaning_of
from ucbench.tables.sheets.numbers import is_number, is_switch
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at, filled

log = logging.getLogger("ucbench")

Overrides = Mapping[str, str]  # from a header's key to the name of its meaning

_TOTAL = re.compile(r"(grand |system )?(totals?|sum|average|mean|all (units|generators|plants))\b.*", re.IGNORECASE)


def interpret(header: str, overrides: Overrides) -> Meaning:
    meaning = meaning_of(header)
    chosen = overrides.get(key_of(header)) or overrides.get(key_of(re.split(r"[(\[]", header)[0]))
    if chosen is None or not key_of(header):
        return meaning
    said = meaning_of(chosen)
    return said._replace(unit=said.unit or (meaning.unit if measure_of(said.field) else ""), said=True)


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(cell.text))


def find_blocks(sheet: Sheet, overrides: Overrides) -> tuple[list[Block], list[Line]]:
    """The labelled tables, and the rows of numbers that belong to none."""
    finder = _Finder(sheet, overrides)
    for row in joined_rows(sheet, lambda header: bool(interpret(header, overrides).field)):
        finder.take(row)
    blocks = [block for block in finder.blocks if any(filled(found.cells) for found in block.fields)]
    for block in blocks:
        longest = max(block.fields, key=lambda found: len(found.cells)).cells
        for found in block.fields:
            found.cells += [Cell("", found.header.row, cell.column) for cell in longest[len(found.cells) :]]
    return blocks, finder.loose


class _Finder:
    def __init__(self, sheet: Sheet, overrides: Overrides) -> None:
        self._sheet, self._overrides = sheet, overrides
        self.blocks: list[Block] = []
        self.loose: list[Line] = []
        self._down: Block | None = None  # the open table with fields down its columns
        self._along: Block | None = None  # or with fields along its rows
        self._previous: Line = []

    def take(self, row: Line) -> None:
        first, has_numbers = filled(row)[0], any(map(is_number, row))
        if any(self._previous and self._previous[0].row < start <= first.row for start in self._sheet.starts):
            self._down, self._along, self._previous = None, None, []
        if self._sheet.delimiter is not None and re.match(r"#(?!\d)|//", first.text) and not self._is_header(row):
            log.warning("%s, row %d: passed over, as a comment.", self._sheet.source, first.row)
        elif self._is_field_row(row):
            self._add_field_row(row)
        elif self._is_header(row):
            self._open_columns(row)
        elif self._down and (has_numbers or self._is_record(self._down, row)):
            self._add_record(self._down, row)
        elif self._along and has_numbers and not is_number(first):
            self._add_field_row(row)
        elif has_numbers:
            self.loose.append(row)
        elif self._down or self._along:
            log.warning("%s, row %d: passed over, as it holds no numbers.", self._sheet.source, first.row)
        self._previous = row

    def _meaning(self, cell: Cell) -> Meaning:
        return Meaning("") if is_number(cell) or cell.value == "" else interpret(cell.text, self._overrides)

    def _is_header(self, row: Line) -> bool:
        cells = filled(row)
        known = [name for cell in cells if (name := self._meaning(cell).field)]
        if sum(map(is_number, cells)) > len(known):
            return False
        if self._down and any(map(is_number, cells)) and len(known) < 3:
            return False
        return len(known) >= 2 or (len(known) == 1 and known[0] != "name" and (len(cells) <= 3 or known[0] == "demand"))

    def _is_field_row(self, row: Line) -> bool:
        first, *rest = filled(row)
        name = self._meaning(first).field
        rest = rest[1:] if rest and is_measure(rest[0]) and not rest[0].blank else rest
        timed = name == "hour" and all(re.search(r"\d", cell.text) for cell in rest)
        if not name or not rest or not (timed or 2 * sum(is_number(c) or is_switch(c) for c in rest) > len(rest)):
            return False
        if self._down:  # a unit may be called "A", or "Load"
            if len(self._down.fields) == 1:
                return not self._down.fields[0].cells
            return name in SERIES and (first.row > self._previous[0].row + 1 or len(row) > len(self._down.fields))
        return True

    @staticmethod
    def _is_record(block: Block, row: Line) -> bool:
        """Even without a number: a broken record must be refused, not passed over like a footnote."""
        width = len(filled([found.header for found in block.fields]))
        if width == 1:
            return len(filled(row)[0].text.split()) == 1
        return len(filled(row)) > max(width / 2, 1) and any(found.cells for found in block.fields)

    def _open_columns(self, row: Line) -> None:
        if self._down and [cell.text for cell in row] == [found.header.text for found in self._down.fields][: len(row)]:
            return  # the header again, as at the top of a new page
        fields = [Field(self._sheet, cell, interpret(cell.text, self._overrides)) for cell in row]
        self._down, self._along = Block(self._sheet, fields), None
        self.blocks.append(self._down)

    def _add_record(self, block: Block, row: Line) -> None:
        width = len(block.fields)
        if self._sheet.delimiter and (len(row) > width or (self._sheet.delimiter == " " and len(row) < width)):
            raise self._sheet.fault(
                row[-1],
                f"this row has {len(row)} cells, and the header in row {block.fields[0].header.row} has {width}, so "
                "they cannot be matched. Mend the row, or set --delimiter or --columns.",
            )
        for column in range(width, len(row)):  # a workbook may have data beyond its last header
            block.fields.append(Field(self._sheet, Cell("", block.fields[0].header.row, column + 1), Meaning("")))
            block.fields[-1].cells = [cell._replace(value="") for cell in block.fields[0].cells]
        for column, found in enumerate(block.fields):
            found.cells.append(cell_at(row, column))

    def _add_field_row(self, row: Line) -> None:
        header = filled(row)[0]
        cells = row[header.column :]
        if cells and is_measure(cells[0]) and not cells[0].blank:
            header, cells = with_measure(header, cells[0]), cells[1:]
        new = Field(self._sheet, header, self._meaning(header), cells, along=True)
        kinds = {
            found.meaning.field in SERIES
            for found in [*(self._along.fields if self._along else []), new]
            if found.meaning.field
        }
        renamed = self._names_above(cells)
        if not self._along or len(kinds) > 1 or renamed or (new.meaning.field == "name" and self._along.of("name")):
            names = [renamed] if renamed and new.meaning.field not in (*SERIES, "name") else []
            self._down, self._along = None, Block(self._sheet, names)
            self.blocks.append(self._along)
        self._along.fields.append(new)

    def _names_above(self, cells: Line) -> Field | None:
        """The units' names, if the row before is no field itself and has a label for each of these cells."""
        above = self._previous
        if not above or (self._along and self._along.fields[-1].header.row == above[0].row):
            return None
        shift = len(cells) + cells[0].column - 1 - len(above) if self._sheet.delimiter == " " else 0
        names = above[max(cells[0].column - 1 - shift, 0) :]
        if len(filled(names)) != len(cells) or (len(cells) == 1 and len(filled(above)) == 1 and above[0].value != ""):
            return None
        if self.loose and self.loose[-1] is above:
            self.loose.pop()
        return Field(self._sheet, Cell("unit", above[0].row, 1), Meaning("name"), names, along=True)
