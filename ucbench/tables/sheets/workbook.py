"""Excel workbooks, in and out."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat, zip_longest
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ucbench.errors import InputError
from ucbench.formats.limits import require_table_size, require_unpacked_size
from ucbench.tables.sheets.sheet import Sheet, make_row

_LEGACY = b"\xd0\xcf\x11\xe0"  # how an .xls file begins
_FORMULA = re.compile(rb"[<:]f[ >/]")

Rows = Sequence[Sequence[str | float | None]]


def workbook_sheets(data: bytes, source: str) -> list[Sheet]:
    sheets, cells = [], 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other things that we do not read
            for name, grid in _legacy(data) if data.startswith(_LEGACY) else _modern(data, source):
                sheets.append(sheet := Sheet(source, name, []))
                for number, values in enumerate(grid, start=1):
                    cells += len(values) + 1
                    require_table_size(cells, source)
                    if row := make_row(values, number):
                        sheet.rows.append(row)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in the parsers
        raise InputError(f"{source}: is not a readable Excel workbook ({type(error).__name__}: {error}).") from None
    return [sheet for sheet in sheets if sheet.rows]


def _modern(data: bytes, source: str) -> Iterator[tuple[str, Iterator[list[str | float]]]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_unpacked_size(sum(member.file_size for member in archive.infolist()), len(data), source)
        parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        has_formulas = any(_FORMULA.search(part) for part in parts)
    # Telling a formula without a stored result from an empty cell takes a second reading.
    modes = (True, False) if has_formulas else (True,)
    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in modes]
    for shown, *written in zip(*(book.worksheets for book in books), strict=True):
        yield shown.title, _modern_rows(shown, written)


def _modern_rows(shown: Any, written: list[Any]) -> Iterator[list[str | float]]:
    for sheet in (shown, *written):
        sheet.reset_dimensions()  # the stated ones may be wrong, and would cut the sheet short
    formulas = written[0].iter_rows(values_only=True) if written else repeat(())
    for cells, sources in zip(shown.iter_rows(), formulas, strict=False):
        yield [_value(cell, formula) for cell, formula in zip_longest(cells, sources)]


def _value(cell: Any, formula: Any) -> str | float:
    value = cell.value
    if value is None:
        return "=" if formula is not None and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return _as_shown(value, cell.number_format or "")


def _as_shown(value: float, number_format: str) -> str | float:
    """A % in the format shows a hundred times the value, unless it is quoted or escaped."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format):
        return f"{100 * value:.12g}%"
    return f"{value:.12g}%" if "%" in re.sub(r"[_*].", "", number_format) else float(value)


def _legacy(data: bytes) -> Iterator[tuple[str, Iterator[list[str | float]]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> str | float:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR or isinstance(cell.value, str):
            return cell.value if isinstance(cell.value, str) else "#ERROR"
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_shown(cell.value, style.format_str or "" if style else "")

    for sheet in book.sheets():
        yield sheet.name, (list(map(value, row)) for row in sheet.get_rows())


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its header. Text stays text, and numbers keep all their digits."""
    book, bold = openpyxl.Workbook(write_only=True), Font(bold=True)
    for rows in sheets.values():
        for text in (value for row in rows for value in row if isinstance(value, str)):
            if not text.isprintable() or text != text.strip() or len(text) > 32_767:
                raise InputError(f"A workbook cannot keep the name {text[:40]!r} as it is. Rename it, or write JSON.")
        if max(map(len, rows)) > 16_384:
            raise InputError("A workbook has room for 16,384 columns, and this needs more. Write JSON.")
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "B2"
        for column, title in enumerate(rows[0], start=1):
            sheet.column_dimensions[get_column_letter(column)].width = min(max(len(str(title)) + 3, 10), 40)
        for number, row in enumerate(rows):
            sheet.append([None if value is None else _cell(sheet, value, None if number else bold) for value in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _cell(sheet: Any, value: str | float, font: Font | None) -> Any:
    # Left to itself, openpyxl would take "=…" for a formula, and cut a float's last digit.
    cell = WriteOnlyCell(sheet, value if isinstance(value, str) else repr(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if font:
        cell.font = font
    return cell
