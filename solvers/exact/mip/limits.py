"""The parts' limits. Their rows are long, so they go straight into the matrix and never through Pyomo."""

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ...shared.arrays import Floats, Ints
from .linear import linear
from .matrix import Matrix


class Limits:
    """A group's first unit stands for all, which count alike."""

    def __init__(self, model: pyo.ConcreteModel, matrix: Matrix) -> None:
        self._parts, self._matrix = model.linear_parts, matrix
        self._shape = model.groups[0].problem.shape
        periods = self._shape[1]
        self._cells = np.array([group.units[0] * periods + t for group in model.groups for t in range(periods)])
        # From the model's values to each group's output in each period, and to the parts' values.
        self._outputs = matrix.rows(linear(terms) for by_period in model.output_terms for terms in by_period)
        self._values = sparse.eye_array(len(matrix.variables), format="csr")[matrix.columns(model.part)]
        self._held = np.zeros(0, np.int64)

    def hold_all_known(self) -> None:
        self._hold(np.arange(len(self._parts.limits.bound)))

    def hold_those_broken_by(self, solution: Floats) -> int:
        """Returns how many."""
        power = np.zeros(self._shape)
        power.flat[self._cells] = self._outputs @ solution
        return self._hold(self._parts.broken_limits(power, self._values @ solution, self._held))

    def _hold(self, numbers: Ints) -> int:
        new = np.setdiff1d(numbers, self._held)
        output, on_parts, bound, _ = self._parts.limits.take(new)
        rows = output[:, self._cells] @ self._outputs + on_parts @ self._values
        self._matrix.add_rows(np.full(len(new), -np.inf), rows, bound)
        self._held = np.append(self._held, new)
        return len(new)
