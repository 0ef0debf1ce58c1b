"""From a file's name to its sheets."""

import os
from dataclasses import replace
from pathlib import Path

from ucbench.errors import InputError, suggestion
from ucbench.formats.encoding import UnclearEncoding, decode, encoding_of
from ucbench.formats.files import read_bytes
from ucbench.formats.foreign.unread import refuse_gams, refuse_other_path
from ucbench.tables.sheets.matlab import is_mat, matlab_sheets, workspace_of_mat
from ucbench.tables.sheets.script import workspace_of_script
from ucbench.tables.sheets.sheet import Dialect, Sheet
from ucbench.tables.sheets.text import text_sheets

File = str | os.PathLike[str]


def file_and_sheet(file: File) -> tuple[str, str | None]:
    """`book.xlsx:name` is that sheet alone."""
    path = os.fspath(file)
    if not os.path.exists(path) and os.path.isfile(path.rpartition(":")[0]):  # noqa: PTH110, PTH113
        return path.rpartition(":")[0], path.rpartition(":")[2]
    return path, None


def open_sheets(path: str, wanted: str | None, dialect: Dialect) -> list[Sheet]:
    sheets = _all_sheets(path, wanted, dialect)
    if wanted is not None:
        by_name = {sheet.name or Path(path).stem: sheet for sheet in sheets}
        alike = [sheet for name, sheet in by_name.items() if name.casefold() == wanted.casefold()]
        if not (sheets := [by_name[wanted]] if wanted in by_name else alike):
            raise InputError(f"{path}: has no sheet {wanted!r} with anything in it.{suggestion(wanted, by_name)}")
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: is empty.")
    return [replace(sheet, decimal=dialect.decimal) for sheet in sheets]


def _all_sheets(path: str, wanted: str | None, dialect: Dialect) -> list[Sheet]:
    """A file's content decides its kind. Only a script cannot be told from text but by its name."""
    refuse_other_path(Path(path))
    data = read_bytes(Path(path))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from ucbench.tables.sheets.workbook import workbook_sheets

        return workbook_sheets(data, path)
    if is_mat(data, path):
        return matlab_sheets(workspace_of_mat(data, path), path, wanted)
    if dialect.delimiter is None:
        refuse_gams(path)
    try:
        encoding = encoding_of(data, path, dialect.encoding)
    except UnclearEncoding:
        if dialect.if_unclear is None:
            raise
        encoding = dialect.if_unclear
    text = decode(data, path, encoding).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if Path(path).suffix.lower() == ".m":
        sheets = matlab_sheets(workspace_of_script(text), path, wanted)
    else:
        sheets = text_sheets(text, path, dialect)
    return [replace(sheet, encoding=None if encoding.startswith("utf") else encoding) for sheet in sheets]
