"""Taking arguments in the forms that users give them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

PathLike = str | os.PathLike[str]


def listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str | Mapping) or not isinstance(values, Iterable) else list(values)


def optional_path(file: PathLike | None) -> Path | None:
    return None if file is None else Path(file)


def plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
