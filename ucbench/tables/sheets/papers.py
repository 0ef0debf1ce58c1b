"""Markdown and LaTeX tables. Those under one heading or caption make a sheet, which has its name."""

import re
from collections.abc import Iterator

from ucbench.tables.sheets.markup import of_latex, of_markdown
from ucbench.tables.sheets.sheet import Sheet, make_row

_DASHES = r"\s*(?::?-{2,}:?|:-:?|-:)\s*"
_MARKDOWN_RULE = re.compile(
    rf"(?m)^[ \t]*(?:\|{_DASHES}\||\|?(?:{_DASHES}\|)+{_DASHES}\|?)[ \t]*$".replace(r"\s", "[ \t]")
)
_BRACES = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_KINDS = r"(tabular[*xy]?|longtable|tblr|array)"
_EDGE = re.compile(rf"\\(begin|end)\{{{_KINDS}\}}")
_TITLE = re.compile(rf"\\(?:caption|(?:sub)*section)\*?(?:\[[^\]]*\])?{_BRACES}")
_RULES = re.compile(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?:\[[^\]]*\])?"
    rf"|\\(?:cline|cmidrule|hhline|noalign|rowcolor)(?:\[[^\]]*\])?(?:\([^)]*\))?{_BRACES}|{_TITLE.pattern}"
)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,3}})\}}\s*{_BRACES}")


def is_markdown(text: str) -> bool:
    return bool(_MARKDOWN_RULE.search(text))


def is_latex(text: str) -> bool:
    return bool(_EDGE.search(text))


def markdown_sheets(text: str, file: str) -> list[Sheet]:
    """Rows are numbered by their lines."""
    sheets = [Sheet(file, "", [], "|")]
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"#{1,6} +([^|]+)$", line):
            sheets.append(Sheet(file, of_markdown(heading[1].strip("# ")), [], "|"))
        elif is_markdown(line):
            sheets[-1].starts |= {row[0].row for row in sheets[-1].rows[-1:]}
        elif "|" in line:
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
            sheets[-1].rows += filter(None, [make_row([of_markdown(cell.strip()) for cell in cells], number)])
    return _named(sheets)


def latex_sheets(text: str, file: str) -> list[Sheet]:
    """Rows are numbered within their sheet, since lines mean nothing in LaTeX."""
    text, sheets = re.sub(r"(?<![\\\d])%.*", "", text), [Sheet(file, "", [], "&")]
    for float_or_rest in re.split(r"\\(?:begin|end)\{(?:sideways)?table\*?\}", text):
        tables = list(_tabulars(float_or_rest)) if is_latex(text) else [(len(text), float_or_rest)]
        titles = [(title.start(), of_latex(title[1])) for title in _TITLE.finditer(float_or_rest)]
        for end, body in tables:
            # The caption of a lone table may also come after it.
            due = [title for title in titles if title[0] < end] or (titles[:1] if len(tables) == 1 else [])
            titles = titles[len(due) :]
            sheets += [Sheet(file, name, [], "&") for _, name in due[-1:]]
            _add_table(sheets[-1], body)
    return _named(sheets)


def _tabulars(text: str) -> Iterator[tuple[int, str]]:
    """The end and the body of each tabular. A tabular within a cell only breaks that cell into lines."""
    depth, pieces, position = 0, [], 0
    for edge in _EDGE.finditer(text):
        if edge.start() < position:
            continue
        piece = text[position : edge.start()]
        pieces += [piece] if depth == 1 else [piece.replace("\\\\", " ")] if depth else []
        arguments = 1 + (edge[2] in ("tabular*", "tabularx", "tabulary")) if edge[1] == "begin" else 0
        layout = re.compile(rf"(?:\s*(?:\[[^\]]*\])?\s*{_BRACES}){{0,{arguments}}}").match(text, edge.end())
        position, depth = layout.end() if layout else edge.end(), max(depth + (1 if edge[1] == "begin" else -1), 0)
        if not depth and pieces:
            yield position, "".join(pieces)
            pieces = []
    if depth:  # pasted without its end
        yield len(text), "".join(pieces) + text[position:]


def _add_table(sheet: Sheet, body: str) -> None:
    body = re.sub(rf"\\(?:makecell|thead|shortstack)(?:\[\w*\])?{_BRACES}", lambda c: c[1].replace("\\\\", " "), body)
    number = sheet.rows[-1][0].row + 2 if sheet.rows else 1
    sheet.starts |= {number}
    breaks = r"(?:\\\\\*?|\\tabularnewline)(?:\[[^\]]*\])?" if re.search(r"\\\\|\\tabularn", body) else r"\n"
    for line in re.split(breaks, _RULES.sub("", body)):
        cells: list[str | float] = []
        for cell in re.split(r"(?<!\\)&", line):
            span = _MULTICOLUMN.search(cell)
            cells += [of_latex(_MULTICOLUMN.sub("", cell)), *[""] * (int(span[1]) - 1 if span else 0)]
        if row := make_row(cells, number):
            sheet.rows.append(row)
            number += 1


def _named(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that have rows, each with a distinct name that can follow FILE: on a command line."""
    kept, names = [sheet for sheet in sheets if sheet.rows], set[str]()
    for number, sheet in enumerate(kept, start=1):
        name = " ".join(sheet.title.replace(":", " ").split())[:60].strip()
        name = name if name and name.casefold() not in names else f"{name or 'table'} {number}"
        names.add(name.casefold())
        sheet.name = name if len(kept) > 1 else None
    return kept
