"""Joining the tables of unit data into one record per unit."""

import logging
import math
import re
from typing import NamedTuple

from ucbench.formats.tables.layout import Block, Field, is_total
from ucbench.formats.tables.numbers import is_number
from ucbench.formats.tables.sheet import Cell, filled

log = logging.getLogger("ucbench")


class Entry(NamedTuple):
    value: float | None
    field: Field
    cell: Cell

    def fault(self, complaint: str) -> Exception:
        return self.field.sheet.fault(self.cell, complaint)


Record = dict[str, Entry]  # by field; a cost term known only by its letter is "term a"


def unit_records(blocks: list[Block]) -> dict[str, Record]:
    """Tables with the same fields list further units. Tables with other fields describe the same ones."""
    groups: dict[frozenset[str], list[Block]] = {}
    for block in blocks:
        groups.setdefault(frozenset(_keys(block)), []).append(block)
    joined: list[tuple[Cell | None, Record]] = []
    for group in groups.values():
        table = [unit for block in group for unit in _units(block)]
        _require_distinct(table)
        _refuse_ranges(table)
        joined = _join(joined, table, group[0]) if joined else table
    return {name.text if name else f"G{k}": record for k, (name, record) in enumerate(joined, start=1)}


def _keys(block: Block) -> dict[str, Field]:
    keys: dict[str, Field] = {}
    for found in block.unit_data:
        key = f"term {found.meaning.detail}" if found.meaning.field == "term" else found.meaning.field
        if (first := keys.setdefault(key, found)) is not found:
            raise found.fault(
                f"and {first.header.text!r} both read as {key}. Say what one means, as in "
                f"--columns '{found.header.text}=ignore'."
            )
    return keys


def name_field(block: Block) -> Field | None:
    """The names by preference, then the numbers; else a first column of text."""
    named = sorted(block.of("name"), key=lambda found: "name" not in found.header.text.casefold())
    first = next(found for found in block.fields if found.header.value != "" or filled(found.cells))
    texts = [cell.text for cell in filled(first.cells) if not is_number(cell)]
    if not named and not first.meaning.field and texts and len(set(texts)) == len(filled(first.cells)):
        first.meaning = first.meaning._replace(field="name")
        return first
    return named[0] if named else None


def _units(block: Block) -> list[tuple[Cell | None, Record]]:
    keys, names = _keys(block), name_field(block)
    count = len(block.fields[0].cells)
    kept = [k for k in range(count) if any(found.cells[k].value != "" for found in keys.values())]
    if kept and _is_sum(block, kept):
        log.warning("%s: passed over, as a total.", block.sheet.place(block.fields[0].cells[kept.pop()]))
    records: list[Record] = [{} for _ in kept]
    for key, found in keys.items():
        cells = [found.cells[k] for k in kept]
        values = Field(found.sheet, found.header, found.meaning, cells).values()
        for record, value, cell in zip(records, values, cells, strict=True):
            record[key] = Entry(value, found, cell)
    for k in range(count) if names else []:
        assert names
        if (
            (names.cells[k].value == "") == (k in kept)
            and not is_total(names.cells[k])
            and (k in kept or not block.of("demand"))
        ):
            raise block.sheet.fault(names.cells[k], "this unit has no name." if k in kept else "this unit has no data.")
    return [(names.cells[k] if names else None, record) for k, record in zip(kept, records, strict=True)]


def _is_sum(block: Block, kept: list[int]) -> bool:
    """A last record called "Total" or "Average" is one, unless its numbers show otherwise."""
    last = kept[-1]
    label = next(
        (cell.text for found in block.fields[:2] + block.of("name") if is_total(cell := found.cells[last])), ""
    )
    if not label or len(kept) < 2:
        return False
    for found in block.of("p_max", "min_up", "min_down"):
        if all(is_number(found.cells[k]) for k in kept):
            *others, total = Field(found.sheet, found.header, found.meaning, [found.cells[k] for k in kept]).values()
            summed = sum(filter(None, others)) / (1 if re.search("total|sum", label, re.IGNORECASE) else len(others))
            if not math.isclose(summed, total or 0, rel_tol=0.01):
                return False
    return True


def _require_distinct(table: list[tuple[Cell | None, Record]]) -> None:
    seen = set()
    for name, record in table:
        if name and name.text in seen:
            found = next(iter(record.values())).field
            raise found.sheet.fault(
                name, f"unit {name.text!r} is there twice. Rename it, or pick one sheet with FILE:SHEET."
            )
        seen.add(name.text if name else None)


def _refuse_ranges(table: list[tuple[Cell | None, Record]]) -> None:
    """Rows named 1-2, 3-5 and 6 stand for six units."""
    expected, ranges = 1, []
    for name, record in table:
        match = re.fullmatch(r"[A-Za-z ]*(\d{1,6})(?:\s*[-–~]\s*[A-Za-z]*(\d{1,6}))?", name.text) if name else None
        if not name or not match or int(match[1]) != expected or "copies" in record:
            return
        expected = int(match[2] or match[1]) + 1
        ranges += [(name, record)] * (expected > int(match[1]) + 1)
    for name, record in ranges:
        sheet = next(iter(record.values())).field.sheet
        raise sheet.fault(name, f"{name.text!r} looks like several units. Give their number in a column 'copies'.")


def _join(
    units: list[tuple[Cell | None, Record]], more: list[tuple[Cell | None, Record]], block: Block
) -> list[tuple[Cell | None, Record]]:
    first = block.unit_data[0]
    if all(name for name, _ in [*units, *more]):
        more = _matched([name for name, _ in units if name], [(name, record) for name, record in more if name], first)
    elif len(more) != len(units):
        raise first.fault(f"is given for {len(more)} units, but the table before has {len(units)}.")
    else:
        log.warning("%s: its units are matched to the others by their order, for want of names.", block.sheet.source)
    for (_, record), (_, extra) in zip(units, more, strict=True):
        for key, entry in extra.items():
            if record.setdefault(key, entry).value != entry.value:
                other = record[key].field.sheet.place(record[key].cell)
                raise entry.fault(f"{entry.field.header.text} differs from {other}. Pick sheets with FILE:SHEET.")
    return [(name or other, record) for (name, record), (other, _) in zip(units, more, strict=True)]


def _matched(names: list[Cell], more: list[tuple[Cell, Record]], first: Field) -> list[tuple[Cell | None, Record]]:
    """By name, or else by number: "Unit 3" in one table is "G3" in another."""
    for key in (str, str.casefold, lambda text: re.sub(r"^\D*0*(?=\d+$)", "", text)):
        by_key = {key(name.text): (name, record) for name, record in more}
        if len(by_key) == len(more) == len(names) and by_key.keys() == {key(name.text) for name in names}:
            return [by_key[key(name.text)] for name in names]
    known = {name.text for name in names}
    for name, _ in more:
        if name.text not in known:
            raise first.sheet.fault(name, f"unit {name.text!r} is not in the table before.")
    missing = sorted(known - {name.text for name, _ in more})
    raise first.fault(f"is not given for unit {missing[0]!r}.")
