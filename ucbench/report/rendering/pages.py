"""The document as HTML, Markdown and LaTeX."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ucbench.report.blocks import Block, Section, Table, Text, walk
from ucbench.report.rendering import escape
from ucbench.text import visible

# A LaTeX table cannot break across pages, so a large one is printed in parts.
_ROWS_PER_PART = 32
_COLUMNS_PER_PART = 16
_CHARACTERS_ACROSS = 128


def html(document: Section, images: Mapping[str, bytes]) -> str:
    templates = _templates(autoescape=True, finalize=lambda value: visible(value) if type(value) is str else value)
    encoded = {name: base64.b64encode(svg).decode() for name, svg in images.items()}
    return templates.get_template("report.html.jinja").render(document=_for_reading(document), images=encoded).lstrip()


def markdown(document: Section) -> str:
    return _templates().get_template("report.md.jinja").render(document=_for_reading(document)).rstrip() + "\n"


def latex(document: Section) -> str:
    templates = _templates(
        block_start_string="<%", block_end_string="%>", variable_start_string="<<", variable_end_string=">>"
    )
    tables = [
        part
        for block in walk(document.blocks)
        if isinstance(block, Table) and block.for_paper
        for part in _parts(block)
    ]
    return templates.get_template("table.tex.jinja").render(title=document.title, tables=tables) + "\n"


def _for_reading(section: Section) -> Section:
    """With each table of one row put as a line of text."""
    blocks: list[Block] = []
    for block in section.blocks:
        if isinstance(block, Section):
            blocks.append(_for_reading(block))
        elif isinstance(block, Table) and len(rows := [row for rows in block.groups.values() for row in rows]) <= 1:
            cells = [f"{name}: {cell}" for row in rows for name, cell in zip(block.header, row, strict=True) if cell]
            blocks += [Text(f"{block.title}."), Text("; ".join(cells)), *map(Text, block.notes + block.verdict)]
            blocks += [Text(caveat, warning=True) for caveat in block.caveats]
        else:
            blocks.append(block)
    return replace(section, blocks=blocks)


def _templates(**options: Any) -> Environment:
    loader = PackageLoader("ucbench.report.rendering")
    templates = Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, **options)
    templates.filters |= {"markdown": escape.markdown, "latex": escape.latex, "visible": visible}
    return templates


def _parts(table: Table) -> Iterator[dict[str, Any]]:
    rows = [(heading, row) for heading, group in table.groups.items() for row in group]
    widths = [max(map(len, column)) + 2 for column in zip(table.header, *(row for _, row in rows), strict=True)]
    wrapped = {column for column in table.text_columns if widths[column] > 30}
    keys = range(table.key_columns)
    pages = [[*keys]]
    for column in range(len(keys), len(widths)):
        used = sum(min(widths[shown], 28) for shown in [*pages[-1], column])
        if len(pages[-1]) > len(keys) and (used > _CHARACTERS_ACROSS or len(pages[-1]) == _COLUMNS_PER_PART):
            pages.append([*keys])
        pages[-1].append(column)
    notes = [*table.verdict, *table.caveats, *table.notes, *table.details]
    # Notes take their room from the rows.
    step = max(_ROWS_PER_PART - max(len(" ".join(notes)) // _CHARACTERS_ACROSS - 16, 0), 8) // (2 if wrapped else 1)
    parts = [(columns, rows[first : first + step]) for columns in pages for first in range(0, len(rows), step)]
    for number, (columns, some) in enumerate(parts, start=1):
        groups: dict[str, list[list[str]]] = {}
        for heading, row in some:
            groups.setdefault(heading, []).append([row[column] for column in columns])
        yield {
            "title": table.title + " (continued)" * (number > 1),
            "columns": "".join("p{4cm}" if k in wrapped else "l" if k in table.text_columns else "r" for k in columns),
            "header": [table.header[column] for column in columns],
            "groups": groups,
            "notes": notes if number == len(parts) else [],
        }
