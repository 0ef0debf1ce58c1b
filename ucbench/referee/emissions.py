"""The tonnes that a schedule emits, their price and their cap."""

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.units import along_curve, switches_of
from ucbench.referee.verdict import TONNES, Findings, Violation


def examine(part: Emissions, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    """For each standard MW of the tolerance, the cap may be exceeded by a standard tonne."""
    tonnes = tonnes_by_period(part, problem, schedule)
    excess = float(tonnes.sum()) - part.emission_cap
    violations: list[Violation] = []
    if excess > tolerance / problem.scale.power * problem.tonne_scale + 1e-12 * np.abs(tonnes).sum():
        violations.append(Violation("emission_cap", None, problem.shape[1], excess, kind="horizon", measure=TONNES))
    return Findings(violations, {"emission": part.emission_price * tonnes} if part.emission_price else {})


def tonnes_by_period(part: Emissions, problem: Problem, schedule: Schedule) -> Floats:
    on, power, terms = schedule.commitment, schedule.power, part.emission_terms
    emitted = terms[:, [0]] + terms[:, [1]] * power + terms[:, [2]] * power**2
    for unit in np.flatnonzero(part.emission_points):
        points = slice(part.emission_points[unit])
        emitted[unit] = along_curve(part.emission_mw[unit, points], part.emission_tonnes[unit, points], power[unit])
    starts, _ = switches_of(problem, on)
    return np.asarray(np.where(on, emitted, 0).sum(axis=0) + part.startup_emission @ starts)
