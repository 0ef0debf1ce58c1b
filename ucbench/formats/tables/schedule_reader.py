"""A schedule from a paper's table: MW or 0/1, hours down or across, with or without labels and extras."""

import logging
import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.tables.layout import is_total
from ucbench.formats.tables.numbers import counts_up, is_number, is_switch, numbers
from ucbench.formats.tables.sheet import Cell, Line, Sheet, cell_at, filled
from ucbench.formats.tables.vocabulary import key_of, meaning_of
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule

log = logging.getLogger("ucbench")

Hours = Literal["rows", "columns"]

_EXTRA = re.compile(
    "cost|total|sum|demand|load|reserve|error|fuel|start|shut|loss|emission|hour|time|generation|lambda"
)
_DASHES = ("-", "–", "—")
_UNIT_NUMBER = re.compile(r"(?:unit|gen|generator|u|g|p|pg|tu|no)?0*(\d+)(?:mw)?")


class _Misfit(Exception):
    """The table is not this case's schedule when read this way round."""


@dataclass
class _Reading:
    sheet: Sheet
    hours: Hours
    labelled: bool
    values: Floats  # (units, periods)
    renewable: Floats | None
    idling: dict[int, Floats]  # by unit: when it is on, for a unit that can run at 0 MW
    notes: list[str] = field(default_factory=list)


def schedule_from_sheets(problem: Problem, sheets: list[Sheet], hours: Hours | None) -> Schedule | Bools:
    """A schedule, or only a commitment if the table holds nothing but 0 and 1."""
    readings, misfits = [], []
    ways: list[Hours] = [hours] if hours else ["rows", "columns"]
    for sheet in sheets:
        for way in ways:
            try:
                readings.append(_read(problem, sheet, way))
            except _Misfit as misfit:
                misfits.append(f"with hours as {way}, {misfit}")
    if not readings:
        size = f"{problem.shape[0]} units and {problem.shape[1]} hours"
        raise InputError(f"{sheets[0].source}: is no schedule for {size}: {'; '.join(misfits[:2])}.")
    for prefer in (lambda r: r.labelled, lambda r: _meets_demand(problem, r.values)):
        readings = [reading for reading in readings if prefer(reading)] or readings
    reading, *others = readings
    for other in others:
        if not np.array_equal(other.values, reading.values):
            how = "--hours rows or --hours columns" if other.sheet is reading.sheet else "FILE:SHEET"
            raise InputError(f"{other.sheet.source}: the schedule can be read in more than one way. Pick with {how}.")

    switches = np.isin(reading.values, (0, 1)).all() and not _meets_demand(problem, reading.values)
    kind = "0 and 1, which are dispatched optimally" if switches else "MW"
    log.warning(
        "%s: read as %s, with hours as %s. %s", reading.sheet.source, kind, reading.hours, " ".join(reading.notes)
    )
    on: Bools = reading.values != 0
    if switches:
        return on
    for unit, states in reading.idling.items():
        on[unit] = states != 0
    if not reading.idling and ((problem.p_min == 0)[:, None] & ~on).any():
        log.warning("A unit at 0 MW counts as off, even if it can idle. A column 'on: NAME' of 0 and 1 overrides that.")
    return make_schedule(problem, on, reading.values, reading.renewable)


def _read(problem: Problem, sheet: Sheet, hours: Hours) -> _Reading:
    units, periods = problem.shape
    labels, lines = _hour_lines(_grid(sheet, problem, hours), periods)
    columns = [(label, list(cells)) for label, cells in zip(labels, zip(*lines, strict=True), strict=True)]
    columns = [(label, cells) for label, cells in columns if label or filled(cells)]
    if len(columns) > units and _are_hours(columns[0][1], columns[0][0]):
        columns = columns[1:]
    by_label = {label.removeprefix("'"): cells for label, cells in reversed(columns)} | dict(reversed(columns))
    picked = _by_name(problem, by_label)
    labelled = picked is not None
    if picked is None:
        picked = _by_position(problem, sheet, columns)

    _refuse_holes(sheet, picked)

    def read(cells: Line) -> Floats:
        return np.array([value or 0.0 for value in numbers(sheet, cells, "an output", switches=True)])

    plants = [by_label.get(f"renewable: {name}") or by_label.get(name) for name in problem.renewables]
    if len(columns) == units + len(plants) and not any(label for label, _ in columns):
        plants = [cells for _, cells in columns[units:]]
    given = [cells for cells in plants if cells]
    renewable = np.array(list(map(read, given))) if given and len(given) == len(plants) else None
    flags = {k: cells for k, name in enumerate(problem.units) if (cells := by_label.get(f"on: {name}"))}
    reading = _Reading(
        sheet, hours, labelled, np.array(list(map(read, picked))), renewable, {k: read(c) for k, c in flags.items()}
    )

    used = set(map(id, [*picked, *flags.values(), *(given if renewable is not None else [])]))
    unread = [repr(label or sheet.place(cells[0])) for label, cells in columns if id(cells) not in used]
    reading.notes += ["Units are taken in the case's order."] * (not labelled)
    reading.notes += ["Empty cells count as 0."] * any(cell.blank for cells in picked for cell in cells)
    reading.notes += ["Renewables supply what the units leave."] * bool(plants and renewable is None)
    reading.notes += [f"Ignored: {', '.join(unread[:12])}."] * bool(unread)
    return reading


def _refuse_holes(sheet: Sheet, series: list[Line]) -> None:
    """Some tables leave a unit that is off empty. In one that writes 0, an empty cell is a value gone missing."""
    cells = [cell for line in series for cell in line]
    if any(cell.text and not cell.text.strip("0.,") for cell in cells):
        for cell in cells:
            if cell.blank and cell.text not in _DASHES:
                raise sheet.fault(cell, "an output is missing. Write 0 for a unit that is off.")


def _grid(sheet: Sheet, problem: Problem, hours: Hours) -> list[Line]:
    """Without titles and footnotes, rectangular, and with an hour in each row."""
    rows = [_split_bits(row, problem.shape) for row in sheet.rows]
    width = max(map(len, rows))
    body = [k for k, row in enumerate(rows) if _is_data(row, min(width, *problem.shape))]
    if not body:
        raise _Misfit("it holds no numbers")
    above = [row for row in rows[: body[0]] if len(filled(row)) >= min(width / 2, *problem.shape)]
    above = [row for row in above if len({cell.text for cell in filled(row)}) > 1 or len(above) == 1][-1:]
    rows = above + rows[body[0] : body[-1] + 1]
    if sheet.delimiter == " " and len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1:
        rows[0] = [Cell("", rows[0][0].row, 0), *rows[0]]  # an empty corner leaves no trace between spaces
    if sheet.delimiter == " " and (ragged := [row for row in rows[1:-1] if len(row) != len(rows[-2])]):
        raise sheet.fault(ragged[0][-1], f"this row has {len(ragged[0])} cells and others {len(rows[-2])}.")
    grid = [[cell_at(row, k) for k in range(width)] for row in rows]
    return grid if hours == "rows" else [list(line) for line in zip(*grid, strict=True) if filled(list(line))]


def _is_data(row: Line, least_width: int) -> bool:
    values = sum(_is_value(cell) or cell.text in _DASHES for cell in row)
    return any(map(_is_value, row)) and (2 * values >= least_width or is_number(row[0]) or values > 1)


def _split_bits(row: Line, shape: tuple[int, int]) -> Line:
    """Papers print a commitment as 1100011."""
    cells = []
    for cell in row:
        packed = (
            isinstance(cell.value, str) and len(cell.text) in shape and len(cell.text) > 4 and not cell.text.strip("01")
        )
        cells += [cell._replace(value=bit) for bit in cell.text] if packed and len(filled(row)) <= 3 else [cell]
    return cells


def _is_value(cell: Cell) -> bool:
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
    if len(lines) == periods + 1 and not any(labels) and _sums_the_others(lines):
        lines.pop()
    if len(lines) != periods or _mostly_text(lines[0]):
        raise _Misfit(f"it has {len(lines) - _mostly_text(lines[0])} hours")
    first = [filled(line)[0] for line in lines]
    found = [re.fullmatch(r"\D{0,5}(\d+)", cell.text) for cell in first]
    order = [int(match[1]) for match in found if match]
    if sorted(order) == list(range(1, periods + 1)) and periods > 3:
        lines = [line for _, line in sorted(zip(order, lines, strict=True), key=lambda pair: pair[0])]
    return labels, lines


def _mostly_text(line: Line) -> bool:
    cells = [cell for cell in line if not cell.blank]
    return 2 * sum(map(_is_value, cells)) < len(cells)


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


def _are_hours(cells: Line, label: str) -> bool:
    return (
        counts_up(cells)
        or (not any(map(_is_value, cells)) and bool(filled(cells)))
        or meaning_of(label).field == "hour"
    )


def _by_name(problem: Problem, columns: dict[str, Line]) -> list[Line] | None:
    """By the case's names; else by number, as in "Unit 3", in the case's order."""
    if all(name in columns for name in problem.units):
        return [columns[name] for name in problem.units]
    loose = {key_of(re.sub(r"\s*[(\[]MW[)\]]$", "", label)): cells for label, cells in columns.items()}
    keys = list(map(key_of, problem.units))
    if len(set(keys)) == len(keys) and all(key in loose for key in keys):
        return [loose[key] for key in keys]
    numbered = {int(match[1]): cells for key, cells in loose.items() if (match := _UNIT_NUMBER.fullmatch(key))}
    for first in (1, 0):
        if sorted(numbered) == list(range(first, first + len(keys))):
            own = [int(match[1]) for key in keys if (match := _UNIT_NUMBER.fullmatch(key))]
            return [numbered[number] for number in (own if sorted(own) == sorted(numbered) else sorted(numbered))]
    if any(key in loose for key in keys if key):
        raise _Misfit(
            f"unit {next((n for n, k in zip(problem.units, keys, strict=True) if k not in loose), '')!r} is missing"
        )
    if numbered:
        raise _Misfit(f"it numbers {len(numbered)} units")
    return None


def _by_position(problem: Problem, sheet: Sheet, columns: list[tuple[str, Line]]) -> list[Line]:
    """Unlabelled extras, such as the cost, may stand before or after the units. They exceed what a unit gives."""
    units = problem.shape[0]
    plain = [cells for label, cells in columns if not _EXTRA.search(label.casefold())]
    if len(plain) == units or (len(plain) == units + len(problem.renewables) and len(plain) == len(columns)):
        return plain[:units]
    if len(plain) < units or len(plain) > units + 8:
        raise _Misfit(f"it has {len(plain)} units")
    values = np.array([[value or 0.0 for value in numbers(sheet, cells, "an output", True)] for cells in plain])
    windows = [first for first in range(len(plain) - units + 1) if _could_be_units(problem, values, first)]
    if len(windows) != 1:
        raise _Misfit(f"it has {len(plain)} series and no labels to tell which are the units")
    return plain[windows[0] : windows[0] + units]


def _could_be_units(problem: Problem, values: Floats, first: int) -> bool:
    window = values[first : first + problem.shape[0]]
    if np.isin(window, (0, 1)).all():
        return bool(np.isin(values, (0, 1)).all(axis=1).sum() == len(window))
    return _meets_demand(problem, window) and bool(
        (window <= 1.05 * problem.p_max[:, None] + 1).mean(axis=1).min() > 0.8
    )


def _meets_demand(problem: Problem, power: Floats) -> bool:
    """Roughly, and in most hours: a schedule with mistakes must still be recognised."""
    left = problem.demand - power.sum(axis=0)
    slack = 0.02 * problem.demand + 1e-9
    return bool(((left >= -slack) & (left <= problem.renewable_max.sum(axis=0) + slack)).mean() > 0.7)
