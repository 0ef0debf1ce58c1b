"""The rules of stores."""

import numpy as np

from ucbench.problem.parts.storage import Storage
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import Findings, breaches


def examine(stores: Storage, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    charge, discharge = series_of(schedule)["charge"], series_of(schedule)["discharge"]
    level, before = np.empty(charge.shape), stores.level_t0
    for t in range(problem.shape[1]):
        stored = stores.charge_efficiency * charge[:, t] - discharge[:, t] / stores.discharge_efficiency
        level[:, t] = before = before + problem.period_hours * stored
    missing_at_the_end = np.zeros(level.shape)
    missing_at_the_end[:, -1] = stores.level_end_minimum - level[:, -1]
    of_flows = {
        "negative_charge": -charge,
        "negative_discharge": -discharge,
        "charge_limit": charge - stores.charge_limit[:, None],
        "discharge_limit": discharge - stores.discharge_limit[:, None],
    }
    of_levels = {
        "capacity": level - stores.capacity[:, None],
        "level_minimum": stores.level_minimum[:, None] - level,
        "level_end_minimum": missing_at_the_end,
    }
    violations = [*breaches(of_flows, stores.stores, tolerance, "store")]
    violations += breaches(of_levels, stores.stores, tolerance, "store", "MWh")
    return Findings(violations, {})
