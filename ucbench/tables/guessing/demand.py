"""Finding the demand, where no header calls it that."""

import re

from ucbench.tables.guessing.blocks import Block, Field
from ucbench.tables.guessing.guess import Guess, Reading
from ucbench.tables.guessing.survey import Survey
from ucbench.tables.guessing.vocabulary import Meaning, key_of, meaning_of
from ucbench.tables.sheets.numbers import counts_up, is_number
from ucbench.tables.sheets.sheet import Line, Sheet, cell_at, filled

CALENDAR = re.compile("(?:date|day|weekday|week|month|year|minutes?|mins?|quarter|halfhour|datum|tag|fecha|jour)s?")
RENEWABLE_WORDS = re.compile("wind|solar|^pv|hydro|renewable")
RESERVE = re.compile("reserv|spin(?!n?er)|^(sr|res)_?(req|mw|up|$)")

_AN_HOUR = re.compile(r"(h|he|hr|hour|t|period)\d+|\d+00")


def hourly_blocks(survey: Survey, trusted: bool, guess: Guess) -> list[Block]:
    """The hourly tables. If no header says demand, take a lone series from the demand's file or sheet, or ask."""
    hourly = [block for block in survey.blocks if _is_hourly(block)]
    if any(block.of("demand") for block in hourly):
        return hourly
    likely = [block for block in hourly if not block.unit_data and (trusted or _named_demand(block.sheet))]
    if any(_take_the_only_series(block) for block in likely):
        return hourly
    bare = [series for sheet in survey.leftovers if (series := _bare_series(survey, sheet))]
    if bare := [block for block in bare if _named_demand(block.sheet)] or bare:
        for block in bare:
            del survey.leftovers[block.sheet]
        return hourly + bare
    for sheet in [sheet for sheet in survey.leftovers if trusted or _named_demand(sheet)]:
        if _is_hourly(block := survey.as_block(sheet)) and not block.unit_data:
            del survey.leftovers[sheet]
            hourly.append(block)
            if block.of("demand") or _take_the_only_series(block):
                return hourly
            likely.append(block)
    for block in likely or [block for block in hourly if block.of("hour") and not block.unit_data]:
        if candidates := _series_in(block):
            _ask_which(candidates, block, guess)
            break
    return hourly


def _is_hourly(block: Block) -> bool:
    """A load by bus is not a load by hour."""
    return bool(block.of("hour") or block.unit_data) or not block.of("bus")


def _named_demand(sheet: Sheet) -> bool:
    return bool(re.search("demand|load", sheet.title.casefold())) or meaning_of(sheet.name or "").field == "demand"


def _series_in(block: Block) -> list[Field]:
    return [found for found in block.unread if not CALENDAR.fullmatch(key_of(found.header.text))]


def _take_the_only_series(block: Block) -> bool:
    if len(series := _series_in(block)) == 1 and not is_something_else(series[0].header.text):
        series[0].meaning = series[0].meaning._replace(field="demand")
    return bool(block.of("demand"))


def is_something_else(header: str) -> bool:
    return bool(RENEWABLE_WORDS.search(key_of(header)) or re.search("price|cost", key_of(header)))


def _ask_which(series: list[Field], block: Block, guess: Guess) -> None:
    loads = [found for found in series if not is_something_else(found.header.text)]
    counted = not any(found.label for found in series) and counts_up([found.cells[0] for found in series])
    named = all(_AN_HOUR.fullmatch(key_of(found.header.text)) for found in series)
    if (counted or named) and len(series) > 2 and not series[0].along and not block.of("hour"):
        way = 'A recipe reads that with orientation = "columns", and demand = { row = N } or a sum of rows.'
        guess.ask(series[0], f"looks like an hour, so the table may have a row for each day or zone. {way}")
    else:
        readings: list[Reading] = [dict.fromkeys(loads, "demand")] if len(loads) > 1 else []
        readings += [{found: "demand"} for found in loads[:12]]
        complaint = "may be the demand, or a part of it: no header says. Several columns are summed."
        guess.ask(series[0], complaint, readings)
    for found in series:
        found.in_doubt = True


def _bare_series(survey: Survey, sheet: Sheet) -> Block | None:
    """One column or one row of numbers, perhaps beside the hours."""
    rows = survey.leftovers[sheet]
    down = len(rows) > 2 or (len(rows) == 2 and all(len(filled(row)) == 1 for row in rows))
    columns = [column for k in range(max(map(len, rows))) if filled(column := [cell_at(row, k) for row in rows])]
    ways = [(False, columns if down else []), (True, [filled(row) for row in rows])]
    if len(rows) == 2 and not down and not counts_up(filled(rows[0])):
        ways.append((False, columns))
    for along, lines in ways:
        labels = [line[0].text if along and not is_number(line[0]) else "" for line in lines]
        lines = [line[1:] if label else line for line, label in zip(lines, labels, strict=True)]
        if len(lines) == 1 or (len(lines) == 2 and _are_hours(lines[0]) and len(lines[0]) == len(lines[1])):
            above = [found.header.text for found in survey.as_block(sheet).fields][-1:]
            if is_something_else(title := labels[-1] if along else "".join(above)) or not lines[-1]:
                return None
            meanings = [Meaning("hour"), Meaning("demand", meaning_of(f"x {title}").unit)][-len(lines) :]
            return Block(sheet, [_unlabelled(sheet, *pair, along) for pair in zip(meanings, lines, strict=True)])
    return None


def _are_hours(line: Line) -> bool:
    return counts_up(line[:24]) or not any(map(is_number, line))


def _unlabelled(sheet: Sheet, meaning: Meaning, cells: Line, along: bool) -> Field:
    return Field(sheet, cells[0]._replace(value=f"unlabelled {meaning.field}"), meaning, cells, along)
