"""Joining a header of several rows into one: measures beneath the names, or a group's title above them."""

import re
from collections.abc import Callable

from ucbench.tables.guessing.vocabulary import meaning_of
from ucbench.tables.reading.clock import time_of
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at, filled

_MEASURE = re.compile(
    r"[(\[].*[)\]]|[kMG]?(W|Wh|VA)(/h|/min)?|p\.?u\.?|h|hrs?|hours?|min|%|-|[$€£].*|.*/(MW|h).*", re.IGNORECASE
)
_WITH_MEASURE = re.compile(r"(.*?)\s*([(\[].*[)\]])?", re.DOTALL)


def is_measure(cell: Cell) -> bool:
    return bool(_MEASURE.fullmatch(cell.text))


def with_measure(name: Cell, measure: Cell) -> Cell:
    return name if measure.blank else name._replace(value=f"{name.text} ({measure.text.strip('()[]')})")


def joined_rows(sheet: Sheet, known: Callable[[str], bool]) -> list[Line]:
    """The sheet's rows, with each run of header rows right above the numbers as one."""
    rows: list[Line] = []
    for row in sheet.rows:
        if not rows and len(sheet.rows) > 2 and [cell.text for cell in row[1:]] == ["0"] and _heads_a_series(sheet):
            row = [row[0], row[1]._replace(value="series")]
        while any(map(is_number, row)) and len(rows) > 1 and _belong_together(sheet, rows[-2], rows[-1]):
            if known(row[0].text) and any(meaning_of(one[0].text).field == "bus" for one in rows[-2:]):
                break  # a table on its side, with a row of buses' names
            rows[-2:] = [_join(rows[-2], rows[-1], known)]
        rows.append(row)
    return rows


def _heads_a_series(sheet: Sheet) -> bool:
    """pandas writes the header 0 above a series without a name."""
    return time_of(sheet.rows[0][0]) is None and time_of(sheet.rows[1][0]) is not None


def _belong_together(sheet: Sheet, upper: Line, lower: Line) -> bool:
    if (
        any(map(is_number, upper + lower))
        or (sheet.delimiter == "|" and lower[0].row in sheet.starts)
        or lower[0].row > upper[0].row + 1
    ):
        return False
    aligned = sheet.delimiter != " " or len(upper) == len(lower)
    return aligned and (len(filled(upper)) > 1 or all(map(is_measure, filled(lower))))


def _join(upper: Line, lower: Line, known: Callable[[str], bool]) -> Line:
    joined, group = [], ""
    for column in range(max(len(upper), len(lower))):
        top, bottom = cell_at(upper, column), cell_at(lower, column)
        group = top.text or group  # a merged cell has its text in its first column
        (title, title_measure), (name, measure) = _split(group), _split(bottom.text)
        measure = measure or title_measure
        readings = [f"{title} {name} {measure}", f"{name} {title} {measure}"] if name else []
        if bottom.blank:
            readings = [top.text]
        elif is_measure(bottom) and top.text and not (bottom.text.casefold() == "hour" and not known(top.text)):
            readings.append(with_measure(top, bottom).text)
        else:
            readings += [f"{name} {measure}", f"{title} {name} {measure}"]
        text = next((reading for reading in readings if known(reading.strip())), readings[-1])
        joined.append(Cell(text.strip(), lower[0].row, column + 1))
    return joined


def _split(header: str) -> tuple[str, str]:
    match = _WITH_MEASURE.fullmatch(header)
    assert match
    return match[1], match[2] or ""
