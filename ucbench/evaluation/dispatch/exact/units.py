"""The units' share of the LP: their limits and ramps, and the rows of the balance and the reserve."""

import numpy as np

from ucbench.linear.description import LinearParts
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem


class Units:
    """Per running unit and period: `above` p_min, and a ceiling, which is `above` plus its reserve."""

    def __init__(self, lp: Lp, problem: Problem, linear: LinearParts, on: Bools) -> None:
        span, up, down, first, last, last_output, initial = (limit[:, None] for limit in problem.ramps)
        was_on = np.column_stack([problem.initially_on, on[:, :-1]])
        stops_next = on & ~np.column_stack([on[:, 1:], on[:, -1]])
        roof = np.minimum(np.where(was_on, span, first), np.where(stops_next, last, span)) * on
        roof[:, :1] = np.where(was_on[:, :1], np.fmin(roof[:, :1], initial + up), roof[:, :1])
        self.top = np.minimum(roof, np.where(stops_next, last_output, span))
        bottom = np.zeros(on.shape)
        bottom[:, :1] = np.fmax(initial - down, 0)

        self.at_minimum = problem.p_min[:, None] * on
        self.above = lp.columns(on, 0.0, bottom, self.top)
        climbing, falling = on & was_on & (up < span), on & was_on & (down < span)
        climbing[:, 0] = falling[:, 0] = False
        ceiling = lp.columns(climbing, 0.0, 0.0, roof)
        before = np.roll(self.above, 1, axis=1)
        lp.at_most(climbing, up, (ceiling, 1), (before, -1))
        lp.at_most(climbing, 0.0, (self.above, 1), (ceiling, -1))
        lp.at_most(falling, down, (before, 1), (self.above, -1))

        floor = problem.p_min @ on
        self.balance = lp.rows(linear.least - floor, linear.most - floor, [(row, 1) for row in self.above])
        unmet = problem.reserve - np.where(on & ~climbing, roof, 0).sum(axis=0)
        self.reserve = lp.rows(unmet, np.inf, [*((row, 1) for row in ceiling), *((row, -1) for row in self.above)])
        lp.columns(np.ones(1, bool), 0.0, 0.0, 0.0)  # HiGHS does not look at the rows of a model without columns

    def power(self, solution: Floats) -> Floats:
        power: Floats = self.at_minimum + solution[self.above].clip(0, self.top)
        return power
