"""Output beyond the demand."""

import numpy as np

from ucbench.linear.draft import Draft
from ucbench.problem.parts.surplus import Surplus


def describe(part: Surplus, draft: Draft) -> None:
    problem, at_many_buses = draft.problem, draft.problem.network is not None
    [series] = part.series(problem)
    most = np.broadcast_to(part.reach(problem).absorbed, series.shape(problem.shape[1]))
    cost = part.surplus_cost * problem.period_hours
    draft.series["surplus"] = draft.add_columns(most, cost=cost, deferred=at_many_buses)
