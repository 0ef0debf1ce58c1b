"""Demand that goes unserved."""

from ucbench.linear.draft import Draft
from ucbench.problem.parts.lost_load import LostLoad


def describe(part: LostLoad, draft: Draft) -> None:
    problem = draft.problem
    draft.series["unserved"] = draft.add_columns(problem.demand, cost=part.lost_load_cost * problem.period_hours)
