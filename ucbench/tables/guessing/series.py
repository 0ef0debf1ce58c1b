"""The recipe's hourly tables: demand, reserve and renewables."""

import logging
import re

import numpy as np

from ucbench.errors import InputError
from ucbench.tables.guessing.blocks import Block, Field, by_key, column_at, peek, set_fields
from ucbench.tables.guessing.demand import RENEWABLE_WORDS, RESERVE
from ucbench.tables.guessing.doubts import ask_about_measure
from ucbench.tables.guessing.guess import Guess, Reading
from ucbench.tables.guessing.periods import ask_about_periods, clocks_of, kept_records
from ucbench.tables.guessing.vocabulary import SERIES, key_of
from ucbench.tables.reading.clock import time_of
from ucbench.tables.recipe import HourlyTable
from ucbench.tables.sheets.numbers import is_percentage
from ucbench.tables.sheets.sheet import filled

_Series = dict[str, list[Field]]  # by the recipe's field, the columns that add up to it

_ANOTHER_LOAD = re.compile("(?!.*(cost|price|noload|fullload|reserve|factor|pct|percent)).*(load|demand).*")


def guess_hours(blocks: list[Block], guess: Guess) -> None:
    for found in (found for block in blocks for found in block.of("reserve")):
        _settle_reserve(found, guess)
    doubted = [block for block in blocks if not block.unit_data and any(found.in_doubt for found in block.unread)]
    used = [block for block in blocks if block.of(*SERIES[1:]) or block in doubted]
    for name in ("demand", "reserve", "reserve_percent"):
        _ask_about_seconds(name, [block for block in used if block.of(name)], guess)
    for block in blocks:
        _ask_about_values(block, guess)
        if block.of("hour", "demand"):
            _ask_about_unread(block, guess)
    continued = [block for block in used if block.of("demand")]
    parts = {block: _parts(block) for block in used}
    for block in used:
        if block not in continued[1:]:
            along_with = continued if block in continued and len({b.sheet for b in continued}) == 1 else [block]
            ask_about_periods(block, [(clock, kept) for b in along_with for clock, kept, _ in parts[b]], guess)
        guess.recipe.hours += [_table(block, *part, guess) for part in parts[block]]


def _largest(found: Field) -> float:
    return float(np.nan_to_num(peek(found.sheet, found.cells)).max(initial=0)) * (found.scale or 1)


def _settle_reserve(found: Field, guess: Guess) -> None:
    cells = filled(found.cells)
    if guess.recipe.reserve is not None:
        logging.getLogger("ucbench").warning("%s: --reserve takes its place.", found.sheet.place(found.header))
        found.meaning = found.meaning._replace(field="ignore")
    elif re.search("%|pct|percent", found.meaning.unit) or (cells and all(map(is_percentage, cells))):
        found.meaning = found.meaning._replace(field="reserve_percent", unit="")


def _ask_about_seconds(name: str, holders: list[Block], guess: Guess) -> None:
    """A series may be printed in parts, each beside its hours. Columns that the user calls the same are summed."""
    if len(holders) > 1 and not _continue_each_other(holders):
        first, second = (block.of(name)[0] for block in holders[:2])
        picks = " or ".join(f"--demand {pick!r}" for pick in dict.fromkeys(block.sheet.pick for block in holders))
        guess.ask(second, f"is a second {name}, after {first} in {first.sheet.source}. Pick one: {picks}.")
    for block in holders:
        fields = block.of(name)
        if len(fields) > max(len(block.of("hour")), 1) and not all(found.meaning.said for found in fields):
            readings: list[Reading] = [dict.fromkeys(fields, "ignore") | {kept: name} for kept in fields]
            complaint = f"is a second {name}, after {fields[0].title}. Keep one, or sum them."
            guess.ask(fields[1], complaint, [*readings, dict.fromkeys(fields, name)])


def _continue_each_other(blocks: list[Block]) -> bool:
    if len({block.sheet for block in blocks}) > 1 or not all(block.of("hour") for block in blocks):
        return False
    hours = [time_of(cell) for block in blocks for clock in block.of("hour") for cell in filled(clock.cells)]
    return len(set(hours)) == len(hours)


def _ask_about_values(block: Block, guess: Guess) -> None:
    for found in block.of(*SERIES[1:]):
        if not found.in_doubt and found.key != "reserve_percent":
            ask_about_measure(found, guess)
        if found.in_doubt or found.meaning.said or "w" in found.meaning.unit:
            continue
        if found.key == "reserve_percent" and 0 < _largest(found) < 1 and not any(map(is_percentage, found.cells)):
            guess.ask(found, "may be percent, or a share of the demand.")
        elif found.key == "demand" and found.is_index and len(found.cells) > 2:
            others = [{found: "hour", other: "demand"} for other in block.unread]
            guess.ask(found, "only counts, so it may be the hours.", others)


def _ask_about_unread(block: Block, guess: Guess) -> None:
    for found in block.unread:
        key = key_of(found.header.text)
        if found.in_doubt or not _largest(found) or (block.unit_data and len(filled(found.cells)) < len(found.cells)):
            continue
        if RENEWABLE_WORDS.search(key):
            guess.ask(found, "may be a renewable's output.", [{found: "renewable"}, {found: "ignore"}])
        elif _ANOTHER_LOAD.fullmatch(key) and (loads := block.of("demand")) and not loads[0].meaning.said:
            beside: list[Reading] = [dict.fromkeys([*loads, found], "demand"), {found: "ignore"}]
            guess.ask(found, "may be a further part of the demand. Several columns are summed.", beside)
        elif RESERVE.search(key) and guess.recipe.reserve is None and not block.of("reserve", "reserve_percent"):
            guess.ask(found, "may be the reserve.", [{found: "reserve"}, {found: "ignore"}])


def _parts(block: Block) -> list[tuple[Field | None, list[int], _Series]]:
    """The clock, records and series of each part of a table. Parts are printed side by side, each with its hours."""
    clocks: list[Field | None] = [*clocks_of(block)] or [None]
    for stamps in filter(None, clocks):
        stamps.meaning = stamps.meaning._replace(field="hour")
    by_field = by_key(block.of(*SERIES[1:]))
    side_by_side = len(clocks) > 1 and any(len(fields) == len(clocks) for fields in by_field.values())
    parts = []
    for number, clock in enumerate(clocks if side_by_side else clocks[:1]):
        series = {name: fields[number : number + 1] if side_by_side else fields for name, fields in by_field.items()}
        series = {name: fields for name, fields in series.items() if fields}
        columns = sorted((f for fields in series.values() for f in fields), key=lambda f: f.meaning.field != "demand")
        parts.append((clock, kept_records(clock, columns or block.unread, block), series))
    return parts


def _table(block: Block, clock: Field | None, kept: list[int], series: _Series, guess: Guess) -> HourlyTable:
    columns = [found for fields in series.values() for found in fields] or block.unread
    if not kept:
        raise InputError(f"{block.sheet.place(columns[0].header)}: {columns[0].title} has no values.")
    table = guess.table_of(HourlyTable, block, columns, kept)
    if clock:
        table.fields["hour"] = column_at(clock, kept, columns[0])
    set_fields(table, block, series)
    return table
