"""Solving the model, again and again with more tangents and limits, until its bound meets the true cost."""

import math
import time
from typing import NamedTuple

import ucbench

from ...shared.highs import Status
from .fixing import Fixing
from .program import Program

_FIRST_NODES = 1  # after which a search is begun again if it has shown that rows are missing


class Start(NamedTuple):
    """What a short dive has found out."""

    parts: ucbench.LinearParts  # with the limits that it broke
    bound: float
    fixing: Fixing | None


class Search:
    def __init__(self, run: ucbench.Run, gap: float, merge: bool, seconds: float, start: Start) -> None:
        self._run, self._gap, self._deadline, self._fixing = run, gap, time.perf_counter() + seconds, start.fixing
        self._program = Program(run, start.parts, merge, gap)
        self._program.hold_known_limits()
        self._bound, self._nodes = start.bound, _FIRST_NODES

    @property
    def gap(self) -> float:
        """Relative, between the best schedule's true cost and the bound."""
        cost = self._run.best_cost
        return max(cost - self._bound, 0) / max(abs(cost), 1) if cost < math.inf else math.inf

    def solve(self) -> str:
        """Returns why it stopped."""
        presolve = "on"
        if self._run.best_commitment is not None:
            self._program.offer(self._run.best_commitment)
        while self._time_left > 0 and not self._run.exhausted and self.gap > self._gap:
            status = self._solve_once(self._gap / 2, presolve)
            if self.gap <= self._gap:
                break
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                if presolve == "off":
                    return "HiGHS finds the case infeasible"
                presolve = "off"  # presolve has been wrong about this before
            elif status == Status.kOptimal:
                if not self._program.new_rows:
                    return f"stopped at the limit of numerical precision, with a gap of {self.gap:.2g}"
            elif status == Status.kInterrupt and self._program.new_rows:
                self._nodes *= 8  # so that some search gets to its end
            elif status in (Status.kTimeLimit, Status.kInterrupt):
                break
            else:
                raise RuntimeError(f"HiGHS failed with the status {status.name}")
        if self.gap <= self._gap:
            return f"reached the gap of {self._gap:g}"
        limit = "time" if self._run.evaluations_left > 0 else "evaluation"
        return f"stopped at the {limit} limit" + (f", with a gap of {self.gap:.2g}" if self.gap < math.inf else "")

    @property
    def _time_left(self) -> float:
        return min(self._run.time_left, self._deadline - time.perf_counter())

    def _solve_once(self, gap: float, presolve: str) -> Status:
        best = self._run.best_commitment
        running = None
        if best is not None and self._fixing:
            running = self._fixing.limits(self._program.groups, self._run.best_cost)
        seconds = max(self._time_left, 0.0)
        return self._program.solve(
            running, best, self._take_bound, mip_rel_gap=gap, presolve=presolve, time_limit=seconds
        )

    def _take_bound(self, bound: float, nodes: int) -> bool:
        """Says whether to stop."""
        if math.isfinite(bound):
            self._bound = max(self._bound, bound)
            self._run.report_bound(bound)
        return self.gap <= self._gap or self._run.exhausted or (self._program.new_rows > 0 and nodes >= self._nodes)
