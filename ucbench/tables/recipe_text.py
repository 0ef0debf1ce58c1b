"""A recipe as TOML to be edited, with the open questions and each column's first values as comments."""

import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from ucbench.tables.formula import formula_data, span_text
from ucbench.tables.questions import Question
from ucbench.tables.recipe import PART_NUMBERS, PART_TABLES, RECIPE_FORMAT, Recipe, Table
from ucbench.text import visible

HEADER = "# A ucbench recipe: how to read some tables. Edit it, then give it with --recipe. See docs/recipes.md.\n"

_CONVENTIONS = {
    "reserve": ("10%", 'of the demand, or "50MW"; in place of any column'),
    "hot_start": ("standard", 'or "short"'),
    "ramp_rule": ("pglib", 'or "running" or "plain"'),
}


def assignment(key: str, value: Any) -> str:
    return f"{tomli_w.dumps({key: 0}).removesuffix(' = 0' + chr(10))} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(assignment(key, inner) for key, inner in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value})[len("v = ") : -1]


def recipe_text(recipe: Recipe, questions: Sequence[Question], folder: Path) -> str:
    has_parts = any(getattr(recipe, key) not in (None, []) for key in (*PART_NUMBERS, *PART_TABLES))
    is_newest = recipe.time_unit or any({"bus", "emission_rate"} & table.fields.keys() for table in recipe.units)
    is_newest = is_newest or any("name" not in table.fields for table in (*recipe.lines, *recipe.storage))
    lines = [f"format = {RECIPE_FORMAT if is_newest else 2 if has_parts else 1}"]
    for number, question in enumerate(questions, start=1):
        lines += ["", *_comment(f"QUESTION {number}. {question.text}")]
        lines += [f"#   perhaps {visible(offer)}" for offer in question.offers or ()]
    if questions:
        lines += ["", f"open_questions = {len(questions)}  # delete this line once they are settled"]
    if not recipe.schedule:
        lines += ["", *_conventions(recipe)]
    for kind in ("units", "hours", *PART_TABLES, "schedule"):
        for table in getattr(recipe, kind):
            lines += ["", f"[[{kind}]]", *_place(table, folder), f"[{kind}.fields]", *_fields(table)]
    return HEADER + "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(visible(text), 118, initial_indent="# ", subsequent_indent="# ", break_long_words=False)


def _conventions(recipe: Recipe) -> Iterator[str]:
    if recipe.name:
        yield assignment("name", recipe.name)
    for key, (example, others) in _CONVENTIONS.items():
        value = getattr(recipe, key)
        yield f"{'# ' if value is None else ''}{assignment(key, value or example)}  # {others}"
    if recipe.round_hours:
        yield "round_hours = true"
    for key in ("time_unit", *PART_NUMBERS):
        if (value := getattr(recipe, key)) is not None:
            yield assignment(key, value)
    defaults = assignment("defaults", recipe.defaults or {"min_up": 1})
    yield f"{'' if recipe.defaults else '# '}{defaults}  # for a missing field, and for empty cells"


def _place(table: Table, folder: Path) -> Iterator[str]:
    file = os.path.abspath(table.file)  # noqa: PTH100 (resolving would follow links)
    with suppress(ValueError):  # it is on another drive
        file = os.path.relpath(file, folder)
    for key, value in table:
        if key == "file":
            value = Path(file).as_posix()
        elif key in ("rows", "columns") and value:
            value = span_text(value)
        elif key == "header" and len(value) == 1:
            value = value[0]
        elif key == "long" and value:
            value = {role: formula_data(formula) for role, formula in value}
        if key != "fields" and value is not None and value is not False and value not in ([], {}):
            yield assignment(key, value)


def _fields(table: Table) -> Iterator[str]:
    for name, formula in table.fields.items():
        remark = table._remarks.get(name)
        yield assignment(name, formula_data(formula)) + (f"  # {visible(remark)}" if remark else "")
    yield from (f"# not read: {visible(column)}" for column in table._unread)
