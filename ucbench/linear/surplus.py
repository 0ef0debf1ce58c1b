"""Output beyond the demand."""

import numpy as np

from ucbench.linear.draft import Draft
from ucbench.problem.parts.surplus import Surplus


def describe(part: Surplus, draft: Draft) -> None:
    problem = draft.problem
    most = np.asarray(part.reach(problem).absorbed)
    draft.series["surplus"] = draft.add_columns(most, cost=part.surplus_cost * problem.period_hours)
