"""The parts of a report. They hold plain text, which each output format escapes in its own way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

Cells = list[str]


class Bold(str):
    """A cell that a paper prints in bold."""


@dataclass
class Text:
    kind: ClassVar[str] = "text"
    text: str
    warning: bool = False
    name: str = ""  # of its file, in a paper


@dataclass
class Bullets:
    kind: ClassVar[str] = "bullets"
    lines: list[str]


@dataclass
class Code:
    kind: ClassVar[str] = "code"
    text: str


@dataclass
class Table:
    kind: ClassVar[str] = "table"
    title: str
    header: Cells
    groups: dict[str, list[Cells]]  # rows, under a heading or under ""
    notes: list[str] = field(default_factory=list)  # what it takes to read the rows
    text_columns: tuple[int, ...] = (0,)  # the others hold numbers
    for_paper: bool = True  # it goes into table.tex
    key_columns: int = 1  # the first so many name a row, and are repeated where the table is split
    verdict: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # of the verdict
    details: list[str] = field(default_factory=list)  # the small print, which is folded away
    total: Cells | None = None  # a last row, under a rule
    name: str = ""  # of its file and its label, in a paper
    footnote: str = ""  # in a paper, the note that stands apart from the others
    headings: bool = True  # if false, only rules part the groups

    @property
    def rows(self) -> list[Cells]:
        rows = [row for group in self.groups.values() for row in group]
        return [*rows, self.total] if self.total else rows


@dataclass
class Figure:
    kind: ClassVar[str] = "figure"
    name: str  # of its files
    caption: str
    draw: Callable[[], Any]  # a picklable function that makes a Matplotlib figure


@dataclass
class Section:
    kind: ClassVar[str] = "section"
    title: str
    blocks: list["Block"]
    folded: bool = False


Block = Text | Bullets | Code | Table | Figure | Section


def table_of(title: str, rows: list[dict[str, str]], words: Sequence[str], notes: Sequence[str] = ()) -> Table:
    """From rows of cells by column. `words` names the columns that hold text."""
    header = list(rows[0]) if rows else list(words)
    text_columns = tuple(header.index(name) for name in words)
    return Table(title, header, {"": [list(row.values()) for row in rows]}, list(notes), text_columns)


def notes_section(table: Table) -> Section:
    return Section("Notes", [Bullets(table.details)], folded=True)


def walk(blocks: list[Block]) -> list[Block]:
    """All blocks, those within sections too."""
    found = []
    for block in blocks:
        found.append(block)
        if isinstance(block, Section):
            found += walk(block.blocks)
    return found
