"""The rules of the system, and the verdict on a whole schedule."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.parts.scenarios import ScenarioSet
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee import emissions, lost_load, network, scenarios, storage, surplus, units
from ucbench.referee.verdict import TOLERANCE, Findings, Verdict, Violation, breaches

RULES_OF_PARTS: dict[str, Callable[[Any, Problem, Schedule, float], Findings]] = {
    "storage": storage.examine,
    "lost_load": lost_load.examine,
    "surplus": surplus.examine,
    "network": network.examine,
    "emissions": emissions.examine,
}


class _OfOutputs(NamedTuple):
    of_the_system: list[Violation]
    others: list[Violation]
    fuel: Floats
    penalties: dict[str, Floats]


def judge(problem: Problem, schedule: Schedule, tolerance: float | None = None) -> Verdict:
    """Under scenarios only the commitment counts, and the costs are expected ones.

    `tolerance` is in the case's own unit of power. By default it is `TOLERANCE` in standard ones.
    """
    if tolerance is None:
        tolerance = TOLERANCE * problem.scale.power
    on = schedule.commitment
    starts, stops = units.switches_of(problem, on)
    spell = units.periods_in_previous_state(problem, starts | stops)
    startup = np.where(starts, units.startup_cost(problem, spell), 0).sum(axis=0)
    shutdown = problem.shutdown_cost @ stops
    periods_missing = {
        "must_run": problem.must_run[:, None] & ~on,
        "min_up": np.where(stops, problem.min_up[:, None] - spell, 0),
        "min_down": np.where(starts, problem.min_down[:, None] - spell, 0),
    }
    if problem.scenarios:
        of_the_system, others, fuel, penalties = _over_scenarios(problem, problem.scenarios, on, tolerance)
    else:
        of_the_system, others, fuel, penalties = _as_given(problem, schedule, tolerance)
    violations = [*of_the_system, *breaches(periods_missing, problem.units, 0), *others]
    violations.sort(key=lambda violation: violation.period)
    cost = float(fuel.sum() + startup.sum() + shutdown.sum() + sum(dollars.sum() for dollars in penalties.values()))
    test = None
    if problem.test_scenarios and not violations:
        test = scenarios.trial_of(problem, problem.test_scenarios, on, float(startup.sum() + shutdown.sum()))
    tonnes = emissions.tonnes_by_period(problem.emissions, problem, schedule) if problem.emissions else None
    return Verdict(tuple(violations), fuel, startup, shutdown, cost, not violations, penalties, test, tonnes)


def _as_given(problem: Problem, schedule: Schedule, tolerance: float) -> _OfOutputs:
    on = schedule.commitment
    unit_excess, headroom = units.output_rules(problem, on, schedule.power)
    renewable_excess = {
        "renewable_min": problem.renewable_min - schedule.renewable,
        "renewable_max": schedule.renewable - problem.renewable_max,
    }
    others = [*breaches(unit_excess, problem.units, tolerance)]
    others += breaches(renewable_excess, problem.renewables, tolerance)
    supply = schedule.power.sum(axis=0) + schedule.renewable.sum(axis=0)
    penalties: dict[str, Floats] = {}
    for part in problem.parts:
        if part.changes_dispatch:
            findings = RULES_OF_PARTS[part.name](part, problem, schedule, tolerance)
            others += findings.violations
            supply += findings.supply
            penalties |= findings.penalties
    system_excess = {"demand": np.abs(supply - problem.demand)[None], "reserve": (problem.reserve - headroom)[None]}
    fuel = np.where(on, units.fuel_cost(problem, schedule.power), 0).sum(axis=0)
    return _OfOutputs([*breaches(system_excess, [None], tolerance)], others, fuel, penalties)


def _over_scenarios(problem: Problem, planned: ScenarioSet, on: Bools, tolerance: float) -> _OfOutputs:
    outcomes, chance = scenarios.outcomes_of(problem, planned, on), planned.probabilities
    unit_excess, _ = units.output_rules(problem, on, units.least_outputs(problem, on))
    return _OfOutputs(
        scenarios.violations_of(problem, outcomes, tolerance),
        [*breaches(unit_excess, problem.units, tolerance)],
        chance @ outcomes.fuel,
        {kind: chance @ dollars for kind, dollars in scenarios.penalties_of(problem, outcomes).items()},
    )
