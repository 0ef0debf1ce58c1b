"""The model's integers: how many units of each group run, start and stop in each period."""

import highspy
import numpy as np
import pyomo.environ as pyo

from ...shared.arrays import Bools, Floats
from .groups import Group
from .matrix import Matrix


class GroupCounts:
    def __init__(self, model: pyo.ConcreteModel, matrix: Matrix) -> None:
        self.groups: list[Group] = model.groups
        blocks = [model.unit[group.name] for group in self.groups]
        self.columns = np.array([[matrix.columns(var) for var in (b.on, b.start, b.stop)] for b in blocks])
        self.running = self.columns[:, 0]
        matches = [matrix.columns(block.match) for block in blocks if hasattr(block, "match")]
        self.committed = np.concatenate([self.columns.ravel(), *matches])  # all that is no part of the dispatch
        self._problem = self.groups[0].problem

    def of(self, commitment: Bools) -> Floats:
        """In the shape of `columns`."""
        before = np.column_stack([self._problem.initially_on, commitment[:, :-1]])
        events = np.stack([commitment, commitment & ~before, before & ~commitment], axis=1)
        return np.array([events[list(group.units)].sum(axis=0) for group in self.groups], float)

    def commitment(self, solution: Floats) -> Bools:
        on = np.zeros(self._problem.shape, bool)
        for group, (running, starts, _) in zip(self.groups, np.rint(solution[self.columns]).astype(int), strict=True):
            on[list(group.units)] = group.split(running, starts)
        return on

    def start_from(self, highs: highspy.Highs, commitment: Bools) -> None:
        """Every integer is given. HiGHS would complete a partial start by a search with bounds of its own."""
        highs.setSolution(self.columns.size, self.columns.ravel().astype(np.int32), self.of(commitment).ravel())
