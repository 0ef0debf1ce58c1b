"""Reading cells as numbers. 1,234 and 1.234 mean different things in different places."""

import math
import re

from ucbench.tables.sheets.notation import preferred, readings
from ucbench.tables.sheets.sheet import Cell, Line, Sheet

_SWITCH = {"on": 1.0, "true": 1.0, "yes": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell.value, str) or bool(readings(cell.value))


def is_switch(cell: Cell) -> bool:
    return cell.text.casefold() in _SWITCH


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell.value, str) and cell.value.endswith("%") and bool(readings(cell.value[:-1]))


def is_broken(cell: Cell) -> bool:
    """What a program writes where it has no number."""
    return bool(re.fullmatch(r"(?i:n/?a|nan)|#([A-Z/0]+[!?]|N/A|ERROR)", cell.text))


def counts_up(cells: Line) -> bool:
    """Whether the cells read 1, 2, 3, … or 0, 1, 2, …"""
    texts = [cell.text.removesuffix(".0").lstrip("0") or "0" for cell in cells]
    return bool(texts) and any(all(text == str(k) for k, text in enumerate(texts, first)) for first in (0, 1))


def values_of(cell: Cell) -> dict[str, float]:
    """By decimal mark. On and off are 1 and 0, and a percentage is the number before its sign."""
    if not isinstance(cell.value, str) or is_switch(cell):
        return dict.fromkeys(".,", _SWITCH[cell.text.casefold()] if isinstance(cell.value, str) else cell.value)
    return readings(cell.value.removesuffix("%"))


def number(sheet: Sheet, cell: Cell, what: str) -> float | None:
    """None for a blank."""
    if cell.blank:
        return None
    if cell.text.startswith("="):
        raise sheet.fault(
            cell, f"{what} is a formula with no stored result. Open the file in a spreadsheet and save it."
        )
    if not (found := values_of(cell)) or not all(map(math.isfinite, found.values())):
        raise sheet.fault(cell, f"{what} should be a number, not {cell.text[:40]!r}.")
    if sheet.decimal and sheet.decimal not in found:
        raise sheet.fault(cell, f"{cell.text!r} is not a number with --decimal {sheet.decimal!r}.")
    if not sheet.decimal and len(set(found.values())) > 1:
        raise sheet.fault(
            cell, f"{cell.text!r} may be {found['.']:g} or {found[',']:g}. Say which, with --decimal . or --decimal ,"
        )
    return found[sheet.decimal] if sheet.decimal else preferred(found)
