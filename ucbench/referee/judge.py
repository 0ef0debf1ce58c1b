"""The verdict on a whole schedule."""

import numpy as np

from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee import units
from ucbench.referee.outputs import examine_outputs
from ucbench.referee.scenarios import Dispatch, outcomes_of
from ucbench.referee.verdict import PERIODS, TOLERANCE, Verdict, breaches


def judge(problem: Problem, schedule: Schedule, dispatch: Dispatch, tolerance: float | None = None) -> Verdict:
    """Under scenarios only the commitment counts. `dispatch` proposes outputs for each, and costs are expected ones.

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
        found = outcomes_of(problem, problem.scenarios, on, dispatch).expected(tolerance)
    else:
        found = examine_outputs(problem, schedule, tolerance)
    violations = [*breaches(periods_missing, problem.units, 0, measure=PERIODS), *found.violations]
    violations.sort(key=lambda violation: (violation.period, violation.constraint not in ("demand", "reserve")))
    penalties = sum(dollars.sum() for dollars in found.penalties.values())
    cost = float(found.fuel.sum() + startup.sum() + shutdown.sum() + penalties)
    test = None
    if problem.test_scenarios and not violations:
        test = outcomes_of(problem, problem.test_scenarios, on, dispatch).trial(float(startup.sum() + shutdown.sum()))
    return Verdict(
        tuple(violations), found.fuel, startup, shutdown, cost, not violations, found.penalties, test, found.tonnes
    )
