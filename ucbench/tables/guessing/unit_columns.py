"""The tables of unit data side by side, so that each column can be judged against the others."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.tables.guessing.blocks import Block, Field, by_key, column_at, is_text, peek, set_fields
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.layout import is_total
from ucbench.tables.guessing.vocabulary import key_of
from ucbench.tables.reading.table import Located
from ucbench.tables.reading.units import joined_units
from ucbench.tables.recipe import Table, UnitTable
from ucbench.tables.sheets.numbers import is_number
from ucbench.tables.sheets.sheet import filled

_COUNT = re.compile("units|gens|generators|number|num|no|nr")


class GuessedTable:
    """A block of a sheet, with the recipe's table that is guessed for it."""

    def __init__(self, block: Block, others: list[Block], guess: Guess) -> None:
        self.block, self.names = block, _name_field(block, others)
        for found in block.of("bus")[1:]:  # such as its name, beside its number
            found.meaning = found.meaning._replace(field="ignore")
        data = block.fields if block.kind else block.unit_data or block.fields
        self.kept = [k for k in range(len(block.fields[0].cells)) if any(found.cells[k].value != "" for found in data)]
        if self.kept and not block.is_marked and _is_sum(block, self.kept):
            place = block.sheet.place(block.fields[0].cells[self.kept.pop()])
            logging.getLogger("ucbench").warning("%s: passed over, as a total.", place)
        self._first = data[0]
        self.table: Any = guess.table_of(Table if block.kind else UnitTable, block, data, self.kept)
        self.fill()

    def fill(self) -> None:
        """Set the table's fields from the current meanings of the block's columns."""
        self.table.fields = {"name": column_at(self.names, self.kept, self._first)} if self.names else {}
        set_fields(self.table, self.block, by_key(self.block.unit_data + self.block.of("bus")))

    def require_data(self) -> None:
        if not self.names or self.block.of("demand"):
            return
        for k, name in enumerate(self.names.cells):
            if name.value != "" and k not in self.kept and not is_total(name):
                raise self.block.sheet.fault(name, "this unit has no data.")


class UnitColumns:
    def __init__(self, tables: list[GuessedTable], guess: Guess) -> None:
        located = {Located(guessed.table, guess.open(guessed.table)): guessed for guessed in tables}
        units = joined_units(list(located))
        self.size, self._tables = len(units), tables
        self.names = [unit.name for unit in units]
        self._units_of: dict[GuessedTable, dict[int, int]] = defaultdict(dict)
        for number, unit in enumerate(units):
            for table, index in unit.places.items():
                self._units_of[located[table]][number] = located[table].kept[index]

    def of(self, *fields: str) -> list[Field]:
        """A table in several parts has each column several times. The first stands for all."""
        found = [one for guessed in self._tables for one in guessed.block.of(*fields)]
        return [one for one in found if next(self._copies_of(one))[1] is one]

    def has(self, *fields: str) -> bool:
        return any(guessed.block.of(*fields) for guessed in self._tables)

    @property
    def data(self) -> list[Field]:
        return self.of(*{found.meaning.field for guessed in self._tables for found in guessed.block.unit_data})

    def written(self, found: Field) -> Floats:
        """The column's values by unit, unscaled."""
        values = np.full(self.size, np.nan)
        for guessed, copy in self._copies_of(found):
            units = self._units_of[guessed]
            values[list(units)] = peek(copy.sheet, [copy.cells[k] for k in units.values()])
        return values

    def values(self, field: str) -> Floats:
        """By unit, in MW, hours and plain money. 0 where there is none."""
        return sum((np.nan_to_num(self.written(f)) * (f.scale or 1) for f in self.of(field)), np.zeros(self.size))

    def rename(self, found: Field, field: str) -> None:
        for _, copy in list(self._copies_of(found)):
            copy.meaning = copy.meaning._replace(field=field)

    def _copies_of(self, found: Field) -> Iterator[tuple[GuessedTable, Field]]:
        for guessed in self._tables:
            alike = [
                one
                for one in guessed.block.fields
                if (one.header.text, one.meaning) == (found.header.text, found.meaning)
            ]
            yield from ((guessed, copy) for copy in ([found] if found in alike else alike[:1]))


def _name_field(block: Block, others: list[Block]) -> Field | None:
    """The column that names the units. Without such a header: the first column, or one with another table's names."""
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
