"""Bringing a schedule's table, however it is laid out, to one line per hour."""

import re
from typing import Literal

import numpy as np

from ucbench.formats.tables.layout import is_total
from ucbench.formats.tables.numbers import counts_up, is_number, is_switch
from ucbench.formats.tables.sheet import Cell, Line, Sheet, cell_at, filled
from ucbench.formats.tables.vocabulary import meaning_of
from ucbench.problem.problem import Problem

Hours = Literal["rows", "columns"]

DASHES = ("-", "–", "—")
_OUTPUT = re.compile(r"(p|pg|power|output|mw|dispatch|generation)\W*(mw\W*)?", re.IGNORECASE)


class Misfit(Exception):
    """The table is not this case's schedule when read this way round."""


def hour_lines(sheet: Sheet, problem: Problem, hours: Hours) -> tuple[list[str], list[Line]]:
    """The labels of the series, and the line of each hour."""
    return _hour_lines(_grid(sheet, problem, hours), problem.shape[1])


def _from_long_form(sheet: Sheet) -> list[Line] | None:
    """A row per hour and unit, as modelling tools write it, becomes a row per hour."""
    header, *records = sheet.rows
    fields = [meaning_of(cell.text).field for cell in header]
    values = [k for k, cell in enumerate(header) if _OUTPUT.fullmatch(cell.text)] or [
        k for k, field in enumerate(fields) if field not in ("hour", "name") and header[k].text
    ]
    if "hour" not in fields or "name" not in fields or len(values) != 1:
        return None
    table: dict[str, dict[str, Cell]] = {}
    for record in records:
        hour, unit = (cell_at(record, fields.index(field)) for field in ("hour", "name"))
        if (
            table.setdefault(hour.text, {"": hour}).setdefault(unit.text, cell := cell_at(record, values[0]))
            is not cell
        ):
            raise sheet.fault(cell, f"unit {unit.text!r} is given twice for hour {hour.text}.")
    labels = list(dict.fromkeys(unit for line in table.values() for unit in line))
    lines = [[line.get(label, line[""]._replace(value="")) for label in labels] for line in table.values()]
    return [[header[0]._replace(value=label or "hour") for label in labels], *lines]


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
    """Without titles and footnotes, rectangular, and with an hour in each row."""
    rows = [_split_bits(row, problem.shape) for row in _from_long_form(sheet) or sheet.rows]
    width = max(map(len, rows))
    body = [k for k, row in enumerate(rows) if _is_data(row, min(width, *problem.shape))]
    if not body:
        raise Misfit("it holds no numbers")
    above = [row for row in rows[: body[0]] if len(filled(row)) >= min(width / 2, *problem.shape)]
    above = [row for row in above if len({cell.text for cell in filled(row)}) > 1 or len(above) == 1][-1:]
    rows = above + rows[body[0] : body[-1] + 1]
    if sheet.delimiter == " " and len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1:
        rows[0] = [Cell("", rows[0][0].row, 0), *rows[0]]  # an empty corner leaves no trace between spaces
    if sheet.delimiter == " " and (ragged := [row for row in rows[1:-1] if len(row) != len(rows[-2])]):
        raise sheet.fault(ragged[0][-1], f"this row has {len(ragged[0])} cells and others {len(rows[-2])}.")
    rows = _side_by_side(rows)
    width = max(map(len, rows))
    grid = [[cell_at(row, k) for k in range(width)] for row in rows]
    return grid if hours == "rows" else [list(line) for line in zip(*grid, strict=True) if filled(list(line))]


def _is_data(row: Line, least_width: int) -> bool:
    values = sum(is_value(cell) or cell.text in DASHES for cell in row)
    return any(map(is_value, row)) and (2 * values >= least_width or is_number(row[0]) or values > 1)


def _split_bits(row: Line, shape: tuple[int, int]) -> Line:
    """Papers print a commitment as 1100011."""
    cells = []
    for cell in row:
        packed = (
            isinstance(cell.value, str) and len(cell.text) in shape and len(cell.text) > 4 and not cell.text.strip("01")
        )
        cells += [cell._replace(value=bit) for bit in cell.text] if packed and len(filled(row)) <= 3 else [cell]
    return cells


def is_value(cell: Cell) -> bool:
    return is_number(cell) or is_switch(cell)


def _hour_lines(grid: list[Line], periods: int) -> tuple[list[str], list[Line]]:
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
    if len(lines) == periods + 1 and not any(labels) and _sums_the_others(lines):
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


def _sums_the_others(lines: list[Line]) -> bool:
    pairs = [(cells[-1], cells[:-1]) for cells in zip(*lines, strict=True) if all(map(is_number, cells))]
    try:
        return bool(pairs) and all(
            np.isclose(float(total.text), sum(float(c.text) for c in rest), rtol=1e-3) for total, rest in pairs
        )
    except ValueError:
        return False
