"""A table of samples: a scenario in each column or in each row, or a record for each scenario and period."""

import logging
import re
from dataclasses import replace
from itertools import product
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.problem import Problem
from ucbench.tables.formula import Column, combined, span_of
from ucbench.tables.guessing.blocks import Block, Field, is_text, peek, places_of
from ucbench.tables.guessing.demand import CALENDAR, is_something_else
from ucbench.tables.guessing.doubts import ask_about_measure
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.headers import joined_rows
from ucbench.tables.guessing.layout import Overrides, as_grid, interpret, is_total, lone_table
from ucbench.tables.guessing.periods import ask_about_periods, scale_to_hours
from ucbench.tables.guessing.vocabulary import Meaning, key_of
from ucbench.tables.reading.clock import date_of, time_of
from ucbench.tables.reading.hours import series_of
from ucbench.tables.reading.table import Located
from ucbench.tables.recipe import HourlyTable
from ucbench.tables.sheets.numbers import counts_up, is_broken, is_number, is_percentage, number, values_of
from ucbench.tables.sheets.sheet import Cell, Line, Sheet, filled

Samples = dict[str, list[list[float]] | list[float] | list[str]]  # as a case file has them, and their "names"

_SUMMARY = re.compile(r"(?i)(forecast|mean|average|avg|median|std|min|max|reserve|capacity)\b|(total|sum)$")


class _Scenario(NamedTuple):
    demand: Field  # with only the cells of this scenario
    clocks: list[Field]  # likewise
    weights: Line
    name: str


def samples_of(
    guess: Guess, sheet: Sheet, problem: Problem, overrides: Overrides, renewable: str | None
) -> Samples | None:
    """Of the demand, or of a `renewable`'s most output, which is read in the same way. None if there are questions."""
    guess.recipe.period_hours = problem.period_hours
    block, scenarios = _fitting_way(sheet, problem.shape[1], overrides)
    first, clocks, weights, _ = scenarios[0]
    for clock in clocks:
        ask_about_periods(Block(sheet, [clock]), [(clock, list(range(problem.shape[1])))], guess)
    scale_to_hours([block, Block(sheet, [one.demand for one in scenarios])], guess.recipe)
    is_vouched_for = any(found.meaning.said for found in block.of("demand"))
    for found, *_ in scenarios:
        ask_about_measure(found, guess)
        if not guess.questions and (doubt := _doubt(found, problem, is_vouched_for, renewable)):
            guess.ask(found, doubt, [{found: "ignore"}, {found: "demand"}])
        if guess.questions:
            return None

    used = [found.cells for found in block.of("demand", "weight")]
    table = guess.table(HourlyTable, sheet, first.along, places_of(first.cells, first.along), [], used)
    sheet, demands, noun = guess.open(table), [], "a demand" if renewable is None else "an output"
    for found, clocks, *_ in scenarios:
        table.fields = {"hour": _column(clocks[0])} if clocks else {}
        table.fields["demand"] = combined("product", _column(found), found.scale or 1.0)
        entries = series_of("demand", [Located(table, sheet, noun)], problem.period_hours)
        demands.append([entry.value or 0.0 for entry in entries])
    how = f"weights from {sheet.place(weights[0])} on" if weights else "equal weights"
    count = "1 scenario" if len(scenarios) == 1 else f"{len(scenarios):,} scenarios"
    way = f"{count}, with a period in each {'column' if first.along else 'row'} and {how}"
    logging.getLogger("ucbench").warning("%s: %s: %s.", sheet.source, way, block.account)
    samples: Samples = {"demand": demands, "names": [one.name for one in scenarios]}
    return samples | ({"weights": [_weight(sheet, one.weights) for one in scenarios]} if weights else {})


def _fitting_way(sheet: Sheet, periods: int, overrides: Overrides) -> tuple[Block, list[_Scenario]]:
    """The labels decide which way the periods go and, where they cannot, the case's number of periods."""
    rows = joined_rows(sheet, lambda header: bool(interpret(header, overrides, "samples").field))
    if not (rows := lone_table(replace(sheet, rows=rows), 2)):
        raise InputError(f"{sheet.source}: holds no numbers.")
    blocks = [_block(sheet, as_grid(rows, along), along, overrides) for along in (False, True)]
    likely = [block for block in blocks if _has_periods_as_records(block, overrides)] or blocks
    ways = [(block, scenarios) for block in likely if (scenarios := _scenarios(block, overrides))]
    misfits = [next((one for one, *_ in scenarios if len(one.cells) != periods), None) for _, scenarios in ways]
    if misfits.count(None) > 1:
        advice = "Give it labels, and head the first column 'period' or 'scenario'."
        raise InputError(f"{sheet.source}: the periods could be its rows or its columns. {advice}")
    if None not in misfits:
        sizes = " and ".join(f"{found} has {len(found.cells)}" for found in misfits if found) or "it has no demands"
        advice = "Beside the demands, there may be the periods, and a row or column each of 'scenario' and 'weight'."
        raise InputError(f"{sheet.source}: the case has {periods} periods, but {sizes}. {advice}")
    return ways[misfits.index(None)]


def _block(sheet: Sheet, grid: list[Line], along: bool, overrides: Overrides) -> Block:
    """`grid` has a period in each row. Whatever holds numbers and has no other meaning is a scenario."""
    is_headed, fields = len(grid) > 1 and _is_headed(grid, overrides), []
    for top, *cells in zip(grid[0], *(grid[1:] if is_headed else grid), strict=True):
        header = top._replace(value=top.value if is_headed else "", column=top.column if along else cells[0].column)
        fields.append(found := Field(sheet, header, interpret(header.text, overrides, "samples"), cells, along))
        is_date = CALENDAR.fullmatch(key_of(header.text)) and len({cell.text for cell in cells}) <= len(cells) / 2
        is_remark = is_text(found) and not all(map(is_broken, cells)) if header.text or filled(cells) else True
        if not (found.meaning.field or is_date or is_remark or key_of(header.text) in ("total", "sum")):
            found.meaning = found.meaning._replace(field="demand")
    block, first = Block(sheet, fields), fields[0]
    if not block.of("name"):
        for found in block.of("weight"):  # a weight for each period makes no sense
            found.meaning = found.meaning._replace(field="demand")
    labels = [cell for cell in first.cells if not _labels(cell, overrides)]
    if is_text(first) or (len(labels) > 1 and counts_up(labels)) or _are_stamps(labels) or (along and block.of("name")):
        if not block.of("hour") and first.meaning.field != "ignore":
            is_name = first.meaning.field == "name" and not along and not _are_stamps(labels)
            first.meaning = Meaning("name" if is_name else "hour", detail="unnamed")
        elif first.meaning.field == "demand":
            first.meaning = Meaning("")  # a frame's index
    return block


def _is_headed(grid: list[Line], overrides: Overrides) -> bool:
    corner, *others = grid[0]
    if others and not any(map(is_number, others)):
        return True
    if _field(corner, overrides) == "weight":
        return False
    if any(len(cells) > 1 and counts_up(cells) for cells in (others, grid[0])):
        return True
    return time_of(corner) is None and (time_of(grid[1][0]) is not None or _labels(corner, overrides))


def _field(cell: Cell, overrides: Overrides) -> str:
    return interpret(cell.text, overrides, "samples").field


def _labels(cell: Cell, overrides: Overrides) -> bool:
    """Whether it says that its row or column holds no demands."""
    is_calendar = bool(CALENDAR.fullmatch(key_of(cell.text)))
    return _field(cell, overrides) not in ("", "demand") or is_calendar or is_total(cell) or not cell.text


def _are_stamps(cells: Line) -> bool:
    """Such as h1 or 03:00, which number no scenario."""
    return any(time_of(cell) is not None and not is_number(cell) and not date_of(cell) for cell in cells)


def _has_periods_as_records(block: Block, overrides: Overrides) -> bool:
    """Whether the labels show that each record is a period. A corner cell labels the column beneath it."""
    first = block.fields[0]
    if first.along and _field(first.header, overrides) == "name":
        return True
    if any(_field(cell, overrides) == "weight" for cell in first.cells):
        return True
    crossed = first.along and any(time_of(found.header) is not None for found in block.fields)  # by other hours
    return any(
        _are_stamps(clock.cells)
        or (not clock.meaning.detail and not crossed and (clock.holds_numbers or not clock.along))
        for clock in block.of("hour")
    )


def _scenarios(block: Block, overrides: Overrides) -> list[_Scenario]:
    columns, clocks = block.of("demand"), block.of("hour")
    labels = (clocks or block.fields)[0].cells
    weighing = [k for k, cell in enumerate(labels) if _field(cell, overrides) == "weight"]
    groups: dict[str, list[int]] = {}
    names = [found.cells for found in block.of("name")] or [[label._replace(value="") for label in labels]]
    for k, (label, name) in enumerate(zip(labels, names[0], strict=True)):
        is_period = time_of(label) is not None or any(values_of(found.cells[k]) for found in columns)
        is_sum = key_of(name.text) in ("total", "sum") or (is_total(name) and not label.text)
        if is_period and not is_sum and not (label.text and _labels(label, overrides)):
            if clocks and _SUMMARY.match(name.text):
                raise block.sheet.fault(name, f"{name.text!r} is no scenario. Delete it, or rename it if it is one.")
            groups.setdefault(normalize("NFKC", name.text).casefold(), []).append(k)
    if len(columns) > 1 and len(groups) > 1 and clocks:
        ways = f"Keep one, and give the others to --columns, as in '{columns[1].header.text}=ignore'."
        raise block.sheet.fault(columns[1].header, f"{columns[0]} and {columns[1]} could both be the demand. {ways}")
    scenarios = []
    for found, (group, kept) in product(columns, groups.items()):
        demand, *hours = (replace(one, cells=[one.cells[k] for k in kept]) for one in (found, *clocks))
        weights = [found.cells[k] for k in weighing] + [one.cells[k] for one in block.of("weight") for k in kept]
        scenarios.append(_Scenario(demand, hours, weights, group or found.header.text.casefold()))
    return scenarios


def _doubt(found: Field, problem: Problem, is_vouched_for: bool, renewable: str | None) -> str | None:
    if blanks := [cell for cell in found.cells if cell.blank]:
        raise found.sheet.fault(blanks[0], f"{'a demand' if renewable is None else 'an output'} is missing.")
    if found.meaning.said:
        return None
    if _SUMMARY.match(found.header.text):
        return "is no scenario, by its name."
    values = peek(found.sheet, found.cells)
    if len(values) > 3 and len(steps := set(np.diff(values))) == 1 and abs(steps.pop()) in (1, 15, 30, 60, 100):
        return "changes by the same step in every period, so it may be a clock."
    if renewable is not None:
        return _doubt_about_output(found, problem, renewable)
    for name in (found.header.text, found.sheet.title):
        if is_something_else(name) and not is_vouched_for and not re.search("(?i)load|demand", name):
            return f"may be no demand, by the name {name!r}. Give a renewable's own scenarios as NAME=FILE."
    mean, expected = values.mean() * (found.scale or 1), problem.demand.mean()
    if np.isnan(mean) or expected / 2 <= mean <= 2 * expected:
        return None  # reading names a cell that holds no number
    advice = "Give whole demands in MW, not errors of the forecast."
    return f"is far from the case's demand: its mean is {mean:,.6g}, against {expected:,.6g} MW. {advice}"


def _doubt_about_output(found: Field, problem: Problem, renewable: str) -> str | None:
    """A calm day is no mistake, but shares of the capacity, or the system's demand, would be."""
    if re.search("(?i)load|demand|price", found.header.text):
        return f"may be no output of {renewable!r}, by its name."
    peak = peek(found.sheet, found.cells).max() * (found.scale or 1)
    expected = problem.renewable_max[problem.renewables.index(renewable)].max()
    if 0 < peak <= 1 < expected / 10 or peak > 10 * expected > 0:
        return f"is far from the forecast of {renewable!r}: its peak is {peak:,.6g}, against {expected:,.6g} MW."
    return None


def _column(found: Field) -> Column:
    return Column(found.line, None, span_of(places_of(found.cells, found.along)))


def _weight(sheet: Sheet, cells: Line) -> float:
    """It may stand beside each of the scenario's records, or only the first."""
    given = [cell for cell in cells if not cell.blank]
    values = {(number(sheet, cell, "a weight") or 0) / (100 if is_percentage(cell) else 1) for cell in given}
    if len(values) != 1:
        raise sheet.fault(cells[0], f"a scenario needs one weight, and this one has {len(values)}.")
    return values.pop()
