"""A recipe's table, found on its sheet, and the values of its formulas."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from ucbench.errors import InputError, suggestion
from ucbench.tables.formula import END, Column, Combination, Formula, Span, columns_in
from ucbench.tables.recipe import UNDECIDED, Table
from ucbench.tables.sheets.numbers import is_percentage, is_switch, number, values_of
from ucbench.tables.sheets.opening import open_sheets
from ucbench.tables.sheets.sheet import Cell, Dialect, Line, Sheet

Opener = Callable[[Table], Sheet]
Kind = Literal["number", "switch", "percent", "factor"]  # which of on, off and 10% a cell may hold

_DELIMITERS = {".tsv": "tab", ".md": "|", ".tex": "&"}


def open_table(table: Table) -> Sheet:
    delimiter = table.delimiter or _DELIMITERS.get(Path(table.file).suffix.lower(), ",")
    dialect = Dialect(table.encoding or "utf-8", delimiter, table.decimal)
    sheet, *others = open_sheets(table.file, table.sheet, dialect)
    header = sheet.by_number.get(max(table.header, default=0), [])
    if sheet.delimiter and not table.delimiter and len(header) == 1 and (mark := re.search("[;\t]", header[0].text)):
        sheet = open_sheets(table.file, table.sheet, replace(dialect, delimiter=mark[0]))[0]
    if others:
        names = ", ".join(repr(one.name) for one in (sheet, *others))
        raise InputError(f"{table.file}: has several sheets, so the recipe must give one: {names}.")
    return sheet


class Entry(NamedTuple):
    """A value, and where it came from."""

    value: float | None
    label: str
    sheet: Sheet
    cell: Cell | None = None  # a constant has none

    def fault(self, complaint: str) -> InputError:
        return InputError(f"{self.sheet.place(self.cell) if self.cell else 'The recipe'}: {self.label} {complaint}")


class Located:
    def __init__(self, table: Table, sheet: Sheet, unnamed: str = "this value") -> None:
        self._unnamed = unnamed  # what errors call a cell of a column that has no header
        self.table, self.sheet, self._along = table, sheet, table.orientation == "columns"
        self._places, self._lines = sheet.extent[::-1] if self._along else sheet.extent
        self._found: dict[Column, Line] = {}
        self.records = self._within(table.rows or table.columns or ((max(table.header, default=0) + 1, END),))
        for header, wanted in table.where.items():
            self._keep(header, wanted)
        if not self.records:
            raise InputError(f"{sheet.source}: the recipe's table has no {table.orientation} with anything in them.")

    def has(self, column: Column, exactly: bool = False) -> bool:
        return isinstance(column.key, int) or bool(self._headed(column.key, exactly))

    def cells(self, column: Column) -> Line:
        """The column's cell in each record."""
        if column not in self._found:
            line, places = self._line(column), self._within(column.span) if column.span else self.records
            if len(places) != len(self.records):
                raise InputError(
                    f"{self.sheet.source}: column {column.key!r} is given {len(places)} values, "
                    f"in a table of {len(self.records)} records."
                )
            self._found[column] = [self.sheet.cell(place, line, self._along) for place in places]
        return self._found[column]

    def labels(self, formula: Formula, role: str) -> Line:
        """The cells of a field that holds names, not numbers."""
        if not isinstance(formula, Column):
            raise InputError(f"{self.sheet.source}: in the recipe, {role} should be a single column.")
        return self.cells(formula)

    def filled(self) -> list[int]:
        """The indices of the records that hold anything in the recipe's columns."""
        used = [column for formula in self.table.fields.values() for column in columns_in(formula) if self.has(column)]
        lines = list(map(self.cells, used))
        return [k for k in range(len(self.records)) if not lines or any(line[k].value != "" for line in lines)]

    def value(self, formula: Formula, index: int, kind: Kind, joined: "dict[Located, int] | None" = None) -> Entry:
        """The formula's value in one record. A header that this table lacks is sought in the `joined` tables."""
        if isinstance(formula, Combination):
            parts = [self.value(part, index, "factor", joined) for part in formula.parts]
            values = [part.value for part in parts if part.value is not None]
            if len(values) < len(parts):
                return next(part for part in parts if part.value is None)
            total = sum(values) if formula.operation == "sum" else math.prod(values)
            # To 15 digits, so that 0.45 × 260 is the 117 that a person would have typed.
            return min(parts, key=lambda part: part.cell is None)._replace(value=float(f"{total:.15g}"))
        if not isinstance(formula, Column):
            return Entry(formula, f"the constant {formula:g}", self.sheet)
        others = [other for other in joined or {} if other.has(formula, exactly=True)]
        if len(others) == 1 and others[0] is not self:
            return others[0].value(formula, (joined or {})[others[0]], kind)
        cell, label = self.cells(formula)[index], formula.key if isinstance(formula.key, str) else self._unnamed
        if (is_switch(cell) and kind not in ("switch", "factor")) or (
            is_percentage(cell) and kind in ("number", "switch")
        ):
            way = " For a share of another column, a recipe has { product = [...] }." if is_percentage(cell) else ""
            raise self.sheet.fault(cell, f"{label} should be a number, not {cell.text!r}.{way}")
        value = number(self.sheet, cell, label)
        return Entry(
            value and value / 100 if is_percentage(cell) and kind == "factor" else value, label, self.sheet, cell
        )

    def _within(self, span: Span) -> list[int]:
        for first, last in span:
            if (beyond := first if last == END else last) > self._places[-1]:
                size = f"{self._places[-1]} {self.table.orientation}"
                raise InputError(f"{self.sheet.source}: has {size}, and the recipe needs {beyond}.")
        places = self._places
        return [
            place for first, last in span for place in places[bisect_left(places, first) : bisect_right(places, last)]
        ]

    def _keep(self, header: str, wanted: list[str | float]) -> None:
        line = self._line(Column(header))
        cells = {place: self.sheet.cell(place, line, self._along) for place in self.records}
        for one in wanted:
            if not any(_is(cell, one) for cell in cells.values()):
                hint = suggestion(str(one), {cell.text for cell in cells.values()})
                raise InputError(f"{self.sheet.source}: no record has {one!r} under {header!r}.{hint}")
        self.records = [place for place, cell in cells.items() if any(_is(cell, one) for one in wanted)]

    def _headed(self, text: str, exactly: bool = False) -> list[int]:
        """The columns with this header. Letter case is ignored if none matches exactly, unless `exactly` is set."""
        headers = [self.sheet.labels(place, self._along) for place in self.table.header]
        if (lines := {line for labels in headers for line in labels.get(text, ())}) or exactly:
            return sorted(lines)
        return sorted(
            {k for labels in headers for key in labels if key.casefold() == text.casefold() for k in labels[key]}
        )

    def _line(self, column: Column) -> int:
        source, axis = self.sheet.source, "row" if self._along else "column"
        if column.axis not in (None, axis):
            raise InputError(f'{source}: with orientation = "{self.table.orientation}", a field is a {axis}.')
        if isinstance(column.key, int):
            if column.key not in self._lines:
                raise InputError(f"{source}: has no {axis} {column.key} with anything in it.")
            return column.key
        if len(lines := self._headed(column.key)) == 1:
            return lines[0]
        if lines:
            raise InputError(
                f"{source}: {column.key!r} heads several {axis}s. Give one, as in {{ {axis} = {lines[0]} }}."
            )
        if column.key == UNDECIDED:
            raise InputError(f'{source}: a field in the recipe is still "{UNDECIDED}". Say what it is.')
        headers = [text for place in self.table.header for text in self.sheet.labels(place, self._along)]
        hint = (
            suggestion(column.key, headers) if headers else " The recipe's `header` should say where the headers are."
        )
        raise InputError(f"{source}: has no header {column.key!r}.{hint}")


def _is(cell: Cell, wanted: str | float) -> bool:
    return cell.text == wanted if isinstance(wanted, str) else wanted in values_of(cell).values()
