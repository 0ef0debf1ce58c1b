"""The model as HiGHS solves it. Each schedule that it finds goes to the run, and shows which rows it lacks."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from pyomo.common.gc_manager import PauseGC

import ucbench

from ...shared.arrays import Bools, Floats, Ints
from ...shared.highs import Status, run_highs
from .counts import GroupCounts
from .limits import Limits
from .matrix import FEASIBLE, Matrix, run_mip
from .model import model_of
from .tangents import Tangents

_FIRST_TANGENTS = 2  # the schedules show where more are needed, and a small LP is a quick one
_MOST_TIGHTENINGS = 30


class Running(NamedTuple):
    """The least and the most units of each group that run in each period."""

    least: Floats
    most: Floats


class Block:
    """The model of one ordinary case, whose cost counts by a `share`. Under scenarios several have one commitment."""

    def __init__(self, share: float, problem: ucbench.Problem, parts: ucbench.LinearParts, merge: bool) -> None:
        with PauseGC():  # it would scan the growing model over and over
            model = model_of(problem, parts, merge, _FIRST_TANGENTS)
            self.matrix = Matrix(model)
            self.limits = Limits(model, self.matrix) if parts.has_limits else None
        self.share, self.tangents, self.counts = share, Tangents(model, self.matrix), GroupCounts(model, self.matrix)

    def tighten(self, values: Floats, allowed_error: float) -> int:
        """Add the rows that a solution shows to be missing. Returns how many."""
        added = self.tangents.touch_solution(values, allowed_error)
        return added + (self.limits.hold_those_broken_by(values) if self.limits else 0)


class Program:
    def __init__(
        self,
        run: ucbench.Run,
        cases: Sequence[tuple[float, ucbench.Problem, ucbench.LinearParts]],
        merge: bool,
        gap: float,
    ) -> None:
        """Each case comes with its probability. The tangents are kept as close as the relative `gap` needs."""
        self._run, self._gap = run, gap
        self._blocks = [Block(*case, merge) for case in cases]
        self._counts, self.groups = self._blocks[0].counts, self._blocks[0].counts.groups
        self._places: list[Ints] = []  # of each block's columns, in the latest solver
        self._seen: set[bytes] = set()
        self.new_rows = 0  # since `solve` began

    def solve(
        self, running: Running | None, start: Bools | None, stop: Callable[[float, int], bool], **options: float | str
    ) -> Status:
        """`stop` is told each bound with the number of nodes, and says whether to stop. `options` are HiGHS's."""
        self.new_rows = 0
        highs = self._highs(mip_abs_gap=0.0, **options)
        if running is not None:
            self._blocks[0].matrix.narrow(highs, self._counts.running, *running)
        if start is not None:
            self._counts.start_from(highs, start)
        status = run_mip(highs, self._take_solution, stop)
        if self._run.problem.scenarios and highs.getInfo().primal_solution_status == FEASIBLE:
            self.offer(self._counts.commitment(np.array(highs.getSolution().col_value)))
        return status

    def hold_known_limits(self) -> None:
        """All that any dispatch has broken so far, in this model or in the dual."""
        for block in self._blocks:
            if block.limits:
                block.limits.hold_all_known()

    def around(self, commitment: Bools, free: Bools) -> Running:
        """Outside the `free` cells, the commitment stays."""
        return Running(self._counts.of(commitment & ~free)[:, 0], self._counts.of(commitment | free)[:, 0])

    def offer(self, commitment: Bools) -> None:
        """Submit it at its true cost, and make the model exact there."""
        if commitment.tobytes() in self._seen:
            return
        self._seen.add(commitment.tobytes())
        problem, tangents = self._run.problem, self._blocks[0].tangents
        offered = ucbench.dispatch(problem, commitment) if tangents and not problem.scenarios else commitment
        if not self._run.exhausted:
            self._run.submit(offered)
        if isinstance(offered, ucbench.Schedule):
            above = offered.power - problem.p_min[:, None] * commitment
            self.new_rows += tangents.touch_schedule(commitment, above, self._allowed_error)
        elif problem.scenarios:
            self.tighten_at(commitment)

    def tighten_at(self, commitment: Bools) -> None:
        """Add rows until the model's own dispatch of this commitment lacks none."""
        counts, columns = self._counts.of(commitment).ravel(), self._counts.columns.ravel()
        for _ in range(_MOST_TIGHTENINGS):
            highs = self._highs(solve_relaxation=True, time_limit=min(self._run.time_left, 1e9))
            self._blocks[0].matrix.narrow(highs, columns, counts, counts)
            if run_highs(highs) != Status.kOptimal or not self._tighten(np.array(highs.getSolution().col_value)):
                return

    def _highs(self, **options: float | str) -> highspy.Highs:
        first, *others = self._blocks
        highs, self._places = first.matrix.highs(**options), [np.arange(len(first.matrix.cost))]
        if others:
            own = np.setdiff1d(self._places[0], first.counts.committed).astype(np.int32)
            highs.changeColsCost(len(own), own, first.share * first.matrix.cost[own])
        for block in others:
            self._places.append(block.matrix.add_to(highs, block.share, block.counts.committed, first.counts.committed))
        return highs

    def _take_solution(self, values: Floats) -> None:
        commitment = self._counts.commitment(values)
        if not self._run.problem.scenarios:
            self.offer(commitment)
        elif not self._run.exhausted:  # an exact dispatch of every scenario would take too long
            self._run.evaluate(commitment)
        self._tighten(values)

    def _tighten(self, values: Floats) -> int:
        blocks = zip(self._blocks, self._places, strict=True)
        added = sum(block.tighten(values[places], self._allowed_error) for block, places in blocks)
        self.new_rows += added
        return added

    @property
    def _allowed_error(self) -> float:
        """In $ per group and period, so that all together take up less than half of the gap."""
        cost = self._run.best_cost if self._run.best_cost < math.inf else 0.0
        return max(0.4 * self._gap * abs(cost) / self._counts.running.size, 2e-7)
