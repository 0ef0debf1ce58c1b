"""The literal matrices of a MATLAB script. Nothing is run, so whatever its code sets or changes is only noted."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

Matrix = list[list[str | float]]

_JOINED = "\v"  # stands for the end of a line that ... continues
_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_REMARK = re.compile(
    rf"{_STRING}|(?P<block>^[ \t]*[%#]\{{[ \t]*\n(?s:.*?)^[ \t]*[%#]\}}[ \t]*$)|(?P<line>[%#].*)|(?P<on>\.\.\..*\n)",
    re.M,
)
_ASSIGNMENT = re.compile(
    r"\s*(?:(?:else|otherwise|try)\s+)?([A-Za-z][\w.]*)\s*([({].*?[)}][\w.]*)?\s*([-+*/^.]*)=(?!=)(.*)", re.S
)
_LITERAL = re.compile(r"([^\[\]{}]*)[\[{]([^\[\]{}]*)[\]}]\s*(\.?')?([^\[\]{}]*)")
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:(?:[eEdD]|\*10\^\(?)([-+]?\d{1,3})\)?)?")
_WORD = re.compile(r"[^\s,;|]+(?: *[(\[][^)\]]*[)\]])?")
_MEASURE = re.compile(r"\([^)]*\)|\[[^\]]*\]|[$€£][^\s,;|]*|\b(?:[kMG]W\S*|p\.?u\b\.?|h\b|hrs?\b|hours?\b)|-(?=\s|$)")
_SCALED = re.compile(r"(?i)[kg]w|\bp\.?u\b|%|min|k\$|btu")
_NO_LABEL = re.compile(r"(?i)[(\[$\d].*|(?!(\w+_)?n(o|r|um)\.).*\.|[-=*_]+|data|matrix|table|system|of|the|and|for|in")


@dataclass
class Workspace:
    matrices: dict[str, Matrix] = field(default_factory=dict)
    headers: dict[str, list[str | float]] = field(default_factory=dict)  # from a comment with a word for each column
    remarks: dict[str, str] = field(default_factory=dict)  # the comment at the end of the line
    code: dict[str, str] = field(default_factory=dict)  # by variable: what sets or changes it, and is not read


def workspace_of_script(text: str) -> Workspace:
    comments: dict[int, str] = {}
    code = _without_comments(text, comments)
    workspace, line = Workspace(), 1
    for statement in _statements(code):
        if assignment := _ASSIGNMENT.fullmatch(statement[:-1]):
            _assign(workspace, assignment, line + _lines(statement[: assignment.start(1)]), comments)
        line += _lines(statement)
    return workspace


def statements_of(text: str) -> list[str]:
    return list(filter(None, (statement[:-1].strip() for statement in _statements(_without_comments(text, {})))))


def _lines(text: str) -> int:
    return text.count("\n") + text.count(_JOINED)


def _without_comments(text: str, comments: dict[int, str]) -> str:
    line, position = 1, 0

    def replacement(found: re.Match[str]) -> str:
        nonlocal line, position
        line, position = line + text.count("\n", position, found.start()), found.start()
        if found["line"]:
            comments[line] = found["line"].lstrip("%# \t")
        return _JOINED if found["on"] else "\n" * found[0].count("\n") if found.lastgroup else found[0]

    return _REMARK.sub(replacement, text)


def _statements(code: str) -> Iterator[str]:
    """The script's statements, each with the character that ends it."""
    depth, start = 0, 0
    for mark in re.finditer(rf"{_STRING}|[\[\](){{}};,\n]", code := code + "\n"):
        depth = max(depth + (mark[0] in "([{") - (mark[0] in ")]}"), 0)
        if not depth and mark[0] in ";,\n":
            yield code[start : mark.end()]
            start = mark.end()


def _assign(workspace: Workspace, assignment: re.Match[str], line: int, comments: dict[int, str]) -> None:
    name, index, operator, value = assignment.groups()
    literal = None if index or operator else _LITERAL.fullmatch(value.strip())
    matrix = _matrix(literal[2]) if literal else None
    said = f"line {line}: {' '.join(assignment[0].split())[:70]}"
    if not (literal and matrix):
        if not (literal and not literal[2].strip()) or name in workspace.matrices:  # `x = []` only makes room
            workspace.code.setdefault(name, said)
        return
    if name in workspace.matrices:
        first, name = name, f"{name}_line{line}"
        workspace.code[first] = workspace.code[name] = f"{said}, which sets it again"
    elif literal[1].strip() or literal[4].strip():
        workspace.code[name] = f"line {line}: {name} = {literal[1]}[…]{' '.join(literal[4].split())}"[:80]
    workspace.matrices[name] = list(map(list, zip(*matrix, strict=True))) if literal[3] else matrix
    first_row = line + _lines(literal[2][: len(literal[2]) - len(literal[2].lstrip())])
    workspace.remarks[name] = comments.get(line, "")
    above = [comments.get(number, "") for number in range(first_row - 1, line - 4, -1)]
    if not literal[3] and (header := _header(above, len(matrix[0]))):
        workspace.headers[name] = [*header]


def _header(comments: list[str], width: int) -> list[str]:
    """The nearest comment that has a word for each column. Empty if a comment beneath it may change their meaning."""
    measures = [""] * width
    for comment in comments:
        words, found = _WORD.findall(comment), _MEASURE.findall(comment)
        if found and not _MEASURE.sub("", comment).strip(" \t,;|"):
            if len(found) == width:
                measures = ["" if text == "-" else f" ({text.strip('()[]')})" for text in found]
            elif _SCALED.search(comment):
                break
        elif len(words) == width and not any(map(_NO_LABEL.fullmatch, words)):
            return [word + measure for word, measure in zip(words, measures, strict=True)]
        elif len(re.findall(r"\S(?:\t|  )\s*[A-Za-z]", comment)) > 1:  # set in columns, so part of the header
            break
    return []


def _matrix(body: str) -> Matrix | None:
    """None unless every element is a plain number or string."""
    lines = (re.findall(rf"{_STRING}|[^\s,]+", line) for line in re.split(r"[;\n]", body))
    rows = [[_element(word) for word in words] for words in lines if words]
    if len({len(row) for row in rows}) != 1 or any(None in row for row in rows) or len(rows) * len(rows[0]) < 2:
        return None
    return [[value for value in row if value is not None] for row in rows]


def _element(word: str) -> str | float | None:
    if number := _NUMBER.fullmatch(word):
        return value if math.isfinite(value := float(f"{number[1]}e{number[2] or 0}")) else word
    if re.fullmatch(_STRING, word):
        return word[1:-1]
    return word if re.fullmatch(r"(?i)[-+]?inf|nan|true|false", word) else None
