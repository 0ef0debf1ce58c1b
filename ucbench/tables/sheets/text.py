"""CSV, TSV and text pasted from a paper, as sheets."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from ucbench.errors import InputError
from ucbench.formats.foreign.unread import refuse_other_text
from ucbench.formats.limits import require_table_size
from ucbench.tables.sheets.notation import readings
from ucbench.tables.sheets.numbers import counts_up, is_number
from ucbench.tables.sheets.papers import is_latex, is_markdown, latex_sheets, markdown_sheets
from ucbench.tables.sheets.sheet import Cell, Dialect, Line, Sheet, filled, make_row, make_rows

_SAMPLE = 200  # lines that decide the delimiter
_AMPL_TABLE = re.compile(r"(\s*(?:data\s*;)?\s*)param\s*:(?:\s*\w+\s*:)?([^:;]+):=([^:;]+);\s*")
_TABS = "\t+"  # as many as it takes to line the columns up
DELIMITER_NAMES = {"\t": "tab", _TABS: "tabs", " ": "space", "": "none"}
_NAMED = {name: mark for mark, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
# Between spaces, a unit in brackets belongs to the word before it, and so does the number in "Unit 3".
_TOKEN = re.compile(
    r'"[^"]*"|(?i:unit|gen|generator|hour) (?:\d+\b(?![.,]\d)(?! +\d))|\S+(?: +[(\[][^\d)\]][^)\]]*[)\]])?'
)


def text_sheets(text: str, file: str, dialect: Dialect) -> list[Sheet]:
    if "\0" in text:
        raise InputError(f"{file}: is not a text table, an Excel workbook or a MATLAB file. Export it as CSV.")
    delimiter = None if dialect.delimiter is None else _NAMED.get(dialect.delimiter, dialect.delimiter)
    if hint := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's own way to say it
        text, delimiter = "\n" + text[hint.end() :], delimiter or hint[1]
    if delimiter in (None, " ") and (table := _AMPL_TABLE.fullmatch(re.sub(r"#.*", "", text))):
        text, delimiter = "\n" * table[1].count("\n") + f"name {table[2]}{table[3]}", " "  # on the same lines
    if delimiter is None:
        refuse_other_text(text, file)
        delimiter = "&" if is_latex(text) else "|" if is_markdown(text) else _find_delimiter(text, file, dialect)
    elif (len(delimiter) > 1 and delimiter != _TABS) or delimiter in ('"', "\n", "\r"):
        raise InputError(f"--delimiter takes one character, or tab, tabs, space or none, not {delimiter!r}.")
    cells = len(text.split()) if delimiter in (" ", _TABS) else text.count(delimiter or "\0")
    require_table_size(text.count("\n") + cells, file)
    if delimiter == "&" or (delimiter == "|" and is_markdown(text)):
        return latex_sheets(text, file) if delimiter == "&" else markdown_sheets(text, file)
    rows = _rows(text, delimiter, file)
    if dialect.delimiter is None and delimiter == "\t" and _are_lined_up(rows):
        delimiter, rows = _TABS, _rows(text, _TABS, file)
    return [Sheet(file, None, rows, delimiter)]


def _are_lined_up(rows: list[Line]) -> bool:
    """Whether the tabs only align the columns: all rows hold as many values, but in different columns."""
    table = [filled(row) for row in rows if len(filled(row)) > 1]
    columns = {tuple(cell.column for cell in row) for row in table}
    return len(columns) > 1 and len(set(map(len, columns))) == 1 and not any(map(is_number, table[0]))


def _rows(text: str, delimiter: str, source: str) -> list[Line]:
    if delimiter in ("\t", _TABS, " "):  # a bar that only rules off a column
        text = re.sub(r"(?<![^\s])\||\|(?![^\s])", "", text)
    if delimiter == _TABS:
        text, delimiter = re.sub(r"(?m)^[ \t]+|[ \t]*(\t)[ \t]*", r"\1", text), "\t"
    if delimiter == " ":
        return _rows_between_spaces(text.split("\n"))
    if delimiter == "":
        return make_rows([line.strip().strip('"')] for line in text.split("\n"))
    reader, rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), []
    try:
        for values in reader:
            if any(value.count("\n") > 3 for value in values):
                raise csv.Error("a quotation mark is not closed")
            rows.append(make_row(values, reader.line_num))
    except csv.Error as error:
        raise InputError(f"{source}, row {len(rows) + 1}: {error}.") from None
    return [row for row in rows if not all(re.fullmatch(r":?-{3,}:?|", cell.text) for cell in row)]  # Markdown's rule


def _find_delimiter(text: str, source: str, dialect: Dialect) -> str:
    lines = list(islice((line for line in io.StringIO(text) if line.strip()), _SAMPLE))
    data = [bare for line in lines if re.search(r"\d", bare := re.sub(r'"[^"]*"', "0", line.strip()))]
    if not any(map(readings, re.split(r"[\s;,|]+", lines[-1] if lines else ""))) and len(data) < len(lines) / 2:
        for delimiter in "\t;,":  # a table of names alone
            if sum(delimiter in line for line in lines) > len(lines) / 2:
                return delimiter
    for delimiter in "\t;|&":
        if sum(delimiter in line for line in data) > 0.4 * len(data):
            return " " if delimiter == "|" and all(map(_is_ruled_off, data)) else delimiter
    if data and data[0] == ",0":  # a pandas Series
        return ","
    commas_by_line = {re.sub(r'"[^"]*"', "", line).count(",") for line in lines}
    if len(lines) > 1 and len(commas_by_line) == 1 and re.search(r"\w,[^\W\d]", lines[0]):  # a header tells
        return ","
    single = [line for line in data if readings(line)]
    if len(single) > 0.6 * len(data):  # a number a line, unless 1,700 is an hour and its demand
        return _one_column_or_two(single, lines, source, dialect)
    spaced = sum(sum(bool(readings(word)) for word in line.split()) for line in data)
    commas = sum(sum(bool(readings(word.strip())) for word in line.split(",")) for line in data)
    packed = sum(sum("," in word and not readings(word) for word in line.split()) for line in data)
    return (
        ","
        if commas and (commas >= spaced or packed >= len(data) / 2) and (packed or not spaced or commas > 2 * spaced)
        else " "
    )


def _is_ruled_off(line: str) -> bool:
    """As in "Hour 1 | 455 245 0"."""
    words = line.strip("| ").rpartition("|")[2].split()
    return len(words) > 2 and len({bool(readings(word)) for word in words}) == 1 and line.strip("| ").count("|") == 1


def _one_column_or_two(single: list[str], lines: list[str], source: str, dialect: Dialect) -> str:
    words = [line for line in lines if not re.search(r"\d", line)]
    for delimiter in ", ":
        parts = [line.split(delimiter) for line in single]
        if all(len(pair) > 1 for pair in parts):
            index = len(parts) > 1 and counts_up([Cell(pair[0], 0, 0) for pair in parts[:24]])
            if index or (delimiter == "," and any("," in line for line in words)) or len(parts[0]) > 2:
                return delimiter
            if delimiter == "," and not dialect.decimal and not words:
                raise InputError(
                    f"{source}, row 1, column 1: {single[0]!r} may be one number or two. "
                    "Say which, with --delimiter none or --delimiter ,"
                )
    return ""


def _split_at_spaces(line: str) -> list[str]:
    """The words before the first number are one label, as in "Min Up (h) 8 8 5"."""
    words = [word.strip('"') for word in _TOKEN.findall(line)]
    first = next((k for k, word in enumerate(words) if readings(word)), 0)
    return [" ".join(words[:first]), *words[first:]] if first > 1 else words


def _rows_between_spaces(lines: list[str]) -> list[Line]:
    """A header's names may hold single spaces. Where wider gaps give it the data's width, they are the breaks."""
    rows = make_rows(map(_split_at_spaces, lines))
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    for k, row in enumerate(rows):
        if widths and not any(map(is_number, row)) and len(row) not in widths:
            wide = make_row(re.split(r"\s{2,}", lines[row[0].row - 1].strip()), row[0].row)
            rows[k] = wide if len(wide) in widths else row
    return rows
