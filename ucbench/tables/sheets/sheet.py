"""A grid of cells that know where they came from."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ucbench.errors import InputError
from ucbench.tables.sheets.notation import readings

DASHES = ("-", "–", "—")
_BLANK = re.compile(r"[-–—]*|n/?a", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What the user has said about a file's form. Whatever is None is found out from the file."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    if_unclear: str | None = None  # the encoding to try where a file leaves it in doubt

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is . or , and not {self.decimal!r}.")


class Cell(NamedTuple):
    value: str | float  # text is stripped; a workbook's numbers arrive as floats
    row: int  # from 1
    column: int

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else repr(self.value).removesuffix(".0")

    @property
    def blank(self) -> bool:
        return isinstance(self.value, str) and bool(_BLANK.fullmatch(self.value))


Line = list[Cell]


@dataclass(eq=False)
class Sheet:
    file: str
    name: str | None  # None if the file is all one
    rows: list[Line] = field(repr=False)  # none is empty, and each begins in column 1
    delimiter: str | None = None  # None but in text
    decimal: str | None = None  # as the user gave it
    encoding: str | None = None  # None for Unicode
    starts: Set[int] = frozenset()  # the rows at which its markup begins a table
    code: Mapping[str, str] | None = None  # in MATLAB's data, by variable: what sets it and is not read
    remarks: Mapping[str, str] = field(default_factory=dict)  # by header: the comment beside a script's vector
    _labels: dict[tuple[int, bool], dict[str, list[int]]] = field(default_factory=dict, init=False, repr=False)

    @property
    def source(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {self.name!r}"

    @property
    def title(self) -> str:
        return re.split(r"[/\\]", self.file)[-1].rsplit(".", 1)[0] if self.name is None else self.name

    @property
    def pick(self) -> str:
        """How a command line names it."""
        return self.file if self.name is None else f"{self.file}:{self.name}"

    @cached_property
    def by_number(self) -> dict[int, Line]:
        return {row[0].row: row for row in self.rows}

    @cached_property
    def extent(self) -> tuple[list[int], list[int]]:
        """The numbers of its rows, and of its columns."""
        return list(self.by_number), list(range(1, max(map(len, self.rows)) + 1))

    def cell(self, place: int, line: int, along: bool) -> Cell:
        """Of the record at `place`, in a column or, `along` the sheet, a row."""
        row, column = (line, place) if along else (place, line)
        return cell_at(self.by_number[row], column - 1) if row in self.by_number else Cell("", row, column)

    def labels(self, place: int, down: bool) -> dict[str, list[int]]:
        """Where each text is in that row or, with `down`, in that column."""
        if (place, down) not in self._labels:
            found = self._labels[place, down] = {}
            for cell in filled([self.cell(place, line, down) for line in self.extent[0 if down else 1]]):
                found.setdefault(cell.text, []).append(cell.row if down else cell.column)
        return self._labels[place, down]

    def place(self, cell: Cell) -> str:
        return f"{self.source}, row {cell.row}, column {cell.column}"

    def fault(self, cell: Cell, complaint: str) -> InputError:
        return InputError(f"{self.place(cell)}: {complaint}")

    @cached_property
    def notes(self) -> list[str]:
        """Titles and footnotes: the texts that have a row to themselves."""
        lone = (cells[0].value for row in self.rows if len(cells := filled(row)) == 1)
        return [text for text in lone if isinstance(text, str) and len(text.split()) > 2]

    @cached_property
    def decimal_marks(self) -> set[str]:
        """Those that the sheet's unambiguous numbers use."""
        texts = {cell.value for row in self.rows for cell in row if isinstance(cell.value, str)}
        options = (readings(text) for text in texts if "." in text or "," in text)
        return {mark for marks in options if len(marks) == 1 for mark in marks}


def cell_at(row: Line, index: int) -> Cell:
    """A row that ends early has blank cells beyond."""
    return row[index] if index < len(row) else Cell("", row[0].row, index + 1)


def filled(row: Line) -> Line:
    return [cell for cell in row if cell.value != ""]


def make_row(values: Iterable[str | float], number: int) -> Line:
    cleaned = [value.strip().strip("\u200b\ufeff") if isinstance(value, str) else value for value in values]
    while cleaned and cleaned[-1] == "":
        cleaned.pop()
    return [Cell(value, number, column) for column, value in enumerate(cleaned, start=1)]


def make_rows(grid: Iterable[Iterable[str | float]]) -> list[Line]:
    return [row for number, values in enumerate(grid, start=1) if (row := make_row(values, number))]


def unpacked(sheet: Sheet, lengths: tuple[int, int]) -> Sheet:
    """Papers print a commitment as 1100011. Where that has one of these lengths, each digit becomes a cell."""

    def digits(cell: Cell, row: Line) -> list[str | float]:
        is_bits = isinstance(cell.value, str) and len(cell.text) > 4 and not cell.text.strip("01")
        return [*cell.text] if is_bits and len(cell.text) in lengths and len(filled(row)) <= 3 else [cell.value]

    rows = [make_row([value for cell in row for value in digits(cell, row)], row[0].row) for row in sheet.rows]
    return sheet if rows == sheet.rows else replace(sheet, rows=rows)
