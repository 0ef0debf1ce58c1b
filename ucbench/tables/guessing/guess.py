"""A recipe in the making, with the questions that it leaves open."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from ucbench.errors import InputError
from ucbench.formats.encoding import UnclearEncoding
from ucbench.formats.foreign.unread import UnreadFormat
from ucbench.tables.formula import span_of
from ucbench.tables.guessing.blocks import Block, Field, places_of
from ucbench.tables.guessing.measures import could_measure
from ucbench.tables.guessing.vocabulary import key_of, meaning_of
from ucbench.tables.questions import Question
from ucbench.tables.recipe import Recipe, Table
from ucbench.tables.sheets.numbers import values_of
from ucbench.tables.sheets.sheet import Line, Sheet
from ucbench.tables.sheets.text import DELIMITER_NAMES

Reading = Mapping[Field, str]  # what each of some columns would mean
AnyTable = TypeVar("AnyTable", bound=Table)


class Guess:
    def __init__(self) -> None:
        self.recipe = Recipe()
        self.questions: list[Question] = []
        self.unread: list[Field] = []  # columns with numbers, which a user should see apart from the routine notes
        self.read: list[Field] = []
        self._sheets: dict[int, Sheet] = {}

    def open(self, table: Table) -> Sheet:
        """The sheet of this table, without opening its file again."""
        sheet = self._sheets[id(table)]
        return sheet if sheet.decimal == table.decimal else replace(sheet, decimal=table.decimal)

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Turn an `InputError` into one more question, so that the rest of the guess is still written."""
        try:
            yield
        except (UnclearEncoding, UnreadFormat):
            raise
        except InputError as error:
            self.pose(str(error))

    def pose(self, text: str, offers: Mapping[str, Sequence[str]] | None = None) -> None:
        self.questions.append(Question(text, offers))

    def ask(self, about: Field, complaint: str, readings: Sequence[Reading] = ()) -> None:
        shown = dict.fromkeys([about, *(found for reading in readings for found in reading)])
        values = "; ".join(f"{found.title} {found.glimpse}" for found in shown)
        text = f"{about.sheet.place(about.header)}: {about.title} {complaint} First values: {values}."
        self.pose(text, offers_of(readings))
        about.in_doubt = True

    def table(
        self,
        kind: type[AnyTable],
        sheet: Sheet,
        along: bool,
        records: list[int],
        header: Iterable[int],
        used: list[Line],
    ) -> AnyTable:
        """A recipe's table that has no fields yet. `used` are the cells that its fields will read."""
        orientation = "columns" if along else "rows"
        table = kind.model_validate(
            {
                "file": sheet.file,
                "sheet": sheet.name,
                "encoding": sheet.encoding,
                "delimiter": DELIMITER_NAMES.get(mark, mark) if (mark := sheet.delimiter) is not None else None,
                "decimal": sheet.decimal or _decimal_mark(sheet, used),
                "orientation": orientation,
                "header": sorted(set(header)),
                orientation: span_of(records) or None,
            }
        )
        self._sheets[id(table)] = sheet
        return table

    def table_of(self, kind: type[AnyTable], block: Block, data: list[Field], kept: Sequence[int]) -> AnyTable:
        """The recipe's table for the `kept` records of a block."""
        along, used = data[0].along, [[found.cells[k] for k in kept] for found in data]
        labels = [found.label for found in block.fields if found.label and isinstance(found.column.key, str)]
        return self.table(kind, block.sheet, along, places_of(used[0], along), places_of(labels, along), used)


def offers_of(readings: Iterable[Reading]) -> dict[str, list[str]]:
    """The readings as values for --columns. One is left out if a measure does not fit, or two headers are alike."""
    offers = {}
    for reading in readings:
        keys = {key_of(found.header.text) for found in reading if found.label} - {""}
        fields = {found: meaning_of(means).field for found, means in reading.items() if means != "ignore"}
        agree = all(could_measure(field, found.header.text, found.meaning.unit) for found, field in fields.items())
        if agree and len(keys) == len(reading):
            offers[",".join(f"{spelt(found)}={means}" for found, means in reading.items())] = [*fields.values()]
    return offers


def spelt(found: Field) -> str:
    """Its header for --columns, where punctuation does not count."""
    return " ".join(re.sub("[,=']", " ", found.header.text).split())


def _decimal_mark(sheet: Sheet, lines: Sequence[Line]) -> str | None:
    """The decimal mark of these cells. None if no cell needs one, or if it is unclear; reading then refuses them."""
    marks: set[str | None] = set()
    for line in lines:
        if doubtful := [cell for cell in line if len(set(values_of(cell).values())) > 1]:
            marks |= sheet.decimal_marks or {_likely(sheet, line, doubtful)}
    return marks.pop() if len(marks) == 1 else None


def _likely(sheet: Sheet, line: Line, doubtful: Line) -> str | None:
    plain = [
        abs(value) for cell in line if len(found := set(values_of(cell).values())) == 1 for value in found if value
    ]
    if plain and min(plain) >= 100 and max(plain) < 1000:
        # Among values in the hundreds, 1,050 is not a little over one.
        groups = [values_of(cell) for cell in doubtful]
        marks = {max(found, key=lambda mark: abs(found[mark])) for found in groups}
        if len(marks) == 1 and all(min(map(abs, found.values())) < 10 for found in groups):
            first, mark = doubtful[0], marks.pop()
            logging.getLogger("ucbench").warning(
                "%s: %r read as %g, like the hundreds around it.", sheet.place(first), first.text, groups[0][mark]
            )
            return mark
    # Where commas separate the cells, they are not decimal marks.
    return "." if sheet.delimiter == "," and all("." in cell.text for cell in doubtful) else None
