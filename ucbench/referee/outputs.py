"""The rules on the outputs of an ordinary case: those of its units, of its parts and of the whole system."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee import emissions, lost_load, network, storage, surplus, units
from ucbench.referee.verdict import Findings, Violation, breaches

RULES_OF_PARTS: dict[str, Callable[[Any, Problem, Schedule, float], Findings]] = {
    "storage": storage.examine,
    "lost_load": lost_load.examine,
    "surplus": surplus.examine,
    "network": network.examine,
    "emissions": emissions.examine,
}


class OutputFindings(NamedTuple):
    """Each array has a value per period."""

    violations: list[Violation]
    fuel: Floats  # $
    penalties: dict[str, Floats]  # $, by kind
    tonnes: Floats | None
    unserved: Floats  # MW of demand, whether or not the case allows that


def examine_outputs(problem: Problem, schedule: Schedule, tolerance: float) -> OutputFindings:
    on, of_parts = schedule.commitment, series_of(schedule)
    unit_excess, headroom = units.output_rules(problem, on, schedule.power)
    supply = schedule.power.sum(axis=0) + schedule.renewable.sum(axis=0)
    unserved = np.zeros(len(supply))
    for series in problem.series:
        mw = np.atleast_2d(of_parts[series.key]).sum(axis=0)
        supply += series.sign * mw
        if series.sheds_load:
            unserved += mw
    unserved += np.maximum(problem.demand - supply, 0)

    system_excess = {"demand": np.abs(supply - problem.demand)[None], "reserve": (problem.reserve - headroom)[None]}
    renewable_excess = {
        "renewable_min": problem.renewable_min - schedule.renewable,
        "renewable_max": schedule.renewable - problem.renewable_max,
    }
    violations = [
        *breaches(system_excess, [None], tolerance),
        *breaches(unit_excess, problem.units, tolerance),
        *breaches(renewable_excess, problem.renewables, tolerance),
    ]
    penalties: dict[str, Floats] = {}
    for part in problem.parts:
        if part.changes_dispatch:
            findings = RULES_OF_PARTS[part.name](part, problem, schedule, tolerance)
            violations += findings.violations
            penalties |= findings.penalties
    fuel = np.where(on, units.fuel_cost(problem, schedule.power), 0).sum(axis=0)
    tonnes = emissions.tonnes_by_period(problem.emissions, problem, schedule) if problem.emissions else None
    return OutputFindings(violations, fuel, penalties, tonnes, unserved)
