"""Output beyond the demand."""

import numpy as np

from ucbench.linear.builder import LpBuilder
from ucbench.problem.parts.surplus import Surplus


def describe(part: Surplus, builder: LpBuilder) -> None:
    problem, at_many_buses = builder.problem, builder.problem.network is not None
    [series] = part.series(problem)
    most = np.broadcast_to(part.most_absorbed(problem), series.shape(problem.shape[1]))
    cost = part.surplus_cost * problem.period_hours
    builder.series["surplus"] = builder.add_columns(most, cost=cost, deferred=at_many_buses)
