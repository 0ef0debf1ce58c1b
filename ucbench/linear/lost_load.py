"""Demand that goes unserved."""

from ucbench.linear.draft import Draft
from ucbench.problem.parts.lost_load import LostLoad


def describe(part: LostLoad, draft: Draft) -> None:
    problem, at_many_buses = draft.problem, draft.problem.network is not None
    cost = part.lost_load_cost * problem.period_hours
    draft.series["unserved"] = draft.add_columns(part.sheddable(problem), cost=cost, deferred=at_many_buses)
