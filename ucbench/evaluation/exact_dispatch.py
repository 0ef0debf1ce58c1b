"""The cheapest outputs for a fixed commitment. With ramps the periods interact, so it takes an LP."""

import time
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule

_COST_GAP = 1e-10  # relative: tangents are added until they underestimate the fuel cost by less
_MAX_ROUNDS = 60

Term = tuple[Ints, float | Floats]  # per row: a column (-1 for none), and its coefficient


def dispatch_with_ramps(problem: Problem, on: Bools, seconds: float = np.inf) -> Schedule | None:
    """The optimal schedule, or None if no outputs fit this commitment or the time runs out."""
    deadline = time.perf_counter() + seconds
    program = _Program(problem, on)
    schedule = None
    for _ in range(_MAX_ROUNDS):
        if (values := program.solve(deadline - time.perf_counter())) is None:
            break
        power = np.where(on, problem.p_min[:, None] + values[program.above].clip(0, program.top), 0)
        schedule = make_schedule(problem, on, power)
        if not program.tighten(values):
            break
    return schedule


class _Program:
    """Per running unit and period: `above` p_min, and `ceiling`, which is `above` plus its reserve."""

    def __init__(self, problem: Problem, on: Bools) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._problem, self._on = problem, on
        was_on = np.column_stack([problem.initially_on, on[:, :-1]])
        stops_next = on & ~np.column_stack([on[:, 1:], on[:, -1]])

        def limit(where: Bools, values: Floats) -> Floats:
            return np.where(where, values[:, None], np.inf)

        start_limit = np.minimum(problem.ramp_startup - problem.p_min, problem.ramp_up)
        roof = np.minimum(limit(on, problem.p_max - problem.p_min), limit(on & ~was_on, start_limit))
        roof = np.minimum(roof, limit(stops_next, problem.ramp_shutdown - problem.p_min))
        initially_above = np.where(problem.initially_on, problem.initial_power - problem.p_min, 0)
        roof[:, 0] = np.fmin(roof[:, 0], initially_above + problem.ramp_up)
        self.top = np.where(on, np.minimum(roof, limit(stops_next, problem.ramp_down)), 0)
        bottom = np.zeros(on.shape)
        bottom[:, 0] = np.fmax(initially_above - problem.ramp_down, 0)

        self.above = self._columns(on, 0.0, bottom, self.top)
        span = (problem.p_max - problem.p_min)[:, None]
        climbing = on & was_on & (problem.ramp_up[:, None] < span)
        falling = on & was_on & (problem.ramp_down[:, None] < span)
        climbing[:, 0] = falling[:, 0] = False
        ceiling = self._columns(climbing, 0.0, 0.0, roof)
        before = np.roll(self.above, 1, axis=1)
        self._at_most(climbing, problem.ramp_up[:, None], (ceiling, 1), (before, -1))
        self._at_most(climbing, 0.0, (self.above, 1), (ceiling, -1))
        self._at_most(falling, problem.ramp_down[:, None], (before, 1), (self.above, -1))

        net = problem.demand - problem.p_min @ on
        lowest, highest = net - problem.renewable_max.sum(axis=0), net - problem.renewable_min.sum(axis=0)
        self._rows(lowest, highest, [(row, 1) for row in self.above])
        unmet = problem.reserve - np.where(on & ~climbing, roof, 0).sum(axis=0)
        self._rows(unmet, np.inf, [*((row, 1) for row in ceiling), *((row, -1) for row in self.above)])
        self._add_costs()

    def _add_costs(self) -> None:
        _, width, price, curvature = self._problem.segments
        pieces = [
            self._columns(self._on & (width[:, [k]] > 0), price[:, [k]], 0.0, width[:, [k]])
            for k in range(width.shape[1])
        ]
        terms = [(self.above[self._on], -1.0), *((piece[self._on], 1.0) for piece in pieces)]
        self._rows(np.zeros(self._on.sum()), 0.0, terms)
        self._curvature = curvature[:, :1]
        self._curved = self._on & (self._curvature > 0)
        self._square = self._columns(self._curved, 1.0, 0.0, np.inf)
        for share in (0.25, 0.5, 0.75, 1.0):
            self._add_tangents(self._curved, share * self.top)

    def _add_tangents(self, where: Bools, at: Floats) -> None:
        self._at_most(where, self._curvature * at**2, (self.above, 2 * self._curvature * at), (self._square, -1))

    def tighten(self, values: Floats) -> bool:
        """Add tangents where the quadratic terms are underestimated. Says whether that was needed."""
        above = values[self.above]
        error = np.where(self._curved, self._curvature * above**2 - values[self._square], 0)
        scale = abs(self._highs.getObjectiveValue()) + np.abs(self._problem.segments.base_cost) @ self._on.sum(1)
        # HiGHS lets a row slip by 1e-7, so a smaller error cannot be cut off.
        loose = error > 2e-7
        if error.sum() <= _COST_GAP * scale or not loose.any():
            return False
        self._add_tangents(loose, above)
        return True

    def solve(self, seconds: float) -> Floats | None:
        """The columns' values, and a last 0 that index -1 finds."""
        if seconds <= 0:
            return None
        if not self._on.any():
            return np.zeros(1)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.append(self._highs.getSolution().col_value, 0.0)

    def _columns(self, where: Bools, cost: float | Floats, low: float | Floats, high: float | Floats) -> Ints:
        """New columns in the marked cells. Returns their indices, and -1 elsewhere."""
        index = np.full(where.shape, -1)
        index[where] = self._highs.getNumCol() + np.arange(count := int(where.sum()))
        costs, lows, highs = (_pick(values, where) for values in (cost, low, high))
        none = np.zeros(0, np.int32)
        self._highs.addCols(count, costs, lows, highs, 0, none, none, np.zeros(0))
        return index

    def _at_most(self, where: Bools, bound: float | Floats, *terms: Term) -> None:
        picked = [(columns[where], _pick(factor, where)) for columns, factor in terms]
        self._rows(np.full(where.sum(), -np.inf), _pick(bound, where), list(picked))

    def _rows(self, low: Floats, high: float | Floats, terms: list[Any]) -> None:
        columns = np.array([term[0] for term in terms])
        factors = np.array([np.broadcast_to(term[1], low.shape) for term in terms], float)
        present = columns >= 0
        entries = factors[present], (np.nonzero(present)[1], columns[present])
        rows = sparse.csr_array(entries, shape=(len(low), self._highs.getNumCol()))
        highs = np.broadcast_to(high, low.shape).astype(float)
        self._highs.addRows(len(low), low, highs, rows.nnz, rows.indptr, rows.indices, rows.data)


def _pick(values: float | Floats, where: Bools) -> NDArray[np.float64]:
    return np.broadcast_to(np.asarray(values, float), where.shape)[where]
