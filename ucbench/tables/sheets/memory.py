"""Frames, arrays, lists and dicts as sheets."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.limits import require_table_size
from ucbench.tables.sheets.sheet import Sheet, make_rows


def sheet_of_data(data: Any, name: str) -> Sheet:
    grid = _grid(data, name)
    require_table_size(sum(map(len, grid)), name)
    rows = make_rows(map(cell_value, values) for values in grid)
    if not rows:
        raise InputError(f"{name}: is empty.")
    return Sheet(name, None, rows)


def _grid(data: Any, name: str) -> list[list[Any]]:
    import pandas as pd

    try:
        if isinstance(data, Mapping) and all(isinstance(value, Mapping) for value in data.values()):
            data = pd.DataFrame.from_dict(dict(data), orient="index")
        elif isinstance(data, pd.Series) or np.ndim(data) == 1:
            data = pd.DataFrame(data if isinstance(data, pd.Series | np.ndarray) else list(data))
        frame = pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{name}: should be a file, a frame, an array, or a list or dict of one shape ({error})."
        ) from None
    if frame.shape[1] == 1 and not isinstance(frame.columns[0], str | tuple):  # a series without a name
        frame = frame.set_axis([name], axis="columns")
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index(names=[level or "" for level in frame.index.names], allow_duplicates=True)
    header = [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in frame.columns]
    # A gap in a lone series would be an empty row, and be passed over.
    body = frame.astype(object).where(frame.notna(), "NaN" if frame.shape[1] == 1 else "").to_numpy().tolist()
    return [header, *body] if any(isinstance(label, str) and label for label in header) else body


def cell_value(value: Any) -> str | float:
    return float(value) if isinstance(value, Real | np.bool_) and math.isfinite(value) else str(value)
