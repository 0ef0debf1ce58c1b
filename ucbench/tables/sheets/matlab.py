"""MATLAB's data as sheets: a matrix is one, and vectors of one length make one together, under their names."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.foreign.unread import refuse_matpower
from ucbench.formats.limits import require_table_size
from ucbench.tables.sheets.memory import cell_value
from ucbench.tables.sheets.script import Matrix, Workspace
from ucbench.tables.sheets.sheet import Sheet, make_rows


def is_mat(data: bytes, file: str) -> bool:
    return (data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI")) or file.lower().endswith(".mat")


def matlab_sheets(workspace: Workspace, file: str, wanted: str | None) -> list[Sheet]:
    """`wanted` may also name a single vector."""
    refuse_matpower([*workspace.matrices, *workspace.code], file)
    grids: dict[str, Matrix] = {}
    vectors: dict[int, dict[str, list[str | float]]] = defaultdict(dict)
    for name, matrix in workspace.matrices.items():
        if len(matrix) > 1 and len(matrix[0]) > 1:
            grids[name] = [workspace.headers[name], *matrix] if name in workspace.headers else matrix
        else:
            values = [value for row in matrix for value in row]
            vectors[len(values)][name] = values
    for length, columns in vectors.items():
        groups = {f"vectors of {length}": columns} | {name: {name: columns[name]} for name in columns if name == wanted}
        for title, group in groups.items():
            labels: list[str | float] = [name.rpartition(".")[2] for name in group]
            grids[title] = [labels, *map(list, zip(*group.values(), strict=True))]
    require_table_size(sum(len(grid) * len(grid[0]) for grid in grids.values()), file)
    if not grids:
        raise InputError(
            f"{file}: has no matrix or vector of plain numbers, and its code is not run. Run it yourself, "
            "keep its variables with save('data.mat', '-v7'), and give that file."
        )
    remarks = {name.rpartition(".")[2]: remark for name, remark in workspace.remarks.items()}
    return [
        Sheet(file, name, make_rows(grid), code=workspace.code, remarks={} if name in workspace.headers else remarks)
        for name, grid in grids.items()
    ]


def workspace_of_mat(data: bytes, file: str) -> Workspace:
    from scipy.io import loadmat, whosmat

    try:
        require_table_size(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))), file)
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the parser
        cause = "it is of version 7.3" if isinstance(error, NotImplementedError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{file}: cannot be read ({cause}). In MATLAB or Octave, use save(FILE, '-v7').") from None
    workspace = Workspace()
    for name, value in _flattened({name: value for name, value in variables.items() if not name.startswith("__")}):
        array = np.asarray(value)
        if array.ndim in (1, 2) and array.size > 1 and array.dtype.kind in "biufUO":
            workspace.matrices[name] = [
                ["" if cell == "[]" else cell for cell in map(cell_value, row)] for row in np.atleast_2d(array).tolist()
            ]
        else:
            workspace.code[name] = f"{name} = {value}" if array.size <= 1 else f"{name}, of the shape {array.shape}"
    return workspace


def _flattened(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        # A struct array has one struct for each unit.
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            value = {key: _objects([item.get(key) for item in value]) for key in value[0]}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, _objects(value) if isinstance(value, list) else value


def _objects(items: list[Any]) -> np.ndarray:
    return np.fromiter(items, object, len(items))
