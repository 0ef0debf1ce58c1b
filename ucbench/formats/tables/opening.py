"""From a file's name to its sheets."""

import os
from pathlib import Path

from ucbench.errors import InputError, suggestion
from ucbench.formats.encoding import decode
from ucbench.formats.files import read_bytes
from ucbench.formats.tables.sheet import Dialect, Sheet
from ucbench.formats.tables.text import text_sheet


def open_sheets(file: str | os.PathLike[str], dialect: Dialect) -> list[Sheet]:
    """`book.xlsx:name` is that sheet alone. A file's content decides its kind, not its name."""
    path, wanted = os.fspath(file), None
    if not os.path.exists(path) and os.path.isfile(path.rpartition(":")[0]):  # noqa: PTH110, PTH113
        path, _, wanted = path.rpartition(":")
    data = read_bytes(Path(path))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from ucbench.formats.tables.workbook import workbook_sheets

        sheets = workbook_sheets(data, path, dialect)
    else:
        sheets = [text_sheet(decode(data, path, dialect.encoding), path, Path(path).stem, dialect)]
    if wanted is not None:
        names = [sheet.name for sheet in sheets]
        if not (sheets := [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]):
            raise InputError(f"{path}: has no sheet {wanted!r} with anything in it.{suggestion(wanted, names)}")
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: is empty.")
    return sheets
