"""From the series that were picked for a schedule to a recipe's tables."""

from collections import defaultdict
from itertools import groupby

from ucbench.problem.problem import Problem
from ucbench.tables.formula import Column, combined
from ucbench.tables.guessing.blocks import glimpse, places_of
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.schedule_shapes import Hours, Layout, Series
from ucbench.tables.recipe import UNDECIDED, LongForm, ScheduleTable
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Line, Sheet, cell_at

Named = dict[str, tuple[Series, float]]  # by the recipe's field, with the factor that gives MW


def wide_tables(guess: Guess, layout: Layout, named: Named) -> list[ScheduleTable]:
    """For a row or column per unit. There are several tables if the schedule is printed in parts."""
    along = layout.hours == "columns"
    parts: dict[tuple[int, tuple[int, ...]], dict[str, Line]] = defaultdict(dict)
    for name, (series, _) in named.items():
        for number, (_, run) in enumerate(groupby(series.cells, lambda cell: cell.row if along else cell.column)):
            cells = list(run)
            parts[number, tuple(places_of(cells, along))][name] = cells
    tables = []
    for (_, records), lines in sorted(parts.items(), key=lambda item: item[0][0]):
        columns = {name: _column(layout.sheet, along, named[name][0].label, cells) for name, cells in lines.items()}
        header = {place for _, place in columns.values() if place}
        tables.append(table := guess.table(ScheduleTable, layout.sheet, along, [*records], header, [*lines.values()]))
        for name, (column, _) in columns.items():
            column = column if len(header) == 1 else _by_number(along, lines[name])
            table.fields[name], table._remarks[name] = combined("product", column, named[name][1]), glimpse(lines[name])
    used = [series for series, _ in named.values()]
    tables[0]._unread = [f"{one.label!r} ({glimpse(one.cells)})" for one in layout.series if one not in used]
    return tables


def _column(sheet: Sheet, along: bool, label: str, cells: Line) -> tuple[Column, int | None]:
    """The column by its label, with the label's place, if that is unique and just before the values; else by number."""
    line, first = cells[0].row if along else cells[0].column, min(places_of(cells, along))
    for place in range(first - 1, max(first - 4, 0), -1):
        if sheet.labels(place, along).get(label) == [line]:
            return Column(label), place
    return _by_number(along, cells), None


def _by_number(along: bool, cells: Line) -> Column:
    return Column(cells[0].row, "row") if along else Column(cells[0].column, "column")


def long_table(guess: Guess, layout: Layout, output: Series, named: Named, first_unit: str) -> ScheduleTable:
    """For a row per hour and unit. All outputs are in one column, so they share the first unit's scale."""
    sheet, rows = layout.sheet, sorted({cell.row for series in layout.series for cell in series.cells})
    table = guess.table(ScheduleTable, sheet, False, rows, [layout.header], [output.cells])
    hour, unit, value = (_column(sheet, False, one.label, one.cells)[0] for one in (*layout.keys, output))
    _, scale = named[first_unit]
    table.long = LongForm(hour=hour, unit=unit, output=combined("product", value, scale))
    table.fields = {name: Column(series.label) for name, (series, _) in named.items()}
    return table


def blank_table(guess: Guess, problem: Problem, sheet: Sheet, hours: Hours | None) -> ScheduleTable:
    """For the user to fill in."""
    header = [] if all(map(is_number, sheet.rows[0])) else [sheet.rows[0][0].row]
    table = guess.table(ScheduleTable, sheet, hours == "columns", [], header, [])
    table.fields = dict.fromkeys(problem.units, Column(UNDECIDED))
    columns = ([cell_at(row, k) for row in sheet.rows[:9]] for k in range(max(map(len, sheet.rows))))
    table._unread = [f"column {number} ({glimpse(cells)})" for number, cells in enumerate(columns, start=1)]
    return table
