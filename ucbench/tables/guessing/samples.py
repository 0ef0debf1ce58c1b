"""A table of demand samples: a scenario in each column or in each row, or a record for each scenario and period."""

import logging
import re
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.problem import Problem
from ucbench.tables.formula import Column, combined, span_of
from ucbench.tables.guessing.blocks import Block, Field, is_text, peek, places_of
from ucbench.tables.guessing.demand import CALENDAR, is_something_else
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

Samples = dict[str, list[list[float]] | list[float]]  # as a case file has them
_Scenario = tuple[Field, list[int], Line]  # its column, its records, and the cells that give its weight

_SUMMARY = re.compile(r"(?i)(forecast|mean|average|median|std|min|max)\b")


def samples_of(guess: Guess, sheet: Sheet, problem: Problem, overrides: Overrides) -> Samples | None:
    """None if there are questions."""
    guess.recipe.period_hours = problem.period_hours
    block, scenarios = _fitting_way(sheet, problem.shape[1], overrides)
    scale_to_hours([block], guess.recipe)
    for clock in block.of("hour"):
        ask_about_periods(Block(sheet, [clock]), [(clock, scenarios[0][1])], guess)
    is_vouched_for = any(found.meaning.said for found in block.of("demand"))
    for found, kept, _ in scenarios:
        if not guess.questions and (doubt := _doubt(found, kept, problem, is_vouched_for)):
            guess.ask(found, doubt, [{found: "ignore"}, {found: "demand"}])
    if guess.questions:
        return None

    first, kept, weights = scenarios[0]
    records = places_of([first.cells[k] for k in kept], first.along)
    used = [found.cells for found in block.of("demand", "weight")]
    table = guess.table(HourlyTable, sheet, first.along, records, [], used)
    sheet, demands = guess.open(table), []
    for found, kept, _ in scenarios:
        table.fields = {"hour": _column(block.of("hour")[0], kept)} if block.of("hour") else {}
        table.fields["demand"] = combined("product", _column(found, kept), found.scale or 1.0)
        entries = series_of("demand", [Located(table, sheet, "a demand")], problem.period_hours)
        demands.append([entry.value or 0.0 for entry in entries])
    how = f"weights from {sheet.place(weights[0])} on" if weights else "equal weights"
    count = "1 scenario" if len(scenarios) == 1 else f"{len(scenarios):,} scenarios"
    way = f"{count}, with a period in each {'column' if first.along else 'row'} and {how}"
    logging.getLogger("ucbench").warning("%s: %s: %s.", sheet.source, way, block.account)
    return {"demand": demands} | ({"weights": [_weight(sheet, cells) for *_, cells in scenarios]} if weights else {})


def _fitting_way(sheet: Sheet, periods: int, overrides: Overrides) -> tuple[Block, list[_Scenario]]:
    """The labels decide which way the periods go and, where they cannot, the case's number of periods."""
    rows = joined_rows(sheet, lambda header: bool(interpret(header, overrides, "samples").field))
    if not (rows := lone_table(replace(sheet, rows=rows), 2)):
        raise InputError(f"{sheet.source}: holds no numbers.")
    blocks = [_block(sheet, as_grid(rows, along), along, overrides) for along in (False, True)]
    likely = [block for block in blocks if _evidence(block) == max(map(_evidence, blocks))]
    ways = [(block, scenarios) for block in likely if (scenarios := _scenarios(block, overrides))]
    fitting = [way for way in ways if {len(kept) for _, kept, _ in way[1]} == {periods}]
    if len(fitting) > 1:
        advice = "Give it labels, and head the first column 'period' or 'scenario'."
        raise InputError(f"{sheet.source}: the periods could be its rows or its columns. {advice}")
    if not fitting:
        misfits = [next(one for one in scenarios if len(one[1]) != periods) for _, scenarios in ways]
        sizes = " and ".join(f"{found} has {len(kept)}" for found, kept, _ in misfits) or "it has no demands"
        advice = "Beside the demands, there may be the periods, and a row or column each of 'scenario' and 'weight'."
        raise InputError(f"{sheet.source}: the case has {periods} periods, but {sizes}. {advice}")
    return fitting[0]


def _block(sheet: Sheet, grid: list[Line], along: bool, overrides: Overrides) -> Block:
    """`grid` has a period in each row. Whatever holds numbers and has no other meaning is a scenario."""
    is_headed, fields = len(grid) > 1 and _is_headed(grid, overrides), []
    for top, *cells in zip(*([grid[0], *grid[is_headed:]]), strict=True):
        header = top._replace(value=top.value if is_headed else "", column=top.column if along else cells[0].column)
        fields.append(found := Field(sheet, header, interpret(header.text, overrides, "samples"), cells, along))
        is_date = CALENDAR.fullmatch(key_of(header.text)) and len({cell.text for cell in cells}) <= len(cells) / 2
        is_remark = is_text(found) and not all(map(is_broken, cells)) if header.text or filled(cells) else True
        if not (found.meaning.field or is_date or is_remark or key_of(header.text) in ("total", "sum")):
            found.meaning = found.meaning._replace(field="demand")
    block, first = Block(sheet, fields), fields[0]
    for found in [] if block.of("name") else block.of("weight"):  # a weight for each period makes no sense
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
    if any(len(cells) > 1 and counts_up(cells) for cells in (others, grid[0])):
        return True
    if others and not any(map(is_number, others)):
        return True
    if time_of(corner) is not None or interpret(corner.text, overrides, "samples").field == "weight":
        return False
    return time_of(grid[1][0]) is not None or _labels(corner, overrides)


def _labels(cell: Cell, overrides: Overrides) -> bool:
    """Whether it says that its row or column holds no demands."""
    field = interpret(cell.text, overrides, "samples").field
    return field not in ("", "demand") or not cell.text or is_total(cell) or bool(CALENDAR.fullmatch(key_of(cell.text)))


def _are_stamps(cells: Line) -> bool:
    """Such as h1 or 03:00, which number no scenario."""
    return any(time_of(cell) is not None and not is_number(cell) and not date_of(cell) for cell in cells)


def _evidence(block: Block) -> int:
    """That its records are the periods. A corner headed 'hour' or 'scenario' speaks of the column beneath it."""
    for clock in block.of("hour"):
        if _are_stamps(clock.cells):
            return 3
        if not clock.meaning.detail and clock.holds_numbers:
            return 1 if clock.along else 2
    return -len(block.of("name"))


def _scenarios(block: Block, overrides: Overrides) -> list[_Scenario]:
    columns, labels = block.of("demand"), (block.of("hour") or block.fields)[0].cells
    weighing = [k for k, cell in enumerate(labels) if interpret(cell.text, overrides, "samples").field == "weight"]
    groups: dict[str, list[int]] = {}
    names = [found.cells for found in block.of("name")] or [[label._replace(value="") for label in labels]]
    for k, (label, name) in enumerate(zip(labels, names[0], strict=True)):
        is_period = time_of(label) is not None or any(values_of(found.cells[k]) for found in columns)
        if is_period and not is_total(name) and not (label.text and _labels(label, overrides)):
            groups.setdefault(normalize("NFKC", name.text).casefold(), []).append(k)
    if len(columns) > 1 and len(groups) > 1 and block.of("hour"):
        ways = f"Keep one, and give the others to --columns, as in '{columns[1].header.text}=ignore'."
        raise block.sheet.fault(columns[1].header, f"{columns[0]} and {columns[1]} could both be the demand. {ways}")
    return [
        (found, kept, [found.cells[k] for k in weighing] + [one.cells[k] for one in block.of("weight") for k in kept])
        for found in columns
        for kept in groups.values()
    ]


def _doubt(found: Field, kept: list[int], problem: Problem, is_vouched_for: bool) -> str | None:
    if found.scale is None or any(is_percentage(found.cells[k]) for k in kept):
        return f"is in {found.meaning.unit or '%'!r}, but a demand takes MW."
    for cell in [found.cells[k] for k in kept if found.cells[k].blank]:
        raise found.sheet.fault(cell, "a demand is missing.")
    if found.meaning.said:
        return None
    if _SUMMARY.match(found.header.text):
        return "is no scenario, by its name."
    for name in (found.header.text, found.sheet.title):
        if is_something_else(name) and not is_vouched_for and not re.search("(?i)load|demand", name):
            return f"may be no demand, by the name {name!r}. A scenario is the whole demand, less any wind."
    values, expected = peek(found.sheet, [found.cells[k] for k in kept]), problem.demand.mean()
    if np.isnan(values).any() or expected / 2 <= (mean := values.mean() * found.scale) <= 2 * expected:
        return None  # reading names a cell that holds no number
    advice = "Give whole demands in MW, not errors of the forecast."
    return f"is far from the case's demand: its mean is {mean:,.6g}, against {expected:,.6g} MW. {advice}"


def _column(found: Field, kept: list[int]) -> Column:
    return Column(found.line, None, span_of(places_of([found.cells[k] for k in kept], found.along)))


def _weight(sheet: Sheet, cells: Line) -> float:
    """It may stand beside each of the scenario's records, or only the first."""
    given = [cell for cell in cells if not cell.blank]
    values = {(number(sheet, cell, "a weight") or 0) / (100 if is_percentage(cell) else 1) for cell in given}
    if len(values) != 1:
        raise sheet.fault(cells[0], f"a scenario needs one weight, and this one has {len(values)}.")
    return values.pop()
