"""A schedule from a paper's table: MW or 0/1, hours down or across, with or without labels and extras."""

import logging
import re
from dataclasses import dataclass, field

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.tables.measures import scale_of
from ucbench.formats.tables.numbers import counts_up, numbers
from ucbench.formats.tables.schedule_shapes import DASHES, Hours, Misfit, hour_lines, is_value
from ucbench.formats.tables.sheet import Line, Sheet, filled
from ucbench.formats.tables.vocabulary import key_of, meaning_of
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule

log = logging.getLogger("ucbench")


_EXTRA = re.compile(
    "cost|total|sum|demand|load|reserve|error|fuel|start|shut|loss|emission|hour|time|generation|lambda"
)
_NOISE = 1e-6  # what a MILP solver prints in place of 0
_MEASURE = re.compile(r"\s*[(\[]([kmg]w|p\.?u\.?|%)[)\]]$", re.IGNORECASE)
_UNIT_NUMBER = re.compile(r"(?:unit|gen|generator|u|g|p|pg|tu|no)?0*(\d+)(?:mw)?")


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
            except Misfit as misfit:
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

    switches = np.allclose(reading.values, reading.values > 0.5, 0, 10 * _NOISE) and not _meets_demand(
        problem, reading.values
    )
    kind = "0 and 1, which are dispatched optimally" if switches else "MW"
    log.warning(
        "%s: read as %s, with hours as %s. %s", reading.sheet.source, kind, reading.hours, " ".join(reading.notes)
    )
    on: Bools = np.abs(reading.values) > (0.5 if switches else _NOISE)
    if switches:
        return on
    for unit, states in reading.idling.items():
        on[unit] = states != 0
    if not reading.idling and ((problem.p_min == 0)[:, None] & ~on).any():
        log.warning("A unit at 0 MW counts as off, even if it can idle. A column 'on: NAME' of 0 and 1 overrides that.")
    return make_schedule(problem, on, reading.values, reading.renewable)


def _read(problem: Problem, sheet: Sheet, hours: Hours) -> _Reading:
    units = problem.shape[0]
    labels, lines = hour_lines(sheet, problem, hours)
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

    labels_of = {id(cells): label for label, cells in columns}

    def read(cells: Line) -> Floats:
        label = labels_of[id(cells)]
        measure = _MEASURE.search(label) if label not in problem.units else None
        if (scale := scale_of("p_max", measure[1].lower()) if measure else 1) is None:
            raise sheet.fault(cells[0], f"{label!r} is not in MW, kW or GW.")
        return np.array([scale * (value or 0.0) for value in numbers(sheet, cells, "an output", switches=True)])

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
            if cell.blank and cell.text not in DASHES:
                raise sheet.fault(cell, "an output is missing. Write 0 for a unit that is off.")


def _are_hours(cells: Line, label: str) -> bool:
    return (
        counts_up(cells) or (not any(map(is_value, cells)) and bool(filled(cells))) or meaning_of(label).field == "hour"
    )


def _by_name(problem: Problem, columns: dict[str, Line]) -> list[Line] | None:
    """By the case's names; else by number, as in "Unit 3", in the case's order."""
    if all(name in columns for name in problem.units):
        return [columns[name] for name in problem.units]
    loose = {key_of(_MEASURE.sub("", label)): cells for label, cells in columns.items()}
    keys = list(map(key_of, problem.units))
    if len(set(keys)) == len(keys) and all(key in loose for key in keys):
        return [loose[key] for key in keys]
    numbered = {int(match[1]): cells for key, cells in loose.items() if (match := _UNIT_NUMBER.fullmatch(key))}
    for first in (1, 0):
        if sorted(numbered) == list(range(first, first + len(keys))):
            own = [int(match[1]) for key in keys if (match := _UNIT_NUMBER.fullmatch(key))]
            return [numbered[number] for number in (own if sorted(own) == sorted(numbered) else sorted(numbered))]
    if any(key in loose for key in keys if key):
        raise Misfit(
            f"unit {next((n for n, k in zip(problem.units, keys, strict=True) if k not in loose), '')!r} is missing"
        )
    if numbered:
        raise Misfit(f"it numbers {len(numbered)} units")
    return None


def _by_position(problem: Problem, sheet: Sheet, columns: list[tuple[str, Line]]) -> list[Line]:
    """Unlabelled extras, such as the cost, may stand before or after the units. They exceed what a unit gives."""
    units = problem.shape[0]
    plain = [cells for label, cells in columns if not _EXTRA.search(label.casefold())]
    if len(plain) == units or (len(plain) == units + len(problem.renewables) and len(plain) == len(columns)):
        return plain[:units]
    if len(plain) < units or len(plain) > units + 8:
        raise Misfit(f"it has {len(plain)} units")
    values = np.array([[value or 0.0 for value in numbers(sheet, cells, "an output", True)] for cells in plain])
    windows = [first for first in range(len(plain) - units + 1) if _could_be_units(problem, values, first)]
    if len(windows) != 1:
        raise Misfit(f"it has {len(plain)} series and no labels to tell which are the units")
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
