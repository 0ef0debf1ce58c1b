"""The tables of unit data side by side, so that each column can be judged against the others."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.tables.guessing.blocks import Block, Field, by_key, column_at, is_text, peek, sum_of
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.layout import is_total
from ucbench.tables.guessing.vocabulary import key_of
from ucbench.tables.reading.table import Located
from ucbench.tables.reading.units import joined_units
from ucbench.tables.recipe import Table, UnitTable
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import filled

_COUNT = re.compile("units|gens|generators|number|num|no|nr")


class Draft:
    """A block on its way to a recipe's table."""

    def __init__(self, block: Block, others: list[Block], guess: Guess) -> None:
        self.block, self.names = block, _name_field(block, others)
        data = block.fields if block.kind else block.unit_data or block.fields
        self.kept = [k for k in range(len(block.fields[0].cells)) if any(found.cells[k].value != "" for found in data)]
        if self.kept and not block.is_marked and _is_sum(block, self.kept):
            place = block.sheet.place(block.fields[0].cells[self.kept.pop()])
            logging.getLogger("ucbench").warning("%s: passed over, as a total.", place)
        self._first = data[0]
        self.table: Any = guess.table_of(Table if block.kind else UnitTable, block, data, self.kept)
        self.fill()

    def fill(self) -> None:
        """The table's fields, by what the columns mean now."""
        table, read = self.table, by_key(self.block.unit_data + self.block.of("bus")[:1])
        table.fields = {"name": column_at(self.names, self.kept, self._first)} if self.names else {}
        table.fields |= {key: sum_of(fields) for key, fields in read.items()}
        read |= {"name": [self.names]} if self.names else {}
        table._remarks = {
            key: f[0].glimpse if table.fields[key] == f[0].column else " + ".join(map(str, f))
            for key, f in read.items()
        }
        table._unread = [str(found) for found in self.block.of("", "ignore", "term") if filled(found.cells)]

    def require_data(self) -> None:
        for k, name in enumerate(self.names.cells if self.names and not self.block.of("demand") else []):
            if name.value != "" and k not in self.kept and not is_total(name):
                raise self.block.sheet.fault(name, "this unit has no data.")


class UnitColumns:
    def __init__(self, drafts: list[Draft], guess: Guess) -> None:
        located = {Located(draft.table, guess.open(draft.table)): draft for draft in drafts}
        units = joined_units(list(located))
        self.size, self._drafts = len(units), drafts
        self.names = [unit.name for unit in units]
        self._units_of: dict[Draft, dict[int, int]] = defaultdict(dict)
        for number, unit in enumerate(units):
            for table, index in unit.places.items():
                self._units_of[located[table]][number] = located[table].kept[index]

    def of(self, *fields: str) -> list[Field]:
        """A table in several parts has each column several times. The first stands for all."""
        found = [one for draft in self._drafts for one in draft.block.of(*fields)]
        return [one for one in found if next(self._twins(one))[1] is one]

    def has(self, *fields: str) -> bool:
        return any(draft.block.of(*fields) for draft in self._drafts)

    @property
    def data(self) -> list[Field]:
        return self.of(*{found.meaning.field for draft in self._drafts for found in draft.block.unit_data})

    def written(self, found: Field) -> Floats:
        """By unit, as the table has them."""
        values = np.full(self.size, np.nan)
        for draft, twin in self._twins(found):
            units = self._units_of[draft]
            values[list(units)] = peek(twin.sheet, [twin.cells[k] for k in units.values()])
        return values

    def values(self, field: str) -> Floats:
        """By unit, in MW, hours and plain money. 0 where there is none."""
        return sum((np.nan_to_num(self.written(f)) * (f.scale or 1) for f in self.of(field)), np.zeros(self.size))

    def rename(self, found: Field, field: str) -> None:
        for _, twin in list(self._twins(found)):
            twin.meaning = twin.meaning._replace(field=field)

    def _twins(self, found: Field) -> Iterator[tuple[Draft, Field]]:
        for draft in self._drafts:
            alike = [
                one
                for one in draft.block.fields
                if (one.header.text, one.meaning) == (found.header.text, found.meaning)
            ]
            yield from ((draft, twin) for twin in ([found] if found in alike else alike[:1]))


def _name_field(block: Block, others: list[Block]) -> Field | None:
    """The names by preference, then the numbers; else a column of text that is first, or has another table's names."""
    named = sorted(block.of("name"), key=lambda found: "name" not in found.header.text.casefold())
    if any(map(is_text, block.of("", "name"))):  # beside names, "Units" may say how many there are of each
        named = [f for f in named if is_text(f) or f.is_index or not _COUNT.fullmatch(key_of(f.header.text))]
    for found in block.of("name"):
        found.meaning = found.meaning._replace(field="name" if found in named[:1] else "")
    if named:
        return named[0]
    first = next(found for found in block.fields if found.header.value != "" or filled(found.cells))
    elsewhere = [_texts(found) for other in others if other is not block for found in other.fields if is_text(found)]
    distinct = [found for found in block.of("") if is_text(found) and len(_texts(found)) == len(filled(found.cells))]
    for found in [*(found for found in distinct if _texts(found) in elsewhere), first]:
        if found in distinct:
            found.meaning = found.meaning._replace(field="name")
            return found
    return None


def _texts(found: Field) -> set[str]:
    return {cell.text for cell in filled(found.cells)}


def _is_sum(block: Block, kept: list[int]) -> bool:
    """A last record called "Total" or "Average" is one, unless its numbers show otherwise."""
    last = kept[-1]
    label = next(
        (cell.text for found in block.fields[:2] + block.of("name") if is_total(cell := found.cells[last])), ""
    )
    if not label or len(kept) < 2:
        return False
    for found in block.of("p_max", "min_up", "min_down", "capacity", "share"):
        if all(is_number(found.cells[k]) for k in kept):
            *others, total = peek(found.sheet, [found.cells[k] for k in kept])
            summed = sum(others) / (len(others) if re.search("average|mean", label, re.IGNORECASE) else 1)
            if not math.isclose(summed, total, rel_tol=0.01) and not any("," in found.cells[k].text for k in kept):
                return False
    return True
