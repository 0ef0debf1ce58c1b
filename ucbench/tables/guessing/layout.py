"""Finding the tables in a sheet: fields down the columns, fields along the rows, or no header at all."""

import logging
import re
from collections.abc import Mapping

from ucbench.tables.guessing.blocks import Block, Field
from ucbench.tables.guessing.headers import is_measure, joined_rows, with_measure
from ucbench.tables.guessing.measures import measure_of
from ucbench.tables.guessing.vocabulary import MARK, SERIES, Meaning, key_of, meaning_of
from ucbench.tables.recipe import PART_TABLES
from ucbench.tables.sheets.numbers import is_broken, is_number, is_percentage, is_switch, values_of
from ucbench.tables.sheets.sheet import DASHES, Cell, Line, Sheet, cell_at, filled

log = logging.getLogger("ucbench")

Overrides = Mapping[str, str]  # from a header's key to the name of its meaning

_TOTAL = re.compile(r"(grand |system )?(totals?|sum|average|mean|all (units|generators|plants))\b.*", re.IGNORECASE)
# Any one of these sets of fields makes a table a part's.
_SIGNS = {
    "lines": [{"from", "to", field} for field in ("reactance", "limit")],
    "storage": [{field} for field in ("charge_limit", "discharge_limit", "charge_efficiency", "discharge_efficiency")],
    "buses": [{"name", "share"}],
    "places": [{"name", "bus"}],
}


def interpret(header: str, overrides: Overrides, kind: str = "") -> Meaning:
    meaning = meaning_of(header, kind)
    chosen = overrides.get(key_of(header)) or overrides.get(key_of(re.split(r"[(\[]", header)[0]))
    if chosen is None or not key_of(header):
        return meaning
    said = meaning_of(chosen, "" if chosen == "ignore" or (kind == "samples" and chosen.startswith("demand")) else kind)
    if not said.field:  # it is meant for a table of another kind
        return meaning
    return said._replace(unit=said.unit or (meaning.unit if measure_of(said.field) else ""), said=True)


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(cell.text))


def _is_comment(sheet: Sheet, cell: Cell) -> bool:
    return sheet.delimiter is not None and bool(re.match(r"#(?!\d)|//", cell.text)) and not is_broken(cell)


def kind_of(header: Line, overrides: Overrides) -> str:
    """The part whose table has these headers, if any."""
    texts = [cell.text for cell in filled(header)]
    if any(is_number(cell) or is_percentage(cell) for cell in header) or not texts:
        return ""
    if texts[0].startswith(MARK) and texts[0].removeprefix(MARK) in PART_TABLES:
        return texts[0].removeprefix(MARK)
    usual = {interpret(text, overrides).field for text in texts}
    for kind, signs in _SIGNS.items():
        fields = {interpret(text, overrides, kind).field for text in texts}
        is_bare = usual <= {"", "ignore", "name", "bus", *(["demand"] if "bus" in usual else [])}
        if "hour" not in usual and any(sign <= fields for sign in signs) and (is_bare or kind in ("lines", "storage")):
            return kind
    return ""


def as_grid(rows: list[Line], turned: bool) -> list[Line]:
    """Rectangular, and without empty columns if they become its rows."""
    width = max(map(len, rows))
    grid = [[cell_at(row, k) for k in range(width)] for row in rows]
    return [list(line) for line in zip(*grid, strict=True) if filled(list(line))] if turned else grid


def lone_table(sheet: Sheet, least_width: int) -> list[Line]:
    """Where the headers are free text: the rows without titles, comments, footnotes and repeated headers."""
    rows = sheet.rows[:1] + [row for row in sheet.rows[1:] if any(map(is_value, row)) or not _is_comment(sheet, row[0])]
    width = max(map(len, rows))
    if not (body := [k for k, row in enumerate(rows) if _is_data(row, min(width, least_width))]):
        return []
    above = [row for row in rows[: body[0]] if len(filled(row)) >= min(width / 2, least_width)]
    above = [row for row in above if len({cell.text for cell in filled(row)}) > 1 or len(above) == 1][-1:]
    repeats = [[cell.text for cell in row] for row in above]
    rows = above + [row for row in rows[body[0] : body[-1] + 1] if [cell.text for cell in row] not in repeats]
    if sheet.delimiter == " " and len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1:
        rows[0] = [Cell("", rows[0][0].row, 0), *rows[0]]  # an empty corner leaves no trace between spaces
    if sheet.delimiter == " " and (ragged := [row for row in rows[1:-1] if len(row) != len(rows[-2])]):
        raise sheet.fault(ragged[0][-1], f"this row has {len(ragged[0])} cells and others {len(rows[-2])}.")
    return rows


def _is_data(row: Line, least_width: int) -> bool:
    if row[1:] and all(map(is_broken, row[1:])):
        return True  # a broken record, which must not pass for a footnote
    values = sum(is_value(cell) or is_percentage(cell) or cell.text in DASHES for cell in row)
    return any(map(values_of, row)) and (2 * values >= least_width or is_number(row[0]) or values > 1)


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_switch(cell)


def find_blocks(sheet: Sheet, overrides: Overrides) -> tuple[list[Block], list[Line]]:
    """The labelled tables, and the rows of numbers that belong to none."""
    kinds = {kind_of(row, overrides) for row in sheet.rows}
    wide = [row for row in sheet.rows if len(filled(row)) > 1]
    if kinds == {""} and (kind := kind_of([row[0] for row in wide], overrides)):  # a part's table on its side
        grid = as_grid(wide, False)
        fields = [Field(sheet, top, interpret(top.text, overrides, kind), rest, True) for top, *rest in grid]
        return [Block(sheet, fields, kind)], []
    finder = _Finder(sheet, overrides)
    rows = joined_rows(sheet, lambda header: any(interpret(header, overrides, kind).field for kind in kinds))
    for row in sheet.rows if "places" in kinds else rows:  # records without numbers would pass for a header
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
        self._is_on_its_side = any(self._meaning(row[0]).field == "p_max" and is_number(row[-1]) for row in sheet.rows)

    def take(self, row: Line) -> None:
        if any(self._previous and self._previous[0].row < start <= row[0].row for start in self._sheet.starts):
            self._down, self._along, self._previous = None, None, []
        self._assign_to_a_table(row)
        self._previous = row

    def _assign_to_a_table(self, row: Line) -> None:
        first, has_numbers = filled(row)[0], any(map(is_number, row))
        kind = kind_of(row, self._overrides)
        if _is_comment(self._sheet, first) and not (kind or self._is_header(row)):
            log.warning("%s, row %d: passed over, as a comment.", self._sheet.source, first.row)
        elif self._down and (self._down.is_marked or (not kind and self._continues_a_part(self._down, row))):
            self._add_record(self._down, row)
        elif kind:
            self._open_columns(row, kind)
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

    def _meaning(self, cell: Cell) -> Meaning:
        return Meaning("") if is_number(cell) or cell.value == "" else interpret(cell.text, self._overrides)

    def _continues_a_part(self, block: Block, row: Line) -> bool:
        """Its buses may be called A and B, which would otherwise make the row a header of cost terms."""
        is_next = row[0].row == self._previous[0].row + 1 and len(filled(row)) > 1
        has_values = any(values_of(cell) or is_broken(cell) for cell in row)
        return bool(block.kind) and is_next and (block.kind == "places" or has_values)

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
        is_labels = name == "hour" and all(re.search(r"\d", cell.text) for cell in rest)
        is_labels = is_labels or (
            name == "bus" and not self._down and len(row) == len(self._previous) and self._is_on_its_side
        )
        if not name or not rest or not (is_labels or 2 * sum(map(is_value, rest)) > len(rest)):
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
        return len(filled(row)) > max(width / 2, 1) and (bool(block.kind) or any(found.cells for found in block.fields))

    def _open_columns(self, row: Line, kind: str = "") -> None:
        if self._down and [cell.text for cell in row] == [found.header.text for found in self._down.fields][: len(row)]:
            return  # the header again, as at the top of a new page
        fields = [Field(self._sheet, cell, interpret(cell.text, self._overrides, kind)) for cell in row]
        self._down, self._along = Block(self._sheet, fields, kind), None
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
        fields = [*self._along.fields, new] if self._along else [new]
        kinds = {found.meaning.field in SERIES for found in fields if found.meaning.field}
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
