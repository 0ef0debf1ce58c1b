"""From the series that were picked for a schedule to a recipe's tables."""

from collections import defaultdict
from itertools import groupby

from ucbench.problem.problem import Problem
from ucbench.tables.formula import Column, combined
from ucbench.tables.guessing.blocks import Block, Field, glimpse, places_of
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.schedule_shapes import Hours, Layout, Series
from ucbench.tables.guessing.vocabulary import Meaning
from ucbench.tables.recipe import UNDECIDED, LongForm, ScheduleTable
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, cell_at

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
        fields = {name: _field(layout.sheet, along, named[name][0].label, cells) for name, cells in lines.items()}
        block = Block(layout.sheet, [*fields.values()])
        tables.append(table := guess.table_of(ScheduleTable, block, block.fields, range(len(records))))
        for name, found in fields.items():
            table.fields[name], table._remarks[name] = combined("product", found.column, named[name][1]), found.glimpse
    used = [series for series, _ in named.values()]
    tables[0]._unread = [f"{one.label!r} ({glimpse(one.cells)})" for one in layout.series if one not in used]
    return tables


def _field(sheet: Sheet, along: bool, label: str, cells: Line) -> Field:
    """The series as a column whose header stands just before its values."""
    place = min(places_of(cells, along)) - 1
    header = Cell(label, cells[0].row, place) if along else Cell(label, place, cells[0].column)
    return Field(sheet, header, Meaning(""), cells, along)


def long_table(guess: Guess, layout: Layout, output: Series, named: Named, first_unit: str) -> ScheduleTable:
    """For a row per hour and unit. All outputs are in one column, so they share the first unit's scale."""
    sheet, rows = layout.sheet, sorted({cell.row for series in layout.series for cell in series.cells})
    table = guess.table(ScheduleTable, sheet, False, rows, [layout.header], [output.cells])
    hour, unit, value = (_field(sheet, False, one.label, one.cells).column for one in (*layout.keys, output))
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
