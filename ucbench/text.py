"""Showing users' text safely, on a terminal and in a spreadsheet."""

import re
from typing import Any

_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """With control characters spelt out, so that none can move a cursor, break a line or reorder one."""
    return _INVISIBLE.sub(lambda match: ascii(match[0])[1:-1], text)


def spreadsheet(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(cell, str):
        return cell
    return f"'{visible(cell)}" if cell.lstrip().startswith(("=", "+", "-", "@")) else visible(cell)


def first_few(names: list[str], most: int = 6) -> str:
    """As in "a, b, c and 4 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
