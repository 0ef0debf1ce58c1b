"""The method's best schedule on the smallest case, as in the paper's Fig. 1."""

import math
from collections.abc import Iterator

import numpy as np

from ucbench.harness.folder import StoredRun
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.report.blocks import Cells, Table
from ucbench.report.data.front_case import FrontCase
from ucbench.report.sections.schedule_table import schedule_table
from ucbench.report.statistics.head_to_head import HeadToHead

_MOST_UNITS, _FEWEST_UNITS = 20, 4  # columns, beyond which the rest share one
_ACROSS_THE_PAGE = 165  # characters, in small print
_ALWAYS_SHOWN = "Demand", "Reserve", "Required", "Fuel", "Start-up", "Cost"


def best_schedule_table(comparison: HeadToHead) -> Iterator[Table]:
    method = comparison.method
    for case in sorted(comparison.cases, key=lambda case: math.prod(case.problem.shape)):
        entry = method.on(case)
        if entry is None or entry.stored or not entry.costs.size:
            continue
        run = entry.runs[int(entry.scores.argmin())]
        if isinstance(case, FrontCase):
            schedule, title = _best_compromise(case.problem, run), "Best compromise on the best front"
            notes = [
                "The compromise has the least sum of cost and emissions, when each runs from 0 to 1 along that front."
            ]
        else:
            schedule, title, notes = run.schedule(case.problem), "Best schedule", []
        title += f" of {method.name} on {case.name}"
        table = _as_wide_as_fits(case.problem, schedule, title)
        *periods, table.total = table.rows
        table.groups, table.name = {"": periods}, "schedule"
        table.notes += [*notes, f"The schedule is from run {entry.planned[run.seed]}, with the seed {run.seed}."]
        yield table
        return


def _as_wide_as_fits(problem: Problem, schedule: Schedule, title: str) -> Table:
    most = min(len(problem.units), _MOST_UNITS)
    for units in range(most, min(most, _FEWEST_UNITS) - 1, -1):
        table = _table(problem, schedule, title, units)
        if sum(max(map(len, column)) + 2 for column in zip(table.header, *table.rows, strict=True)) <= _ACROSS_THE_PAGE:
            return table
    return _table(problem, schedule, title, most)  # it is printed in parts anyway


def _table(problem: Problem, schedule: Schedule, title: str, units: int) -> Table:
    table = schedule_table(problem, schedule, title, units, with_reserve=True)
    first_of_parts = 1 + units + (units < len(problem.units))
    unused = [
        column
        for column in range(first_of_parts, len(table.header))
        if table.header[column] not in _ALWAYS_SHOWN and not any(row[column].strip("0.") for row in table.rows)
    ]
    if unused:
        table.notes.append(f"Zero throughout, and left out: {', '.join(table.header[column] for column in unused)}.")
    for row in (table.header, *table.rows):
        row[:] = [cell for column, cell in enumerate(row) if column not in unused]
    _align_decimals(table.rows)
    return table


def _align_decimals(rows: list[Cells]) -> None:
    """Pad the numbers of each column with zeros, so that their decimal points stand one above the other."""
    for column in range(1, len(rows[0])):
        if decimals := max(len(row[column].partition(".")[2]) for row in rows):
            for row in rows:
                if row[column]:
                    whole, _, fraction = row[column].partition(".")
                    row[column] = f"{whole}.{fraction.ljust(decimals, '0')}"


def _best_compromise(problem: Problem, run: StoredRun) -> Schedule:
    front = run.whole_front(problem)
    extent = np.ptp(front.points, axis=0)
    shares = (front.points - front.points.min(axis=0)) / np.where(extent > 0, extent, 1)
    return front.schedules[int(shares.sum(axis=1).argmin())]
