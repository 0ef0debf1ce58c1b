"""The rules of output beyond the demand."""

import numpy as np

from ucbench.problem.parts.surplus import Surplus
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Findings, breaches


def examine(part: Surplus, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    assert schedule.surplus is not None
    surplus, buses = np.atleast_2d(schedule.surplus), problem.network.buses if problem.network else [None]
    total = surplus.sum(axis=0)
    cost = part.surplus_cost * problem.period_hours * total
    return Findings(list(breaches({"negative_surplus": -surplus}, buses, tolerance)), -total, {"surplus": cost})
