"""Tightening the outer approximation of the quadratic costs, since HiGHS solves no MIQP."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from ...shared.arrays import Bools, Floats
from .costs import add_tangent
from .matrix import Matrix


class Tangents:
    def __init__(self, model: pyo.ConcreteModel, matrix: Matrix) -> None:
        self._matrix = matrix
        blocks = ((group, model.unit[group.name]) for group in model.groups)
        self._curved = [(group, block) for group, block in blocks if hasattr(block, "square")]
        self._touching: dict[tuple[str, int], list[float]] = defaultdict(list)
        for group, block in self._curved:
            for t in model.periods:
                self._touching[group.name, t] = [0.0, *block.first_tangents]

    def __bool__(self) -> bool:
        return bool(self._curved)

    def touch_solution(self, values: Floats, allowed_error: float) -> int:
        """Add tangents at a solution of the model. Returns how many."""
        totals = [[values[self._matrix.columns(var)] for var in (b.on, b.piece)] for _, b in self._curved]
        return self._touch(totals, allowed_error)

    def touch_schedule(self, commitment: Bools, above: Floats, allowed_error: float) -> int:
        """Add tangents at a schedule, given its output above p_min. Returns how many."""
        totals = [[part[list(group.units)].sum(axis=0) for part in (commitment, above)] for group, _ in self._curved]
        return self._touch(totals, allowed_error)

    def _touch(self, totals: list[list[Floats]], allowed_error: float) -> int:
        """`allowed_error` is in $ per period."""
        added = []
        for (group, block), (running, output) in zip(self._curved, totals, strict=True):
            for t in np.flatnonzero(running > 1e-6).tolist():
                above, points = float(output[t] / running[t]), self._touching[group.name, t]
                error = running[t] * group.curvature * min((above - point) ** 2 for point in points)
                if error > allowed_error:
                    points.append(above)
                    added.append(add_tangent(block, group, t, above))
        self._matrix.extend(added)
        return len(added)
