"""The model as HiGHS solves it. Each schedule that it finds goes to the run, and shows which rows it lacks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.highs import Status
from .counts import GroupCounts
from .limits import Limits
from .matrix import Matrix, run_mip
from .model import model_of
from .tangents import Tangents

_FIRST_TANGENTS = 2  # the schedules show where more are needed, and a small LP is a quick one
_FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible


class Running(NamedTuple):
    """The least and the most units of each group that run in each period."""

    least: Floats
    most: Floats


class Program:
    def __init__(self, run: ucbench.Run, parts: ucbench.LinearParts, merge: bool, gap: float) -> None:
        """The tangents are kept as close as the relative `gap` needs."""
        self._run, self._gap = run, gap
        with PauseGC():  # it would scan the growing model over and over
            model = model_of(run.problem, parts, merge, _FIRST_TANGENTS)
            self._matrix = Matrix(model)
            self._limits = Limits(model, self._matrix) if parts.has_limits else None
        self.groups = model.groups
        self._tangents = Tangents(model, self._matrix)
        self._counts = GroupCounts(model, self._matrix)
        self._seen: set[bytes] = set()
        self.new_rows = 0  # since `solve` began

    def solve(
        self, running: Running | None, start: Bools | None, stop: Callable[[float, int], bool], **options: float | str
    ) -> Status:
        """`stop` is told each bound with the number of nodes, and says whether to stop. `options` are HiGHS's."""
        self.new_rows = 0
        highs = self._matrix.highs(mip_abs_gap=0.0, **options)
        if running is not None:
            self._matrix.narrow(highs, self._counts.running, *running)
        if start is not None:
            self._counts.start_from(highs, start)
        status = run_mip(highs, self._take_solution, stop)
        if highs.getInfo().primal_solution_status == _FEASIBLE:  # HiGHS does not announce every incumbent
            self._take_solution(np.array(highs.getSolution().col_value))
        if status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            stop(highs.getInfo().mip_dual_bound, 0)
        return status

    def hold_known_limits(self) -> None:
        """All that any dispatch has broken so far, in this model or in the dual."""
        if self._limits:
            self._limits.hold_all_known()

    def around(self, commitment: Bools, free: Bools) -> Running:
        """Outside the `free` cells, the commitment stays."""
        return Running(self._counts.of(commitment & ~free)[:, 0], self._counts.of(commitment | free)[:, 0])

    def offer(self, commitment: Bools) -> None:
        """Submit it at its true cost, and make the model exact there."""
        self._seen.add(commitment.tobytes())
        problem = self._run.problem
        if not self._tangents:
            if not self._run.exhausted:
                self._run.submit(commitment)
            return
        schedule = ucbench.dispatch(problem, commitment)
        if not self._run.exhausted:
            self._run.submit(schedule)
        above = schedule.power - problem.p_min[:, None] * commitment
        self.new_rows += self._tangents.touch_schedule(commitment, above, self._allowed_error)

    def _take_solution(self, values: Floats) -> None:
        commitment = self._counts.commitment(values)
        if commitment.tobytes() not in self._seen:
            self.offer(commitment)
        self.new_rows += self._tangents.touch_solution(values, self._allowed_error)
        if self._limits:
            self.new_rows += self._limits.hold_those_broken_by(values)

    @property
    def _allowed_error(self) -> float:
        """In $ per group and period, so that all together take up less than half of the gap."""
        cost = self._run.best_cost if self._run.best_cost < math.inf else 0.0
        return max(0.4 * self._gap * abs(cost) / self._counts.running.size, 2e-7)
