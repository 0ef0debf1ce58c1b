"""Solving the master again and again, with the cuts that its commitments call for, until the gap closes."""

import math

import numpy as np

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.dual.rounding import rounded
from ...shared.highs import Status, run_highs
from ..mip.matrix import run_mip
from ..mip.progress import INFEASIBLE, Progress
from .cut_pool import CutPool
from .master import Master

_RELAXED_ROUNDS = 60
_RELAXED_GAP = 1e-4
_ROUNDINGS = 8
_NEAR = 2e-3  # of the whole cost: a neighbour that adds more to its period gets no cut in advance
_FIRST_NODES = 1  # after which a search is begun again if it has shown that cuts are missing
# The repaired roundings are good already, so HiGHS's searches for better ones would only delay the proof.
_OPTIONS: dict[str, float] = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
_OPTIONS["mip_pscost_minreliable"] = 0  # strong branching would take most of the time


def suits_benders(problem: ucbench.Problem) -> bool:
    """The cuts know of no ramps, and of no other parts than these."""
    has_only_known_parts = set(problem.dispatch_parts) <= {"lost_load", "surplus", "scenarios"}
    return problem.scenarios is not None and has_only_known_parts and "ramps" not in problem.features


class Benders:
    def __init__(self, progress: Progress, merge: bool) -> None:
        self._progress, self._run = progress, progress.run
        self._master = Master(self._run.problem, merge)
        self._groups = self._master.counts.groups
        self._pool = CutPool(self._run.problem, self._master)
        self._new_rows, self._nodes = 0, _FIRST_NODES

    def solve(self) -> str:
        """Returns why it stopped."""
        if not self._solve_relaxed():
            return INFEASIBLE
        while self._progress.goes_on:
            if (best := self._run.best_commitment) is not None:
                self._cut_around(self._master.counts.of(best)[:, 0])
            status = self._solve_once(best)
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                return INFEASIBLE
            if status == Status.kOptimal and not self._new_rows and self._progress.goes_on:
                return self._progress.why_it_stopped("limit of numerical precision")
            if status == Status.kInterrupt:
                self._nodes *= 8  # so that some search gets to its end
            elif status not in (Status.kOptimal, Status.kTimeLimit):
                raise RuntimeError(f"HiGHS failed with the status {status.name}")
        return self._progress.why_it_stopped()

    @property
    def _allowed_error(self) -> float:
        """In $ per period, so that all together take up less than half of the gap."""
        cost = self._run.best_cost if self._run.best_cost < math.inf else 0.0
        return max(0.4 * self._progress.wanted_gap * abs(cost) / self._run.shape[1], 1e-6)

    def _solve_relaxed(self) -> bool:
        """With fractions of units. Its cuts are cheap, and its roundings give good schedules. False if infeasible."""
        master, sizes = self._master, np.array([[group.size] for group in self._groups], float)
        running = np.tile(sizes, self._run.shape[1])
        self._cut_at(running)
        if (best := self._run.best_commitment) is not None:
            self._cut_around(master.counts.of(best)[:, 0])
        for _ in range(_RELAXED_ROUNDS):
            highs = master.matrix.highs(solve_relaxation=True, time_limit=self._progress.time_left)
            if (status := run_highs(highs)) != Status.kOptimal:
                return status == Status.kTimeLimit
            bound, running = highs.getObjectiveValue(), np.array(highs.getSolution().col_value)[master.counts.running]
            self._take_bound(bound, 0)
            if (
                not self._cut_at(running.clip(0), _RELAXED_GAP * abs(bound) / running.shape[1])
                or not self._progress.goes_on
            ):
                break
        usage = np.zeros(self._run.shape)
        for group, count in zip(self._groups, running, strict=True):
            usage[list(group.units)] = (count - np.arange(group.size)[:, None]).clip(0, 1)
        if not self._run.exhausted:
            self._run.evaluate(np.array([rounded(usage, attempt) for attempt in range(_ROUNDINGS)]))
        return True

    def _solve_once(self, start: Bools | None) -> Status:
        self._new_rows = 0
        gap, seconds = self._progress.wanted_gap / 2, self._progress.time_left
        highs = self._master.matrix.highs(mip_rel_gap=gap, mip_abs_gap=0.0, time_limit=seconds, **_OPTIONS)
        if start is not None:
            self._master.counts.start_from(highs, start)
        return run_mip(highs, self._take_solution, self._take_bound)

    def _take_solution(self, values: Floats) -> None:
        if not self._run.exhausted:
            self._run.evaluate(self._master.counts.commitment(values))
        self._new_rows += self._cut_at(np.rint(values[self._master.counts.running]))

    def _take_bound(self, bound: float, nodes: int) -> bool:
        """Says whether to stop."""
        self._progress.take_bound(bound)
        return not self._progress.goes_on or (self._new_rows > 0 and nodes >= self._nodes)

    def _cut_at(self, running: Floats, allowed_error: float | None = None) -> int:
        """`running` is (groups, periods). Returns how many cuts were needed."""
        for t, point in enumerate(np.ascontiguousarray(running.T)):
            self._pool.correct(t, point, allowed_error or self._allowed_error)
        return self._pool.tell_the_master()

    def _cut_around(self, running: Floats) -> None:
        """Before HiGHS finds them one by one."""
        pool = self._pool
        self._cut_at(running)
        for t, here in enumerate(running.T):
            points = pool.around(t, here)
            estimate = pool.cost(t, points) + points @ pool.base_costs
            for point in points[estimate < estimate[:1] + _NEAR * abs(self._run.best_cost)]:
                if self._progress.time_left > 0:
                    pool.correct(t, point, self._allowed_error)
        pool.tell_the_master()
