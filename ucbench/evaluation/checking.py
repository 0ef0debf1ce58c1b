"""Putting a schedule before the referee.

The referee lets small breaches pass, for the sake of rounded tables. In a contest they must buy nothing.
"""

from dataclasses import replace

import numpy as np

from ucbench.evaluation.evaluator import Evaluator, cheapest_schedule, expected_schedule
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee import judge as referee
from ucbench.referee.verdict import TOLERANCE, Verdict

_ROUNDING = 1e-11  # of the peak demand: what floating point leaves, and too little to break a tie
_SOLVED = 1e-6  # in standard units: what an LP's solution may be off by


def judge(problem: Problem, schedule: Schedule, tolerance: float | None = None) -> Verdict:
    """The referee's verdict. Each scenario gets its cheapest outputs."""
    return referee.judge(problem, schedule, cheapest_schedule, tolerance)


def leeway(problem: Problem) -> float:
    """The breach that a run's schedule may have, and still be settled. It is the referee's default tolerance."""
    return TOLERANCE * problem.scale.power


def settle(problem: Problem, schedule: Schedule) -> tuple[Schedule, Verdict]:
    """The schedule that counts, and its verdict. One that leans on the tolerance becomes the nearest exact one.

    If its commitment has no exact outputs, the breaches count as violations.
    """
    solved = _SOLVED * problem.scale.power
    if problem.scenarios:  # only the commitment counts
        schedule = expected_schedule(problem, schedule.commitment)
        return schedule, _unless_stuck(problem, schedule, judge(problem, schedule, solved))
    rounding = _ROUNDING * max(problem.demand.max(), problem.scale.power)
    strict = judge(problem, schedule, min(rounding, solved))
    if not strict.feasible and not (lenient := judge(problem, schedule, leeway(problem))).feasible:
        return schedule, lenient
    if strict.feasible or _switches_though_stuck(problem, schedule.commitment).any():
        return schedule, _unless_stuck(problem, schedule, strict)

    from ucbench.evaluation.dispatch.exact.dispatch import nearest_schedule

    nearest = nearest_schedule(problem, schedule)
    if nearest is not None and (verdict := judge(problem, nearest, solved)).feasible:
        return nearest, verdict
    if problem.emission_cap is not None:  # the nearest outputs know nothing of it
        cheapest = Evaluator(problem).optimal_schedule(schedule.commitment)
        if (verdict := judge(problem, cheapest, solved)).feasible:
            return cheapest, verdict
    return schedule, strict


def _unless_stuck(problem: Problem, schedule: Schedule, verdict: Verdict) -> Verdict:
    if not (stuck := _switches_though_stuck(problem, schedule.commitment)).any():
        return verdict
    exact, names = judge(problem, schedule, 0), {problem.units[unit] for unit in np.flatnonzero(stuck)}
    return replace(exact, violations=tuple(v for v in exact.violations if v.unit in names))


def _switches_though_stuck(problem: Problem, on: Bools) -> Bools:
    """Per unit: whether it starts or stops where its ramp limits forbid that, by however little. No outputs mend it."""
    was_on = np.column_stack([problem.initially_on, on[:, :-1]])
    too_soon = np.arange(problem.shape[1]) < problem.held_on[:, None]
    starts = on & ~was_on & problem.cannot_start[:, None]
    stops = ~on & was_on & (problem.cannot_stop[:, None] | too_soon)
    return np.asarray((starts | stops).any(axis=1))
