"""The rules of output beyond the demand."""

from ucbench.evaluation.referee.verdict import Findings, breaches
from ucbench.problem.parts.surplus import Surplus
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule


def examine(part: Surplus, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    surplus = schedule.surplus
    assert surplus is not None
    cost = part.surplus_cost * problem.period_hours * surplus
    return Findings(
        list(breaches({"negative_surplus": -surplus[None]}, [None], tolerance)), -surplus, {"surplus": cost}
    )
