"""A grid of cells that know where they came from."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ucbench.errors import InputError
from ucbench.formats.tables.notation import decimal_mark

_BLANK = re.compile(r"[-–—]*|n/?a", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What the user has said about a file's form. Whatever is None is found out from the file."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None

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
    source: str  # the file, and in a workbook the sheet
    name: str
    rows: list[Line] = field(repr=False)  # none is empty, and each begins in column 1
    delimiter: str | None = None  # None in a workbook
    decimal: str | None = None  # as the user gave it

    def place(self, cell: Cell) -> str:
        return f"{self.source}, row {cell.row}, column {cell.column}"

    def fault(self, cell: Cell, complaint: str) -> InputError:
        return InputError(f"{self.place(cell)}: {complaint}")

    @cached_property
    def decimal_marks(self) -> set[str]:
        """Those that the sheet's unambiguous numbers use."""
        texts = {cell.value for row in self.rows for cell in row if isinstance(cell.value, str)}
        return {mark for text in texts if ("." in text or "," in text) and (mark := decimal_mark(text))}


def cell_at(row: Line, index: int) -> Cell:
    """A row that ends early has blank cells beyond."""
    return row[index] if index < len(row) else Cell("", row[0].row, index + 1)


def filled(row: Line) -> Line:
    return [cell for cell in row if cell.value != ""]


def make_row(values: list[str | float], number: int) -> Line:
    cleaned = [value.strip().strip("\u200b\ufeff") if isinstance(value, str) else value for value in values]
    while cleaned and cleaned[-1] == "":
        cleaned.pop()
    return [Cell(value, number, column) for column, value in enumerate(cleaned, start=1)]
