"""The rules of demand that goes unserved."""

from ucbench.evaluation.referee.verdict import Findings, breaches
from ucbench.problem.parts.lost_load import LostLoad
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule


def examine(part: LostLoad, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    unserved = schedule.unserved
    assert unserved is not None
    excess = {"negative_unserved": -unserved[None], "unserved_above_demand": (unserved - problem.demand)[None]}
    cost = part.lost_load_cost * problem.period_hours * unserved
    return Findings(list(breaches(excess, [None], tolerance)), unserved, {"lost_load": cost})
