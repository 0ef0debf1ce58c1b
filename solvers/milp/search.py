"""Solving the model, again and again with more tangents and limits, until its bound meets the true cost."""

import math
import time
from functools import cached_property

import numpy as np
from pyomo.common.gc_manager import PauseGC
from scipy import sparse

import ucbench

from ..shared.arrays import Bools, Floats
from ..shared.diving.search import Search as Diving
from ..shared.highs import Status
from .fixing import Fixing
from .highs import Matrix, run_mip
from .linear import linear
from .model import model_of
from .parts import add_limits, add_limits_broken_by
from .tangents import Tangents

_FIRST_NODES = 1  # after which a search is begun again if it has shown that rows are missing
_FIRST_TANGENTS = 2  # the schedules show where more are needed, and a small LP is a quick one
_FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible


class Search:
    def __init__(
        self, run: ucbench.Run, gap: float, merge: bool, seconds: float, start: Diving, fixing: Fixing
    ) -> None:
        self._run, self._gap, self._deadline, self._fixing = run, gap, time.perf_counter() + seconds, fixing
        with PauseGC():  # it would scan the growing model over and over
            self._model = model_of(run.problem, start.relaxation.parts, merge, _FIRST_TANGENTS)
            add_limits(self._model, np.flatnonzero(start.root.prices.limits))
            self._matrix = Matrix(self._model)
        self._tangents = Tangents(self._model, self._matrix)
        blocks = [self._model.unit[group.name] for group in self._model.groups]
        self._counts = np.array([[self._matrix.columns(v) for v in (b.on, b.start, b.stop)] for b in blocks])
        self._bound = start.bound
        self._new_rows, self._nodes = 0, _FIRST_NODES
        self._seen: set[bytes] = set()

    @property
    def gap(self) -> float:
        """Relative, between the best schedule's true cost and the bound."""
        cost = self._run.best_cost
        return max(cost - self._bound, 0) / max(abs(cost), 1) if cost < math.inf else math.inf

    def solve(self) -> str:
        """Returns why it stopped."""
        presolve = "on"
        if self._run.best_commitment is not None:
            self._take_commitment(self._run.best_commitment)
        while self._time_left > 0 and not self._run.exhausted and self.gap > self._gap:
            self._new_rows = 0
            status = self._solve_once(self._gap / 2, presolve)
            if self.gap <= self._gap:
                break
            if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
                if presolve == "off":
                    return "HiGHS finds the case infeasible"
                presolve = "off"  # presolve has been wrong about this before
            elif status == Status.kOptimal:
                if not self._new_rows:
                    return f"stopped at the limit of numerical precision, with a gap of {self.gap:.2g}"
            elif status == Status.kInterrupt and self._new_rows:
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
        highs = self._matrix.highs(mip_rel_gap=gap, mip_abs_gap=0.0, presolve=presolve)
        if (best := self._run.best_commitment) is not None:
            self._matrix.narrow(
                highs, self._counts[:, 0], *self._fixing.limits(self._model.groups, self._run.best_cost)
            )
            # Every integer is given. HiGHS would complete a partial start by a search with bounds of its own.
            columns = self._counts.ravel().astype(np.int32)
            highs.setSolution(len(columns), columns, self._count(best).ravel().astype(float))
        highs.setOptionValue("time_limit", max(self._time_left, 0.0))
        status = run_mip(highs, self._take_solution, self._take_bound)
        if highs.getInfo().primal_solution_status == _FEASIBLE:  # HiGHS does not announce every incumbent
            self._take_solution(np.array(highs.getSolution().col_value))
        if status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            self._take_bound(highs.getInfo().mip_dual_bound, 0)
        return status

    def _count(self, commitment: Bools) -> Floats:
        """How many units of each group run, start and stop."""
        before = np.column_stack([self._run.problem.initially_on, commitment[:, :-1]])
        events = np.stack([commitment, commitment & ~before, before & ~commitment], axis=1)
        return np.array([events[list(group.units)].sum(axis=0) for group in self._model.groups])

    def _take_solution(self, values: Floats) -> None:
        commitment = np.zeros(self._run.problem.shape, bool)
        for group, (running, starts, _) in zip(self._model.groups, np.rint(values[self._counts]), strict=True):
            commitment[list(group.units)] = group.split(running.astype(int), starts.astype(int))
        if commitment.tobytes() not in self._seen:
            self._take_commitment(commitment)
        self._new_rows += self._tangents.touch_solution(values, self._allowed_error)
        if self._model.linear_parts.has_limits:
            outputs = (self._outputs @ values).reshape(len(self._model.groups), -1)
            added = add_limits_broken_by(self._model, outputs, values[self._matrix.columns(self._model.part)])
            self._matrix.extend(added)
            self._new_rows += len(added)

    @cached_property
    def _outputs(self) -> sparse.csr_array:
        """From the model's values to each group's output in each period."""
        return self._matrix.rows(linear(terms) for by_period in self._model.output_terms for terms in by_period)

    def _take_commitment(self, commitment: Bools) -> None:
        """Offer it at its true cost, and make the model exact there."""
        self._seen.add(commitment.tobytes())
        problem = self._run.problem
        schedule = ucbench.dispatch(problem, commitment)
        if not self._run.exhausted:
            self._run.submit(schedule)
        above = schedule.power - problem.p_min[:, None] * commitment
        self._new_rows += self._tangents.touch_schedule(commitment, above, self._allowed_error)

    @property
    def _allowed_error(self) -> float:
        """In $ per group and period, so that all together take up less than half of the gap."""
        cost = self._run.best_cost if self._run.best_cost < math.inf else 0.0
        return max(0.4 * self._gap * abs(cost) / self._counts[:, 0].size, 2e-7)

    def _take_bound(self, bound: float, nodes: int) -> bool:
        """Says whether to stop."""
        if math.isfinite(bound):
            self._bound = max(self._bound, bound)
            self._run.report_bound(bound)
        return self.gap <= self._gap or self._run.exhausted or (self._new_rows > 0 and nodes >= self._nodes)
