"""A table as it was found on a sheet, and as a recipe names it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.tables.formula import Column, Formula, combined, span_of
from ucbench.tables.guessing.headers import is_measure
from ucbench.tables.guessing.measures import scale_of
from ucbench.tables.guessing.vocabulary import MARK, SERIES, Meaning
from ucbench.tables.reading.parts import RATIOS
from ucbench.tables.recipe import UNDECIDED, Table
from ucbench.tables.sheets.notation import preferred
from ucbench.tables.sheets.numbers import counts_up, is_number, is_percentage, values_of
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, filled

_HEADER_ROWS = 3  # at most
_MOST_LISTED = 24


@dataclass(eq=False)
class Field:
    """A column or, if it lies `along` the sheet, a row."""

    sheet: Sheet
    header: Cell
    meaning: Meaning
    cells: Line = field(default_factory=list)
    along: bool = False
    in_doubt: bool = False  # a question has been asked about it
    to_hourly: float = 1  # the factor for a column that counts by the period

    @property
    def title(self) -> str:
        return repr(self.header.text) if self.label else f"{'row' if self.along else 'column'} {self.line}"

    @property
    def remark(self) -> str:
        return self.sheet.remarks.get(self.header.text, "")

    @property
    def line(self) -> int:
        return self.header.row if self.along else self.header.column

    @property
    def key(self) -> str:
        """The recipe's field. A cost term goes by its letter until it has a role."""
        name, detail = self.meaning.field, self.meaning.detail
        if name.startswith("renewable"):
            return f"renewable_{'min' if name == 'renewable_min' else 'max'}: {detail or self.header.text}"
        return f"term {detail}" if name == "term" else name

    @property
    def _header_places(self) -> Sequence[int]:
        row = self.header.row
        return [self.header.column] if self.along else range(max(row - _HEADER_ROWS + 1, 1), row + 1)

    @cached_property
    def label(self) -> Cell | None:
        """The sheet's cell that heads this field. In a header of several rows, the first that is not a measure."""
        above = filled([self.sheet.cell(place, self.line, self.along) for place in self._header_places])
        found = [cell for cell in above if cell.text.partition("(")[0].strip() in self.header.text]
        first = self.cells[0][1:] if self.cells else None
        return min((cell for cell in found if cell[1:] != first), key=is_measure, default=None)

    @property
    def column(self) -> Column:
        """How a recipe refers to this field: by its header if that is unique, and else by its number."""
        headers = [self.sheet.labels(place, self.along) for place in self._header_places]
        if self.label and {line for labels in headers for line in labels.get(self.label.text, ())} == {self.line}:
            return Column(self.label.text)
        return Column(self.line, "row" if self.along else "column")

    @property
    def scale(self) -> float | None:
        if self.meaning.field in RATIOS and self.meaning.unit == "%" and any(map(is_percentage, self.cells)):
            return 1.0  # the cells say it too
        scale = scale_of(self.meaning.field, self.meaning.unit)
        return scale and scale * self.to_hourly

    @property
    def holds_numbers(self) -> bool:
        cells = [cell for cell in self.cells if not cell.blank]
        return 2 * sum(bool(values_of(cell)) for cell in cells) > len(cells)

    @property
    def is_index(self) -> bool:
        return len(cells := filled(self.cells)) > 1 and counts_up(cells)

    @property
    def glimpse(self) -> str:
        return glimpse(self.cells)

    def __str__(self) -> str:
        return f"{self.title} ({self.glimpse})"


@dataclass(eq=False)
class Block:
    """One table. All its fields have a cell for each of its records."""

    sheet: Sheet
    fields: list[Field]
    kind: str = ""  # of a part's table, as a recipe calls it

    @property
    def is_marked(self) -> bool:
        """Whether it is a table of ucbench's own workbook, whose headers need no guessing."""
        return any(found.header.text.startswith(MARK) for found in self.fields)

    @property
    def account(self) -> str:
        """How each column is understood, unless its header is the field's own name."""
        told = []
        for found in self.fields:
            text, factor = found.header.text, "" if found.scale in (1, None) else f" (× {found.scale:g})"
            is_plain = found.label and (found.key in (text, text.partition(" (")[0]) or text.startswith(MARK))
            if found.meaning.field not in ("", "ignore") and (factor or not is_plain):
                told.append(f"{found.title} = {found.meaning.field}{factor}")
        if len(told) > _MOST_LISTED:
            told[_MOST_LISTED:] = ["…"]
        ignored = ", ".join(found.title for found in self.of("", "ignore") if filled(found.cells))
        return (", ".join(told) or "read as headed") + (f"; ignored {ignored}" if ignored else "")

    def of(self, *names: str) -> list[Field]:
        return [found for found in self.fields if found.meaning.field in names]

    @property
    def unit_data(self) -> list[Field]:
        return [found for found in self.fields if found.meaning.field not in ("", "ignore", "name", "bus", *SERIES)]

    @property
    def unread(self) -> list[Field]:
        """The columns of numbers that have no meaning yet, except those that only count 1, 2, 3."""
        return [found for found in self.of("") if found.holds_numbers and not found.is_index]


def glimpse(cells: Line) -> str:
    texts = [cell.text[:20] for cell in filled(cells[:200])[:4]]
    separator = "; " if any("," in text for text in texts) else ", "
    return separator.join([*texts[:3], "…"] if len(texts) > 3 else texts)


def peek(sheet: Sheet, cells: Line) -> Floats:
    """The values, for judging them: NaN where there is none, and nothing is refused."""
    mark = sheet.decimal or ("," if sheet.decimal_marks == {","} else ".")
    options = [values_of(cell) for cell in cells]
    values = np.array([found.get(mark, preferred(found)) for found in options], float)  # None becomes NaN
    return np.where(np.abs(values) < 1e15, values, np.nan)


def ends_in_its_sum(sheet: Sheet, cells: Line) -> bool:
    values = peek(sheet, cells)
    return bool(np.isclose(values[-1], np.nansum(values[:-1]), rtol=1e-3))


def places_of(cells: Sequence[Cell], along: bool) -> list[int]:
    return [cell.column if along else cell.row for cell in cells]


def column_at(found: Field, kept: list[int], first: Field) -> Column:
    """The field's column, with its own range of records if that differs from the range of `first`."""
    own, records = (places_of([one.cells[k] for k in kept], one.along) for one in (found, first))
    return found.column if own == records else Column(found.line, "row" if found.along else "column", span_of(own))


def by_key(fields: list[Field]) -> dict[str, list[Field]]:
    groups: dict[str, list[Field]] = {}
    for found in fields:
        groups.setdefault(found.key, []).append(found)
    return groups


def sum_of(fields: list[Field]) -> Formula:
    """The formula that adds these columns up, in MW, hours and plain money."""
    if any(found.in_doubt for found in fields):
        return Column(UNDECIDED)
    return combined("sum", *(combined("product", found.column, found.scale or 1.0) for found in fields))


def set_fields(table: Table, block: Block, columns: dict[str, list[Field]]) -> None:
    """Add these sums of columns to a recipe's table, with remarks on them and on the columns that are not read."""
    for key, fields in columns.items():
        table.fields[key] = sum_of(fields)
        is_plain = table.fields[key] == fields[0].column
        table._remarks[key] = fields[0].glimpse if is_plain else " + ".join(map(str, fields))
    table._unread = [str(found) for found in block.of("", "ignore", "term") if filled(found.cells)]


def is_text(found: Field) -> bool:
    return bool(cells := filled(found.cells)) and not any(map(is_number, cells))
