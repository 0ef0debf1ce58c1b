"""The normal equations of a sparse matrix whose every column lies within a narrow band of rows."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import sweeping
from ucbench.problem.arrays import Floats

_LOST_PIVOT = 1e-30  # the row is empty, or depends on others
_ONE = np.uint32(1)


class Matrix(NamedTuple):
    """By columns, each with its rows in rising order."""

    start: NDArray[np.uint32]  # unsigned, so that Numba need not look for negative indices
    row: NDArray[np.uint32]
    value: Floats


@sweeping
def subtract_product(matrix: Matrix, columns: Floats, rows: Floats) -> None:
    """rows -= matrix @ columns"""
    for j in range(len(columns)):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            rows[matrix.row[k]] -= matrix.value[k] * columns[j]


@sweeping
def transposed_product(matrix: Matrix, rows: Floats, columns: Floats) -> None:
    """columns = rows @ matrix"""
    for j in range(len(columns)):
        total = 0.0
        for k in range(matrix.start[j], matrix.start[j + 1]):
            total += matrix.value[k] * rows[matrix.row[k]]
        columns[j] = total


@sweeping
def factorise(matrix: Matrix, weights: Floats, factor: Floats) -> None:
    """Cholesky's factor of matrix @ diag(weights) @ matrix.T.

    `factor[i, d]` is the element d rows below the diagonal in column i, and `factor[i, 0]` the diagonal's inverse.
    It has a band of spare rows at the end, so that no loop need stop short.
    """
    band = np.uint32(factor.shape[1])
    factor[:] = 0.0
    for j in range(len(weights)):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            top, weighted = matrix.row[k], weights[j] * matrix.value[k]
            for below in range(k, matrix.start[j + 1]):
                factor[top, matrix.row[below] - top] += weighted * matrix.value[below]
    for i in range(np.uint32(len(factor) - band)):
        inverse = 1 / math.sqrt(factor[i, 0]) if factor[i, 0] > _LOST_PIVOT else 0.0
        for d in range(band):
            factor[i, d] *= inverse
        factor[i, 0] = inverse
        for below in range(_ONE, band):
            multiple = factor[i, below]
            if multiple != 0:
                for d in range(below, band):
                    factor[i + below, d - below] -= multiple * factor[i, d]


@sweeping
def substitute(factor: Floats, vector: Floats) -> None:
    """Solve the factorised equations in place. The vector has the same spare rows."""
    band = np.uint32(factor.shape[1])
    rows = np.uint32(len(factor) - band)
    for i in range(rows):
        vector[i] = solved = vector[i] * factor[i, 0]
        for d in range(_ONE, band):
            vector[i + d] -= factor[i, d] * solved
    for from_the_end in range(rows):
        row = rows - _ONE - from_the_end
        rest = vector[row]
        for d in range(band - _ONE, 0, -1):
            rest -= factor[row, np.uint32(d)] * vector[row + np.uint32(d)]
        vector[row] = rest * factor[row, 0]
