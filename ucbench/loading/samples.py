"""A table of demand samples: a plain grid, with a scenario in each row or in each column."""

import re
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.tables.sheets.numbers import counts_up, is_number, is_percentage, is_switch, number
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at

_WEIGHTS = re.compile(r"(weight|probability|prob|probabilities|weights)\.?", re.IGNORECASE)
_OF_PERIODS = re.compile(r"(hour|period|time|t|h)s?", re.IGNORECASE)
_OF_SCENARIOS = re.compile(r"(scenario|sample)s?", re.IGNORECASE)
_NO_SCENARIO = re.compile(r"(forecast|mean|average|median|total|sum|std|min|max)\b.*", re.IGNORECASE)

Grid = list[Line]


def samples_of(sheet: Sheet, periods: int) -> dict[str, Any]:
    """As a case file has them. The first row and the first column may hold labels, and one line the weights."""
    width = max(map(len, sheet.rows))
    grid = [[cell_at(row, k) for k in range(width)] for row in sheet.rows]
    grid = [list(row) for row in zip(*(line for line in _turned(grid) if _is_filled(line)), strict=True)]
    fitting = [reading for reading in map(_split, _ways(grid)) if len(reading[1][0]) == periods]
    if not fitting:
        raise InputError(
            f"{sheet.source}: has {len(grid):,} rows and {len(grid[0]):,} columns, and the case has {periods} periods. "
            "Give a scenario in each row or in each column, with at most one row and one column of labels."
        )
    if len(fitting) > 1:
        raise InputError(
            f"{sheet.source}: the periods could be its rows or its columns. "
            "Give it labels, and head the first column 'period' or 'scenario'."
        )
    [(labels, demand, weights)] = fitting
    for label in labels:
        if _NO_SCENARIO.fullmatch(label.text):
            raise sheet.fault(label, f"{label.text!r} is no scenario. Delete it, or rename it if it is one.")
    samples = {"demand": [[_number(sheet, cell, "a demand") for cell in row] for row in demand]}
    return samples | ({"weights": [_number(sheet, cell, "a weight") for cell in weights]} if weights else {})


def _ways(grid: Grid) -> list[Grid]:
    """The grid with a scenario in each row, in the ways that its corner allows."""
    corner = grid[0][0].text
    if _OF_SCENARIOS.fullmatch(corner):
        return [grid]
    return [_turned(grid)] if _OF_PERIODS.fullmatch(corner) and len(grid) > 1 else [grid, _turned(grid)]


def _split(grid: Grid) -> tuple[Line, Grid, Line]:
    """The scenarios' labels, their demands and their weights."""
    first = [cell for cell in grid[0] if not _WEIGHTS.fullmatch(cell.text)]
    has_header = len(grid) > 1 and (_are_labels(first) or _are_labels(first[1:]))
    header, body = (grid[0], grid[1:]) if has_header else ([], grid)
    columns, weights = _turned(body), []
    for place in reversed(range(len(header))):
        if _WEIGHTS.fullmatch(header[place].text):
            weights = columns.pop(place)
    has_labels = len(columns) > 1 and (_are_labels(columns[0]) or _heads_labels(header))
    labels = columns.pop(0) if has_labels else []
    return labels, _turned(columns) or [[]], weights


def _are_labels(line: Line) -> bool:
    """One word among numbers is a slip, and is named as such later."""
    return bool(line) and (not any(map(is_number, line)) or (len(line) > 1 and counts_up(line)))


def _heads_labels(header: Line) -> bool:
    return bool(header) and (not header[0].text or bool(_OF_SCENARIOS.fullmatch(header[0].text)))


def _number(sheet: Sheet, cell: Cell, what: str) -> float:
    if is_switch(cell) or (is_percentage(cell) and what != "a weight"):
        raise sheet.fault(cell, f"{what} should be a number, not {cell.text!r}.")
    if (value := number(sheet, cell, what)) is None:
        raise sheet.fault(cell, f"{what} is missing.")
    if value < 0:
        raise sheet.fault(cell, f"{what} is negative. Give whole demands in MW, not errors of the forecast.")
    return value / 100 if is_percentage(cell) else value


def _is_filled(line: Line) -> bool:
    return any(cell.value != "" for cell in line)


def _turned(grid: Grid) -> Grid:
    return [list(line) for line in zip(*grid, strict=True)]


def require_near(samples: dict[str, Any], forecast: Any, source: object) -> None:
    """Samples in other units, or of the wind alone, would make a wrong case in silence."""
    mean, expected = float(np.mean(samples["demand"])), float(np.mean(forecast))
    if not expected / 2 <= mean <= 2 * expected:
        raise InputError(
            f"{source}: its mean is {mean:,.6g}, and that of the case's demand {expected:,.6g} MW. "
            "Give whole demands in the case's own units. If these are meant, put them in its JSON file."
        )
