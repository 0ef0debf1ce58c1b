"""Demand that goes unserved."""

from ucbench.linear.builder import LpBuilder
from ucbench.problem.parts.lost_load import LostLoad


def describe(part: LostLoad, builder: LpBuilder) -> None:
    problem, at_many_buses = builder.problem, builder.problem.network is not None
    cost = part.lost_load_cost * problem.period_hours
    builder.series["unserved"] = builder.add_columns(part.sheddable(problem), cost=cost, deferred=at_many_buses)
