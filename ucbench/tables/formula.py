"""What a field is: a constant, a column, or a sum or product of them. It is data, and is never run as code."""

import re
from dataclasses import dataclass
from typing import Any, Literal

Axis = Literal["row", "column"]
Span = tuple[tuple[int, int], ...]  # ranges of rows or of columns, from 1, with both ends

END = 10**9  # of a range that is left open

_FORMS = 'a "header", a number, { column = 3 }, { sum = [...] } or { product = [...] }'


@dataclass(frozen=True)
class Column:
    """A column or, in a table on its side, a row."""

    key: str | int  # its header, or its number
    axis: Axis | None = None  # as it was written
    span: Span | None = None  # where its values are, if not in the table's own records


@dataclass(frozen=True)
class Combination:
    operation: Literal["sum", "product"]
    parts: tuple["Formula", ...]


Formula = float | Column | Combination


def parse_formula(data: Any) -> Formula:
    if isinstance(data, Column | Combination):
        return data
    if isinstance(data, str):
        return Column(data)
    if isinstance(data, int | float) and abs(data) < 1e15:  # and so neither infinite nor NaN
        return float(data)
    match data:
        case {"sum": [_, *_] as parts} if len(data) == 1:
            return Combination("sum", tuple(map(parse_formula, parts)))
        case {"product": [_, *_] as parts} if len(data) == 1:
            return Combination("product", tuple(map(parse_formula, parts)))
        case {"column": str() | int() as key} if data.keys() <= {"column", "rows"}:
            return Column(key, "column", parse_span(data["rows"]) if "rows" in data else None)
        case {"row": str() | int() as key} if data.keys() <= {"row", "columns"}:
            return Column(key, "row", parse_span(data["columns"]) if "columns" in data else None)
    raise ValueError(f"should be {_FORMS}, not {data!r}")


def formula_data(formula: Formula) -> Any:
    """The formula as the TOML value that a recipe holds."""
    if isinstance(formula, Combination):
        return {formula.operation: list(map(formula_data, formula.parts))}
    if not isinstance(formula, Column):
        return int(formula) if formula.is_integer() else formula
    if isinstance(formula.key, str) and formula.span is None:
        return formula.key
    records = {"columns" if formula.axis == "row" else "rows": span_text(formula.span)} if formula.span else {}
    return {formula.axis or "column": formula.key} | records


def columns_in(formula: Formula) -> list[Column]:
    if isinstance(formula, Combination):
        return [column for part in formula.parts for column in columns_in(part)]
    return [formula] if isinstance(formula, Column) else []


def combined(operation: Literal["sum", "product"], *parts: Formula) -> Formula:
    kept = [part for part in parts if operation == "sum" or part != 1]
    return kept[0] if len(kept) == 1 else Combination(operation, tuple(kept))


def parse_span(data: Any) -> Span:
    if isinstance(data, tuple):
        return data
    ranges = []
    for part in str(data).split(","):
        found = re.fullmatch(r"\s*([1-9]\d{0,8})\s*(?:([-–])\s*([1-9]\d{0,8})?\s*)?", part)
        if not found or int(found[3] or END) < int(found[1]):
            raise ValueError(f'should be numbers and ranges from 1, as in "2-11, 14" or "2-", not {data!r}')
        ranges.append((int(found[1]), int(found[3] or END) if found[2] else int(found[1])))
    return tuple(ranges)


def span_of(numbers: list[int]) -> Span:
    ranges: list[tuple[int, int]] = []
    for number in numbers:
        ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] == number - 1 else number, number))
    return tuple(ranges)


def span_text(span: Span) -> str:
    return ", ".join(str(first) if first == last else f"{first}-{'' if last == END else last}" for first, last in span)
