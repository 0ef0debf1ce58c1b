"""Bringing a schedule's table, however it is laid out, to series with a cell for each hour."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Literal

from ucbench.problem.problem import Problem
from ucbench.problem.schedule import series_labels
from ucbench.tables.guessing.blocks import ends_in_its_sum
from ucbench.tables.guessing.labels import Misfit
from ucbench.tables.guessing.layout import as_grid, is_total, is_value, lone_table
from ucbench.tables.guessing.vocabulary import key_of, meaning_of
from ucbench.tables.reading.clock import numbered_order
from ucbench.tables.sheets.numbers import counts_up, is_number
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at, filled
from ucbench.text import spreadsheet

Hours = Literal["rows", "columns"]

_OUTPUT = re.compile(r"(p|pg|power|output|mw|dispatch|generation)\W*(mw\W*)?", re.IGNORECASE)
_NO_OUTPUT = re.compile("cost|fee|price|start|shut|reserve|fuel|emission|profit|revenue|demand|max|min|^$")


@dataclass(eq=False)
class Series:
    label: str
    cells: Line


@dataclass(eq=False)
class Layout:
    """One way to read a sheet: its series, each with a cell for every hour."""

    sheet: Sheet
    hours: Hours
    series: list[Series]
    named_hours: bool = False  # they have labels without a digit, as units do
    # Of a table with a row for each hour and unit: its header's row, the columns of hours and units, and of the values.
    header: int = 0
    keys: tuple[Series, ...] = ()
    output: Series | None = None

    @cached_property
    def by_label(self) -> dict[str, Series]:
        last_first = self.series[::-1]
        return {one.label.removeprefix("'"): one for one in last_first} | {one.label: one for one in last_first}


def layouts(sheet: Sheet, problem: Problem, hours: Hours) -> list[Layout]:
    if found := list(_long_forms(sheet, problem.shape[1])):
        return found
    labels, lines = _hour_lines(sheet, _grid(sheet, problem, hours), problem.shape[1])
    names = chain(problem.units, (f"on: {name}" for name in problem.units), *series_labels(problem).values())
    names_as_written = {spreadsheet(name).strip(): name for name in names} | {name: name for name in problem.units}
    labels = [names_as_written.get(label, label) for label in labels]
    series = [Series(label, list(cells)) for label, cells in zip(labels, zip(*lines, strict=True), strict=True)]
    series = [one for one in series if one.label or filled(one.cells)]
    if len(series) > problem.shape[0] and _are_hours(series[0]):
        return [Layout(sheet, hours, series[1:], not any(re.search(r"\d", cell.text) for cell in series[0].cells))]
    return [Layout(sheet, hours, series)]


def _are_hours(series: Series) -> bool:
    cells = series.cells
    return (
        counts_up(cells)
        or (not any(map(is_value, cells)) and bool(filled(cells)))
        or meaning_of(series.label).field == "hour"
    )


def _long_forms(sheet: Sheet, periods: int) -> Iterator[Layout]:
    """A row per hour and unit, as modelling tools write it: a layout for each column that may hold the outputs."""
    header, *records = sheet.rows
    columns = [Series(cell.text, [cell_at(record, k) for record in records]) for k, cell in enumerate(header)]
    hours, units = (
        next((one for one in columns if meaning_of(one.label).field == key), None) for key in ("hour", "name")
    )
    if not hours or not units or not records or len({cell.text for cell in units.cells}) == len(records) > periods:
        return
    values = [one for one in columns if one not in (hours, units) and any(map(is_value, one.cells))]
    values = [one for one in values if not _NO_OUTPUT.search(key_of(one.label))]
    distinct = list({cell.text: cell for cell in hours.cells}.values())
    ordered = [distinct[k] for k in numbered_order(distinct)]
    if len(ordered) == periods + 1 and ordered[0].text == "0":
        ordered.pop(0)  # the initial state
    if values and len(ordered) != periods:
        raise Misfit(f"it has {len(ordered)} hours")
    for output in [one for one in values if _OUTPUT.fullmatch(one.label)] or values:
        table: dict[str, dict[str, Cell]] = {}
        for hour, unit, cell in zip(hours.cells, units.cells, output.cells, strict=True):
            table.setdefault(unit.text, {})[hour.text] = cell
        series = [
            Series(unit, [cells.get(hour.text, hour._replace(value="")) for hour in ordered])
            for unit, cells in table.items()
        ]
        yield Layout(sheet, "rows", series, header=header[0].row, keys=(hours, units), output=output)


def _side_by_side(rows: list[Line]) -> list[Line]:
    """A wide table is printed in stacked parts, each with the same labels down its first column."""
    labels = [row[0].text for row in rows]
    height = labels.index(labels[1], 2) - 1 if len(labels) > 3 and labels[1] in labels[2:] else 0
    if height < 2 or is_number(rows[1][0]) or labels != labels[:height] * (len(labels) // height):
        return rows
    parts = [rows[first : first + height] for first in range(0, len(rows), height)]
    widths = [max(map(len, part)) for part in parts]
    return [
        [rows[k][0], *(cell_at(part[k], j) for part, width in zip(parts, widths, strict=True) for j in range(1, width))]
        for k in range(height)
    ]


def _grid(sheet: Sheet, problem: Problem, hours: Hours) -> list[Line]:
    """The sheet's table, turned so that each row is an hour."""
    if not (rows := lone_table(sheet, min(problem.shape))):
        raise Misfit("it holds no numbers")
    return as_grid(_side_by_side(rows), hours == "columns")


def _hour_lines(sheet: Sheet, grid: list[Line], periods: int) -> tuple[list[str], list[Line]]:
    """The columns' labels, and the line of each hour."""
    lines = [line for k, line in enumerate(grid) if not (k and is_total(filled(line)[0]))]
    labels = [""] * len(grid[0])
    while len(lines) > periods and (
        _mostly_text(lines[0])
        or _numbers_the_units(lines[0])
        or (len(lines) == periods + 1 and not is_number(lines[0][0]) and is_number(lines[1][0]))
    ):
        labels = [old or cell.text for old, cell in zip(labels, lines.pop(0), strict=True)]
    if len(lines) == periods + 1 and lines[0][0].text == "0" and counts_up([line[0] for line in lines]):
        lines.pop(0)  # the initial state
    if len(lines) == periods + 1 and not any(labels):
        columns = [list(cells) for cells in zip(*lines, strict=True) if all(map(is_number, cells))]
        if columns and all(ends_in_its_sum(sheet, cells) for cells in columns):
            lines.pop()
    if len(lines) != periods or _mostly_text(lines[0]):
        raise Misfit(f"it has {len(lines) - _mostly_text(lines[0])} hours")
    first = [filled(line)[0] for line in lines]
    found = [re.fullmatch(r"\D{0,5}(\d+)", cell.text) for cell in first]
    order = [int(match[1]) for match in found if match]
    if sorted(order) == list(range(1, periods + 1)) and periods > 3:
        lines = [line for _, line in sorted(zip(order, lines, strict=True), key=lambda pair: pair[0])]
    return labels, lines


def _mostly_text(line: Line) -> bool:
    cells = [cell for cell in line if not cell.blank]
    return 2 * sum(map(is_value, cells)) < len(cells)


def _numbers_the_units(line: Line) -> bool:
    return counts_up([cell for cell in line if is_number(cell)])
