"""The case's parts, as `ucbench.LinearParts` describes them."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from scipy import sparse

from .linear import Terms, between


def add_parts(model: pyo.ConcreteModel) -> tuple[list[Terms], Terms]:
    """Returns what they supply in each period, and their cost."""
    parts = model.linear_parts
    cost, low, high, _ = (values.tolist() for values in parts.columns)
    model.part = pyo.Var(range(len(cost)), bounds=lambda _, column: (low[column], high[column]))
    model.equalities = pyo.ConstraintList()
    columns = list(model.part.values())
    for terms, total in zip(_rows(parts.equalities, columns), parts.totals.tolist(), strict=True):
        model.equalities.add(between(total, terms, total))
    return _rows(parts.supply, columns), list(zip(cost, columns, strict=True))


def _rows(matrix: sparse.csr_array, columns: Sequence[Any]) -> list[Terms]:
    terms = [(factor, columns[k]) for factor, k in zip(matrix.data.tolist(), matrix.indices.tolist(), strict=True)]
    return [terms[first:last] for first, last in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)]
