"""Tables for the terminal."""

import io
import textwrap
from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from ucbench.report.blocks import Cells, Table
from ucbench.text import visible

_WIDE = 160  # columns, where no terminal says otherwise
_PROSE = 100  # longer lines are hard to read


def show(table: Table, console: Console, details: bool = False) -> None:
    """A number is never cut or wrapped: a table wider than the terminal continues underneath."""
    width = console.width if console.is_terminal else _WIDE

    def say(line: str, style: str = "") -> None:
        console.print(Text(visible(line), style=style), soft_wrap=True)

    def tell(prose: str, style: str = "") -> None:
        for line in textwrap.wrap(visible(prose), min(width, _PROSE), break_long_words=False, break_on_hyphens=False):
            say(line, style)

    tell(table.title, "bold")
    for line, style in _rows(table, width):
        say(line, style)
    for note in table.notes + table.details if details else table.notes:
        tell(note)
    if table.verdict and (table.notes or details):
        say("")
    for finding in table.verdict:
        tell(finding, "bold")
    for caveat in table.caveats:
        tell(caveat)


def _rows(table: Table, width: int) -> Iterator[tuple[str, str]]:
    """The lines of the table itself, each with its style."""
    widths = column_widths(table)
    for columns in _pages(widths, width, table.key_columns):
        yield _line(table, table.header, columns, widths), "bold underline"
        for heading, group in table.groups.items():
            if heading:
                yield f"{heading}:", "italic"
            for row in group:
                yield _line(table, row, columns, widths), ""
        if table.total:
            yield _line(table, table.total, columns, widths), "bold"
        yield "", ""


def column_widths(table: Table) -> list[int]:
    return [max(cell_len(visible(cell)) for cell in column) for column in zip(table.header, *table.rows, strict=True)]


def as_text(table: Table) -> str:
    buffer = io.StringIO()
    show(table, Console(file=buffer, force_jupyter=False, force_terminal=False))
    return buffer.getvalue()


def _pages(widths: list[int], room: int, keys: int) -> Iterator[list[int]]:
    page = [*range(keys)]
    for column in range(keys, len(widths)):
        if len(page) > keys and sum(widths[shown] + 2 for shown in page) + widths[column] > room:
            yield page
            page = [*range(keys)]
        page.append(column)
    yield page


def _line(table: Table, row: Cells, columns: list[int], widths: list[int]) -> str:
    cells = []
    for column in columns:
        cell = visible(row[column])
        padding = " " * (widths[column] - cell_len(cell))
        cells.append(cell + padding if column in table.text_columns else padding + cell)
    return "  ".join(cells).rstrip()
