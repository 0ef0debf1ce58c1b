"""The document as HTML and Markdown."""

import base64
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ucbench.report.blocks import Block, Section, Table, Text
from ucbench.report.rendering import escape
from ucbench.text import visible


def html(document: Section, images: Mapping[str, bytes]) -> str:
    templates = templates_with(autoescape=True, finalize=lambda value: visible(value) if type(value) is str else value)
    encoded = {name: base64.b64encode(svg).decode() for name, svg in images.items()}
    return templates.get_template("report.html.jinja").render(document=_for_reading(document), images=encoded).lstrip()


def markdown(document: Section) -> str:
    return templates_with().get_template("report.md.jinja").render(document=_for_reading(document)).rstrip() + "\n"


def _for_reading(section: Section) -> Section:
    """The section with each table of one row turned into a line of text."""
    blocks: list[Block] = []
    for block in section.blocks:
        if isinstance(block, Section):
            blocks.append(_for_reading(block))
        elif isinstance(block, Table) and len(rows := block.rows) <= 1:
            cells = [f"{name}: {cell}" for row in rows for name, cell in zip(block.header, row, strict=True) if cell]
            blocks += [Text(f"{block.title}."), Text("; ".join(cells)), *map(Text, block.notes + block.verdict)]
            blocks += [Text(caveat, warning=True) for caveat in block.caveats]
        else:
            blocks.append(block)
    return replace(section, blocks=blocks)


def templates_with(**options: Any) -> Environment:
    loader = PackageLoader("ucbench.report.rendering")
    templates = Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, **options)
    templates.filters |= {"markdown": escape.markdown, "latex": escape.latex, "visible": visible}
    return templates
