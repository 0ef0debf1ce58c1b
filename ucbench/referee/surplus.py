"""The rules of output beyond the demand."""

import numpy as np

from ucbench.problem.parts.surplus import Surplus
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import Findings, breaches


def examine(part: Surplus, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    surplus, buses = np.atleast_2d(series_of(schedule)["surplus"]), problem.network.buses if problem.network else [None]
    cost = part.surplus_cost * problem.period_hours * surplus.sum(axis=0)
    return Findings(list(breaches({"negative_surplus": -surplus}, buses, tolerance, "bus")), {"surplus": cost})
