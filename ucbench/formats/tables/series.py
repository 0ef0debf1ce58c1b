"""The hourly data of a case: demand, reserve and renewables."""

import logging
import re
from itertools import pairwise
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.tables.layout import Block, Field, is_total
from ucbench.formats.tables.notation import readings
from ucbench.formats.tables.numbers import counts_up, is_number
from ucbench.formats.tables.sheet import Cell, Line, Sheet, cell_at, filled
from ucbench.formats.tables.vocabulary import Meaning, key_of

log = logging.getLogger("ucbench")

_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::\d\d)?\s*([ap]m)?", re.IGNORECASE)


def unlabelled_demand(sheet: Sheet, rows: list[Line]) -> Block | None:
    """One column or one row of numbers, perhaps beside the hours."""
    if not rows:
        return None
    if len(rows) > 2 and [cell.text for cell in rows[0]] == ["", "0"]:  # the header of a pandas Series
        rows = rows[1:]
    columns = [[cell_at(row, k) for row in rows] for k in range(max(map(len, rows)))] if len(rows) > 2 else []
    for lines in ([column for column in columns if filled(column)], [filled(row) for row in rows]):
        if len(rows) == 2 and len(lines) == 2 and all(len(line) == 1 for line in lines):
            lines = [lines[0] + lines[1]]
        lines = [line[1:] if len(rows) <= 2 and not is_number(line[0]) else line for line in lines]
        if len(lines) == 1 or (len(lines) == 2 and (counts_up(lines[0][:24]) or not any(map(is_number, lines[0])))):
            names = ["hour", "demand"][-len(lines) :]
            fields = [
                Field(sheet, line[0]._replace(value=f"unlabelled {name}"), Meaning(name), line)
                for name, line in zip(names, lines, strict=True)
            ]
            return Block(sheet, fields) if len(lines[0]) == len(lines[-1]) else None
    return None


def is_hourly(block: Block) -> bool:
    """A load by bus is not a load by hour."""
    return bool(block.of("hour") or block.unit_data) or not any(
        re.match("bus|node", key_of(found.header.text)) for found in block.fields
    )


def read_series(blocks: list[Block], name: str) -> tuple[list[float], Field] | None:
    """The one series of this name in all the blocks. It may be printed in parts, each beside its hours."""
    holders = [block for block in blocks if block.of(name)]
    if not holders:
        return None
    block, parts = holders[0], [found for block in holders for found in block.of(name)]
    if len(holders) > 1 or len(parts) > max(len(block.of("hour")), 1):
        raise parts[1].fault(
            f"is a second {name}, after {parts[0].sheet.place(parts[0].header)}. Pick one with "
            + ("--demand FILE:SHEET." if len(holders) > 1 else f"--columns '{parts[1].header.text}=ignore'.")
        )
    return _in_order(block, parts), parts[0]


def _in_order(block: Block, parts: list[Field]) -> list[float]:
    stamped = [found for found in block.of("") if found.cells and _CLOCK.search(found.cells[0].text)]
    clocks = block.of("hour") or (stamped[:1] if len(parts) == 1 else [])
    for found in block.of(""):
        if key_of(found.header.text).startswith("duration") and {cell.text for cell in filled(found.cells)} != {"1"}:
            raise found.fault("gives periods that are not hours. Repeat each row for every hour that it lasts.")
    records: list[tuple[Cell | None, float]] = []
    for number, part in enumerate(parts):
        hours: list[Cell | None] = [*clocks[number].cells] if clocks else [None] * len(part.cells)
        kept = [(hour, cell) for hour, cell in zip(hours, part.cells, strict=True) if not (hour and is_total(hour))]
        while kept and kept[-1][1].value == "" and not (kept[-1][0] and kept[-1][0].value != ""):
            kept.pop()
        while clocks and len(kept) > 1 and _is_summary(kept[-1][0], kept[0][0]):
            log.warning("%s: passed over, as it is no hour.", block.sheet.place(kept.pop()[1]))
        # Beside another table, a row that is empty here is not a missing hour if the hours say so.
        kept = [(hour, cell) for hour, cell in kept if cell.value != "" or not hour or hour.value != ""]
        values = Field(part.sheet, part.header, part.meaning, [cell for _, cell in kept]).values()
        for (hour, cell), value in zip(kept, values, strict=True):
            if value is None or value < 0:
                raise part.sheet.fault(cell, f"{part.header.text} is {'missing' if value is None else 'negative'}.")
            records.append((hour, value))
    if clocks:
        order = _hour_order(block.sheet, [hour for hour, _ in records if hour])
        records = [records[k] for k in order]
    return [value for _, value in records]


def _is_summary(label: Cell | None, first: Cell | None) -> bool:
    """A "Peak" or "Energy" beneath numbered hours."""
    return bool(label and first and label.value != "" and _time(label) is None and _time(first) is not None)


def _hour_order(sheet: Sheet, hours: Line) -> list[int]:
    """Check that no hour is missing, twice there, or shorter than an hour."""
    order, times = list(range(len(hours))), [_time(cell) for cell in hours]
    known = [time for time in times if time is not None]
    if not known:
        return order  # labels of some other kind
    if None in times:
        raise sheet.fault(odd := hours[times.index(None)], f"{odd.text!r} is not an hour, as the others are.")
    if len(set(known)) == len(known) and all(map(is_number, hours)):
        order.sort(key=lambda k: known[k])
    for before, after in pairwise(order):
        if round(known[after] - known[before], 3) not in (1, -23):
            raise sheet.fault(
                hours[after],
                f"hour {hours[after].text} follows {hours[before].text}, but periods must be consecutive hours, "
                "with one row each.",
            )
    return order


def _time(cell: Cell) -> float | None:
    if clock := _CLOCK.search(cell.text):
        hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "pm") if clock[3] else int(clock[1])
        return hour + int(clock[2]) / 60
    found = readings(re.sub(r"^(?i:hour|hr|h|t)[ _]?|(?<=^\d)[-–]\d\d?$|(?<=^\d\d)[-–]\d\d?$", "", cell.text))
    return next(iter(found.values()), None)


def reserve_of(blocks: list[Block], demand: list[float], given: str | None) -> list[float]:
    if given is not None:
        for found in (found for block in blocks for found in block.of("reserve")):
            log.warning("%s: --reserve takes its place.", found.sheet.place(found.header))
        return _given_reserve(given, demand)
    in_percent = False
    for found in (found for block in blocks for found in block.of("reserve")):
        marked = [cell.text.endswith("%") for cell in filled(found.cells)]
        if in_percent := bool(re.search("%|pct|percent", found.meaning.unit)) or (bool(marked) and all(marked)):
            found.cells = [
                cell._replace(value=cell.text.rstrip("% ")) if "%" in cell.text else cell for cell in found.cells
            ]
            found.meaning = found.meaning._replace(unit="mw")
    if not (series := read_series(blocks, "reserve")):
        log.warning("Default: no reserve. Set one with --reserve 10%s.", "%")
        return [0.0] * len(demand)
    values, found = series
    _require_length(values, demand, found)
    if in_percent:
        return [load * share / 100 for load, share in zip(demand, values, strict=True)]
    fraction = 0 < max(values) < min(1, max(demand) / 100)
    if not found.meaning.unit and (fraction or all(0 < load <= mw for load, mw in zip(demand, values, strict=True))):
        doubt = "a share of the demand" if fraction else "demand and reserve together"
        raise found.fault(f"may be MW, or {doubt}. Use --reserve, or --columns '{found.header.text}=reserve (MW)'.")
    return values


def _given_reserve(given: str, demand: list[float]) -> list[float]:
    match = re.fullmatch(r"(\d+(?:\.\d*)?|\.\d+)\s*(%|MW)?", given.strip(), re.IGNORECASE)
    if not match or (not match[2] and float(match[1])):
        raise InputError(f"--reserve takes a share of the demand, as in 10%, or an amount, as in 50MW; not {given!r}.")
    return [load * float(match[1]) / 100 if match[2] == "%" else float(match[1]) for load in demand]


def renewables_of(blocks: list[Block], demand: list[float]) -> dict[str, Any]:
    plants: dict[str, Any] = {}
    for block in blocks:
        for found in block.of("renewable", "renewable_min", "renewable_max"):
            values = _in_order(block, [found])
            _require_length(values, demand, found)
            plant = plants.setdefault(
                found.meaning.detail or found.header.text, {"power_output_minimum": [0] * len(demand)}
            )
            plant["power_output_minimum" if found.meaning.field == "renewable_min" else "power_output_maximum"] = values
        for found in block.of("") if block.of("demand") else []:
            if re.search("wind|solar|^pv|hydro|renewable", key_of(found.header.text)):
                header = found.header.text
                raise found.fault(
                    f"may be a renewable's output. Say --columns '{header}=renewable' or '{header}=ignore'."
                )
    return plants


def _require_length(values: list[float], demand: list[float], found: Field) -> None:
    if len(values) != len(demand):
        raise found.fault(f"has {len(values)} values, and the demand has {len(demand)}.")
