"""CSV, TSV and text pasted from a paper, as a sheet."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from ucbench.errors import InputError
from ucbench.formats.limits import require_table_size
from ucbench.formats.tables.notation import readings
from ucbench.formats.tables.numbers import counts_up, is_number
from ucbench.formats.tables.sheet import Cell, Dialect, Line, Sheet, make_row

_SAMPLE = 200  # lines that decide the delimiter
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
# Between spaces, a unit in brackets belongs to the word before it, and so does the number in "Unit 3".
_TOKEN = re.compile(
    r'"[^"]*"|(?i:unit|gen|generator|hour) (?:\d+\b(?![.,]\d)(?! +\d))|\S+(?: +[(\[][^\d)\]][^)\]]*[)\]])?'
)


def text_sheet(text: str, source: str, name: str, dialect: Dialect) -> Sheet:
    if "\0" in text:
        raise InputError(f"{source}: is not a text table or an Excel workbook.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    delimiter = None if dialect.delimiter is None else _NAMED.get(dialect.delimiter, dialect.delimiter)
    if hint := re.match(r'"?sep=(.)"?[,;\t]*\n', text):  # Excel's own way to say it
        text, delimiter = "\n" + text[hint.end() :], delimiter or hint[1]
    if delimiter is None:
        delimiter = _find_delimiter(text, source, dialect)
    elif len(delimiter) > 1 or delimiter in ('"', "\n", "\r"):
        raise InputError(f"--delimiter takes one character, or tab, space or none, not {delimiter!r}.")
    require_table_size(
        text.count("\n") + (len(text.split()) if delimiter == " " else text.count(delimiter or "\0")), source
    )
    return Sheet(source, name, _rows(text, delimiter, source), delimiter, dialect.decimal)


def _rows(text: str, delimiter: str, source: str) -> list[Line]:
    if delimiter in (" ", ""):
        split = _split_at_spaces if delimiter else lambda line: [line.strip().strip('"')]
        rows = [make_row(list(split(line)), number) for number, line in enumerate(text.split("\n"), start=1)]
        return (
            _align_header([row for row in rows if row], text.split("\n")) if delimiter else [row for row in rows if row]
        )
    if delimiter == "&":  # LaTeX
        text = re.sub(r"\\\\|\\(hline|(top|mid|bottom)rule|(begin|end)\{.*)", "", text)
    reader, rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), []
    try:
        for values in reader:
            if any(value.count("\n") > 3 for value in values):
                raise csv.Error("a quotation mark is not closed")
            rows.append(make_row(list(values), reader.line_num))
    except csv.Error as error:
        raise InputError(f"{source}, row {len(rows) + 1}: {error}.") from None
    return [row for row in rows if not all(re.fullmatch(r":?-{3,}:?|", cell.text) for cell in row)]  # Markdown's rule


def _find_delimiter(text: str, source: str, dialect: Dialect) -> str:
    lines = list(islice((line for line in io.StringIO(text) if line.strip()), _SAMPLE))
    data = [bare for line in lines if re.search(r"\d", bare := re.sub(r'"[^"]*"', "0", line.strip()))]
    for delimiter in "\t;|&":
        if sum(delimiter in line for line in data) > 0.4 * len(data):
            return delimiter
    if data and data[0] == ",0":  # a pandas Series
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


def _align_header(rows: list[Line], lines: list[str]) -> list[Line]:
    """A header's names may hold single spaces. Where wider gaps give it the data's width, they are the breaks."""
    widths = Counter(len(row) for row in rows if any(map(is_number, row)))
    for k, row in enumerate(rows):
        if widths and not any(map(is_number, row)) and len(row) not in widths:
            wide = make_row(list(re.split(r"\s{2,}", lines[row[0].row - 1].strip())), row[0].row)
            rows[k] = wide if len(wide) in widths else row
    return rows
