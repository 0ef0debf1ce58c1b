"""The case's parts, as `ucbench.LinearParts` describes them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ..shared.arrays import Floats, Ints
from .linear import Terms, at_most, between, scaled


def add_parts(model: pyo.ConcreteModel) -> tuple[list[Terms], Terms]:
    """Returns what they supply in each period, and their cost."""
    parts = model.linear_parts
    cost, low, high, _ = (values.tolist() for values in parts.columns)
    model.part = pyo.Var(range(len(cost)), bounds=lambda _, column: (low[column], high[column]))
    model.equalities, model.limits = pyo.ConstraintList(), pyo.ConstraintList()
    model.held_limits = np.zeros(0, np.int64)
    columns = list(model.part.values())
    for terms, total in zip(_rows(parts.equalities, columns), parts.totals.tolist(), strict=True):
        model.equalities.add(between(total, terms, total))
    return _rows(parts.supply, columns), list(zip(cost, columns, strict=True))


def add_limits(model: pyo.ConcreteModel, numbers: Ints) -> list[Any]:
    """Returns the new constraints. A group's first unit stands for all, which count alike."""
    output, on_parts, bounds, _ = model.linear_parts.limits.take(numbers)
    periods = len(model.periods)
    cells = [group.units[0] * periods + t for group in model.groups for t in range(periods)]
    outputs = [terms for by_period in model.output_terms for terms in by_period]
    added = []
    of_units, of_parts = _rows(output[:, cells], outputs), _rows(on_parts, list(model.part.values()))
    for factors, terms, bound in zip(of_units, of_parts, bounds.tolist(), strict=True):
        terms += [term for factor, of_cell in factors for term in scaled(factor, of_cell)]
        added.append(model.limits.add(at_most(terms, bound)))
    model.held_limits = np.append(model.held_limits, numbers)
    return added


def add_limits_broken_by(model: pyo.ConcreteModel, outputs: Floats, values: Floats) -> list[Any]:
    """`outputs` has a row for each group."""
    power = np.zeros(model.groups[0].problem.shape)
    power[[group.units[0] for group in model.groups]] = outputs
    return add_limits(model, model.linear_parts.broken_limits(power, values, model.held_limits))


def _rows(matrix: sparse.csr_array, columns: Sequence[Any]) -> list[Terms]:
    terms = [(factor, columns[k]) for factor, k in zip(matrix.data.tolist(), matrix.indices.tolist(), strict=True)]
    return [terms[first:last] for first, last in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)]
