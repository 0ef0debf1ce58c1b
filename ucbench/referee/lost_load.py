"""The rules of demand that goes unserved."""

import numpy as np

from ucbench.problem.parts.lost_load import LostLoad
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import Findings, breaches


def examine(part: LostLoad, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    unserved, network = np.atleast_2d(series_of(schedule)["unserved"]), problem.network
    demand, buses = (network.bus_demand, network.buses) if network else (problem.demand, [None])
    excess = {"negative_unserved": -unserved, "unserved_above_demand": unserved - np.maximum(demand, 0)}
    cost = part.lost_load_cost * problem.period_hours * unserved.sum(axis=0)
    return Findings(list(breaches(excess, buses, tolerance, "bus")), {"lost_load": cost})
