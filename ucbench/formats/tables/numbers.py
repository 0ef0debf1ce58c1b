"""Reading cells as numbers. 1,234 and 1.234 mean different things in different places."""

import logging
import math

from ucbench.formats.tables.notation import readings
from ucbench.formats.tables.sheet import Cell, Line, Sheet

log = logging.getLogger("ucbench")

_SWITCH = {"on": 1.0, "true": 1.0, "yes": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell.value, str) or bool(readings(cell.value))


def is_switch(cell: Cell) -> bool:
    return cell.text.casefold() in _SWITCH


def counts_up(cells: Line) -> bool:
    """Whether the cells read 1, 2, 3, … or 0, 1, 2, …"""
    texts = [cell.text.lstrip("0") or "0" for cell in cells]
    return bool(texts) and any(all(text == str(k) for k, text in enumerate(texts, first)) for first in (0, 1))


def numbers(sheet: Sheet, cells: Line, what: str, switches: bool = False) -> list[float | None]:
    """The values of one column or row, with None for a blank. With `switches`, on and off are 1 and 0."""
    options = [None if cell.blank else _options(sheet, cell, what, switches) for cell in cells]
    doubtful = [cell for cell, found in zip(cells, options, strict=True) if found and len(set(found.values())) > 1]
    mark = _settle(sheet, doubtful, [found for found in options if found]) if doubtful else "."
    return [None if found is None else found.get(mark, next(iter(found.values()))) for found in options]


def _options(sheet: Sheet, cell: Cell, what: str, switches: bool) -> dict[str, float]:
    if switches and is_switch(cell):
        return {".": _SWITCH[cell.text.casefold()]}
    found = readings(cell.value) if isinstance(cell.value, str) else {".": cell.value}
    if cell.text.startswith("="):
        raise sheet.fault(
            cell, f"{what} is a formula with no stored result. Open the file in a spreadsheet and save it."
        )
    if not found or not all(map(math.isfinite, found.values())):
        raise sheet.fault(cell, f"{what} should be a number, not {cell.text[:40]!r}.")
    if sheet.decimal and isinstance(cell.value, str) and sheet.decimal not in found:
        raise sheet.fault(cell, f"{cell.text!r} is not a number with --decimal {sheet.decimal!r}.")
    return found


def _settle(sheet: Sheet, doubtful: Line, options: list[dict[str, float]]) -> str:
    if sheet.decimal or len(sheet.decimal_marks) == 1:
        return sheet.decimal or next(iter(sheet.decimal_marks))
    cell, both = doubtful[0], readings(doubtful[0].text)
    plain = [abs(value) for found in options if len(values := set(found.values())) == 1 for value in values if value]
    mark = None
    if not sheet.decimal_marks and plain and min(plain) >= 100 and max(plain) < 1000:
        # Among values in the hundreds, 1,050 is not a little over one.
        groups = [readings(cell.text) for cell in doubtful]
        marks = {max(found, key=lambda mark: abs(found[mark])) for found in groups}
        mark = marks.pop() if len(marks) == 1 and all(min(map(abs, found.values())) < 10 for found in groups) else None
    if not mark and not sheet.decimal_marks and sheet.delimiter == "," and all("." in cell.text for cell in doubtful):
        return "."  # commas separate the cells, so they are not decimal marks
    if not mark:
        raise sheet.fault(
            cell, f"{cell.text!r} may be {both['.']:g} or {both[',']:g}. Say which, with --decimal . or --decimal ,"
        )
    log.warning("%s: %r read as %g, like the hundreds around it.", sheet.place(cell), cell.text, both[mark])
    return mark
