"""Checking that the labels of periods are consecutive hours."""

import re
from datetime import UTC, datetime
from itertools import pairwise

from ucbench.tables.sheets.notation import preferred, readings
from ucbench.tables.sheets.sheet import Cell, Line, Sheet

CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::\d\d)?\s*([ap]m)?", re.IGNORECASE)
DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    r"|(?:\d\d?[-. ]+)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?:[-., ]+\d{1,4}){0,2}",
    re.IGNORECASE,
)
_LAST_CHANGE = 4  # clocks change in the small hours


def hour_order(sheet: Sheet, hours: Line, period_hours: float = 1) -> list[int]:
    """The order of the records. No period may be missing, there twice, or of another length."""
    times = [time_of(cell) for cell in hours]
    known = [time for time in times if time is not None]
    if are_days(hours) and period_hours != 24:
        raise sheet.fault(hours[1], _complaint(hours[0], hours[1], 24, period_hours))
    if not known:
        return list(range(len(hours)))  # labels of some other kind
    if None in times:
        raise sheet.fault(odd := hours[times.index(None)], f"{odd.text!r} is not an hour, as the others are.")
    order = numbered_order(hours)
    are_counted = not CLOCK.search(hours[0].text) and all(time.is_integer() for time in known)
    steps = [period_hours, period_hours - 24, *([1, -23] if are_counted else [])]
    for before, after in pairwise(order):
        if (step := round(known[after] - known[before], 3)) not in [round(one, 3) for one in steps]:
            raise sheet.fault(hours[after], _complaint(hours[before], hours[after], step, period_hours))
    return order


def numbered_order(hours: Line) -> list[int]:
    """The order of the records: by their numbers if all are distinct, and otherwise as they stand."""
    numbers = [None if CLOCK.search(cell.text) else time_of(cell) for cell in hours]
    distinct = None not in numbers and len(set(numbers)) == len(numbers)
    return sorted(range(len(hours)), key=lambda k: numbers[k] or 0 if distinct else k)


def are_days(cells: Line) -> bool:
    dates = [date_of(cell) for cell in cells]
    return len(cells) > 1 and None not in dates and len(set(dates)) == len(dates)


def date_of(cell: Cell) -> str | None:
    """The cell's date, if it holds no time of day. A spreadsheet gives a bare date the time of midnight."""
    text = cell.text.removesuffix(" 00:00:00")
    return text if DATE.fullmatch(text) else None


def time_of(cell: Cell) -> float | None:
    """The cell's time in hours, from a time stamp, a clock time or a label such as "h3"."""
    if clock := CLOCK.search(cell.text):
        try:
            moment = datetime.fromisoformat(cell.text)
            return moment.replace(tzinfo=moment.tzinfo or UTC, second=0, microsecond=0).timestamp() / 3600
        except ValueError:
            hour = int(clock[1])
            if clock[3]:
                hour = hour % 12 + (12 if clock[3].lower() == "pm" else 0)
            return hour + int(clock[2]) / 60
    bare = re.sub(r"^(?i:hour|hr|he?|t|period|step)[ _]?|(?<=^\d)[-–]\d\d?$|(?<=^\d\d)[-–]\d\d?$", "", cell.text)
    return preferred(readings(bare))


def _complaint(before: Cell, after: Cell, step: float, period_hours: float) -> str:
    clock = CLOCK.search(after.text)
    cause = ""
    if step == 24 or (step == 0 and clock and before.text.split()[0] != after.text.split()[0]):
        cause = " The rows are a day apart, or more."
    elif step in (0, 2) and clock and int(clock[1]) <= _LAST_CHANGE:
        cause = " A clock change for daylight saving would explain it."
    elif step == -period_hours:
        cause = " If the newest comes first, sort the rows."
    elif step > 0 and (clock or step in (0.25, 0.5)):
        cause = f" If periods are that long, convert the units' tables with --period-hours {step:g}."
    rule = "be consecutive hours" if period_hours == 1 else f"follow one another at {period_hours:g} h"
    return f"hour {after.text} follows {before.text}, but periods must {rule}, with one row each.{cause}"
