"""Which records of an hourly table count, and whether they are hours at all."""

import logging
import re
from collections import Counter

from ucbench.errors import InputError
from ucbench.tables.guessing.blocks import Block, Field, ends_in_its_sum
from ucbench.tables.guessing.demand import CALENDAR
from ucbench.tables.guessing.guess import Guess, spelt
from ucbench.tables.guessing.layout import is_total
from ucbench.tables.guessing.measures import measure_of
from ucbench.tables.guessing.vocabulary import SERIES, key_of
from ucbench.tables.reading.clock import CLOCK, are_days, date_of, hour_order, time_of
from ucbench.tables.reading.fleet import per_period
from ucbench.tables.recipe import Recipe
from ucbench.tables.sheets.sheet import Line, filled

_WEEKDAY = re.compile("(?i)(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_WITHIN_AN_HOUR = re.compile("min(ute)?s?|quarter|halfhour")
_OTHER_STEPS = re.compile(r"d|days?|min.*|s|sec|weeks?|(half|quarter).*|(?!60)\d+[ -]?min.*")
_LONGEST_DAY = 25  # hours


def scale_to_hours(blocks: list[Block], recipe: Recipe) -> None:
    """Set `to_hourly` where a header counts by the period: MWh in place of MW, or times and rates per period."""
    hours = recipe.period_hours or 1
    for found in (found for block in blocks for found in block.fields):
        field, unit = found.meaning.field, found.meaning.unit
        by_period = re.search("(?i)period|step|interval", found.header.text) and not re.search(r"\b(h|min)", unit)
        if measure_of(field) == "MW" and re.fullmatch(r"[kmg]wh([ _]?(/|per)[ _]?(period|step|interval))?", unit):
            found.to_hourly = 1 / hours if by_period or field in SERIES else 1
        elif recipe.time_unit == "hour" and by_period:
            found.to_hourly = 1 / per_period("linear" if field == "term" else field, hours)


def clocks_of(block: Block) -> list[Field]:
    """The hours, once for each part of a table that is printed side by side. Else a column of time stamps."""
    stamped = [found for found in block.of("") if found.cells and CLOCK.search(found.cells[0].text)]
    varying = [found for found in stamped if not all(map(date_of, filled(found.cells)))]
    return block.of("hour") or varying[:1]


def kept_records(clock: Field | None, series: list[Field], block: Block) -> list[int]:
    first = series[0]
    # A row of totals across two tables side by side has its label in the other one.
    totals = [k for k, label in enumerate(block.fields[0].cells) if k > 1 and is_total(label)]
    totals = [k for k in totals if ends_in_its_sum(first.sheet, first.cells[: k + 1])]
    kept = [k for k in range(len(first.cells)) if k not in totals]
    if not clock:
        while kept and all(found.cells[kept[-1]].value == "" for found in series):
            kept.pop()
        if gaps := [first.cells[k] for k in kept if first.cells[k].value == ""]:
            raise first.sheet.fault(gaps[0], f"{first.header.text} is missing.")
        return kept
    kept = [k for k in kept if not is_total(clock.cells[k])]
    # Beside another table, a row that is empty here is not a missing hour unless the hours say so.
    kept = [k for k in kept if any(found.cells[k].value != "" for found in [clock, *series])]
    # A "Peak" or "Energy" beneath numbered hours.
    numbered = bool(kept) and time_of(clock.cells[kept[0]]) is not None
    while numbered and (last := clock.cells[kept[-1]]).text and time_of(last) is None:
        place = clock.sheet.place(first.cells[kept.pop()])
        logging.getLogger("ucbench").warning("%s: passed over, as it is no hour.", place)
    return kept


def ask_about_periods(block: Block, parts: list[tuple[Field | None, list[int]]], guess: Guess) -> None:
    clock, kept = parts[0]
    hours = [clock.cells[k] for clock, kept in parts if clock for k in kept]
    period_hours = guess.recipe.period_hours or 1
    for found in [clock, *block.of("")] if period_hours == 1 else []:
        if found and not found.in_doubt and (doubt := _other_periods(found, [found.cells[k] for k in kept])):
            guess.ask(found, f"{doubt} Give --period-hours, or ignore it if they are hours.", [{found: "ignore"}])
            return
    try:
        hour_order(block.sheet, hours, period_hours)
    except InputError as error:
        assert clock
        guess.pose(_ways_past(str(error), clock, hours))
        clock.in_doubt = True


def _other_periods(found: Field, cells: Line) -> str | None:
    key, texts = key_of(found.header.text), Counter(cell.text for cell in cells)
    if found.meaning.field == "hour":  # reading checks its values
        return f"is in {found.meaning.unit!r}." if _OTHER_STEPS.fullmatch(found.meaning.unit) else None
    if _WITHIN_AN_HOUR.fullmatch(key) and 1 < len(texts) < len(cells):
        return "divides the hours."
    if key.startswith(("duration", "weight")) and texts.keys() - {"1", "1.0", ""}:
        return "gives periods that are not hours."
    if (
        len(cells) > 1
        and (are_days(cells) or all(map(_WEEKDAY.fullmatch, texts)))
        and len(texts) >= min(len(cells), 7)
        and cells[0].text != cells[1].text
    ):
        return "shows that the rows are a day apart, or more, but periods must be hours."
    if CALENDAR.fullmatch(key) and len(texts) == len(cells) > 1 and not CLOCK.search(cells[0].text):
        return "changes in every row, so the periods may not be hours."
    divided = len(texts) > 1 or len(cells) in (48, 96, 288)  # a single date may only be the first day's
    if all(map(date_of, cells)) and max(texts.values(), default=0) > _LONGEST_DAY and divided:
        return f"has {max(texts.values())} rows for one day, so the periods may not be hours."
    return None


def _ways_past(complaint: str, clock: Field, hours: Line) -> str:
    if len({cell.text for cell in hours}) < len(hours):
        complaint += " A recipe picks one of several days with `where` or `rows`, or sums zones with add_up = true."
    take_all = f" --columns '{spelt(clock)}=ignore' takes the rows as consecutive periods, in their order."
    return complaint + take_all if clock.label else complaint
