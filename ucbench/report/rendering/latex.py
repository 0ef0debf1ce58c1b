"""The document as table.tex, and the paper as a file for each table and figure."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from jinja2 import Template

from ucbench.report.blocks import Cells, Figure, Section, Table, Text, walk
from ucbench.report.rendering.pages import templates_with


class _Room(NamedTuple):
    """A LaTeX table cannot break across pages, so a large one is printed in parts."""

    lines: int  # with its notes
    columns: int
    characters: int


_OF_TABLE_TEX, _OF_A_PAPER = _Room(48, 16, 128), _Room(66, 30, 165)
_IN_ONE_COLUMN = 66  # characters
_ACROSS_THE_PAGE = 128
_WRAPPED_FROM = 30


@dataclass
class _Part:
    title: str
    columns: str  # as tabular takes them
    wrapped: list[int]  # the columns whose text may take several lines
    header: Cells
    groups: list[tuple[str, list[Cells]]]
    is_wide: bool
    notes: list[str]
    footnote: str


def table_tex(document: Section) -> str:
    tables = [block for block in walk(document.blocks) if isinstance(block, Table) and block.for_paper]
    parts = [part for table in tables for part in _parts(table, _OF_TABLE_TEX)]
    return _template("table.tex").render(title=document.title, tables=parts) + "\n"


def paper_files(paper: Section) -> dict[str, str]:
    """The text of each file in paper/, by name. A figure's file includes the PDF of the same name."""
    files = {}
    for block in paper.blocks:
        assert isinstance(block, Text | Table | Figure)
        parts = list(_parts(block, _OF_A_PAPER)) if isinstance(block, Table) else []
        files[f"{block.name}.tex"] = _template("paper/part.tex").render(block=block, parts=parts)
    return files | {"main.tex": _template("paper/main.tex").render(paper=paper) + "\n"}


@cache
def _template(name: str) -> Template:
    marks = {"block_start_string": "<%", "block_end_string": "%>"}
    marks |= {"variable_start_string": "<<", "variable_end_string": ">>"}
    return templates_with(**marks).get_template(f"{name}.jinja")


def _parts(table: Table, room: _Room) -> Iterator[_Part]:
    lengths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    wrapped = _wrapped_widths(table, lengths)
    widths = [wrapped.get(column, length) + 2 for column, length in enumerate(lengths)]
    notes = [*table.verdict, *table.caveats, *table.notes, *table.details]
    lines_of_notes = len(" ".join([*notes, table.footnote])) // min(max(sum(widths), _IN_ONE_COLUMN), _ACROSS_THE_PAGE)
    pages = list(_pages(table, wrapped, max(room.lines - lines_of_notes, 8)))
    parts = [(columns, page) for columns in _column_sets(widths, table.key_columns, room) for page in pages]
    for number, (columns, page) in enumerate(parts, start=1):
        is_last = number == len(parts)
        yield _Part(
            title=table.title if number == 1 else f"{table.title} (continued)",
            columns="".join(_alignment(table, column, wrapped) for column in columns),
            wrapped=[place for place, column in enumerate(columns) if column in wrapped],
            header=[table.header[column] for column in columns],
            groups=[(heading, [[row[column] for column in columns] for row in rows]) for heading, rows in page],
            is_wide=sum(widths[column] for column in columns) > _IN_ONE_COLUMN,
            notes=notes if is_last else [],
            footnote=table.footnote if is_last else "",
        )


def _wrapped_widths(table: Table, lengths: list[int]) -> dict[int, int]:
    """The width in characters of each column of long text. They share the room that the other columns leave."""
    long = [column for column in table.text_columns if lengths[column] > _WRAPPED_FROM]
    left = _ACROSS_THE_PAGE - sum(length + 2 for column, length in enumerate(lengths) if column not in long)
    return {column: min(max(left // len(long) - 2, 26), lengths[column]) for column in long}


def _alignment(table: Table, column: int, wrapped: dict[int, int]) -> str:
    if column in wrapped:
        return f"p{{{wrapped[column] * 0.46:.1f}em}}"
    return "l" if column in table.text_columns else "r"


def _column_sets(widths: list[int], keys: int, room: _Room) -> list[list[int]]:
    """Split the columns evenly into as few sets as fit the page."""
    others = np.arange(keys, len(widths))
    for count in range(1, len(others) + 1):
        sets = [[*range(keys), *some.tolist()] for some in np.array_split(others, count)]
        if all(len(one) <= room.columns and sum(widths[column] for column in one) <= room.characters for one in sets):
            return sets
    return [[*range(keys), column] for column in others.tolist()] or [[*range(keys)]]


def _pages(table: Table, wrapped: dict[int, int], lines: int) -> Iterator[list[tuple[str, list[Cells]]]]:
    """Groups of rows under their headings. A group is split only if it is longer than a page."""

    def height(rows: list[Cells]) -> int:
        return sum(max([1, *(1 + len(row[column]) // width for column, width in wrapped.items())]) for row in rows)

    page: list[tuple[str, list[Cells]]] = []
    used = 0.0
    for heading, rows in table.groups.items():
        step = max(lines * len(rows) // max(height(rows), 1), 1)
        for first in range(0, len(rows), step):
            some = rows[first : first + step]
            if page and used + height(some) > lines:
                yield page
                page, used = [], 0
            page.append((heading if table.headings else "", some))
            used += height(some) + 0.6  # with its rule
    if page:
        yield [*page, ("", [table.total])] if table.total else page
