"""The rules of the units and the system, and the verdict on a whole schedule."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ucbench.evaluation.referee import lost_load, network, storage, surplus
from ucbench.evaluation.referee.verdict import TOLERANCE, Findings, Verdict, Violation, breaches
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule

RULES_OF_PARTS: dict[str, Callable[[Any, Problem, Schedule, float], Findings]] = {
    "storage": storage.examine,
    "lost_load": lost_load.examine,
    "surplus": surplus.examine,
    "network": network.examine,
}


def judge(problem: Problem, schedule: Schedule, tolerance: float = TOLERANCE) -> Verdict:
    on = schedule.commitment
    was_on = np.column_stack([problem.initially_on, on[:, :-1]])
    starts, stops = on & ~was_on, ~on & was_on
    spell = _periods_in_previous_state(problem, starts | stops)

    fuel = np.where(on, _fuel_cost(problem, on, schedule.power), 0).sum(axis=0)
    startup = np.where(starts, _startup_cost(problem, spell), 0).sum(axis=0)
    shutdown = problem.shutdown_cost @ stops

    periods_missing = {
        "must_run": problem.must_run[:, None] & ~on,
        "min_up": np.where(stops, problem.min_up[:, None] - spell, 0),
        "min_down": np.where(starts, problem.min_down[:, None] - spell, 0),
    }
    unit_excess, headroom = _output_rules(problem, schedule, starts, stops)
    renewable_excess = {
        "renewable_min": problem.renewable_min - schedule.renewable,
        "renewable_max": schedule.renewable - problem.renewable_max,
    }
    supply = schedule.power.sum(axis=0) + schedule.renewable.sum(axis=0)
    of_parts: list[Violation] = []
    penalties: dict[str, Floats] = {}
    for part in problem.parts:
        if part.changes_dispatch:
            findings = RULES_OF_PARTS[part.name](part, problem, schedule, tolerance)
            of_parts += findings.violations
            supply += findings.supply
            penalties |= findings.penalties
    system_excess = {
        "demand": np.abs(supply - problem.demand)[None],
        "reserve": (problem.reserve - headroom)[None],
    }
    violations = [
        *breaches(system_excess, [None], tolerance),
        *breaches(periods_missing, problem.units, 0),
        *breaches(unit_excess, problem.units, tolerance),
        *breaches(renewable_excess, problem.renewables, tolerance),
        *of_parts,
    ]
    violations.sort(key=lambda violation: violation.period)
    cost = float(fuel.sum() + startup.sum() + shutdown.sum() + sum(dollars.sum() for dollars in penalties.values()))
    return Verdict(tuple(violations), fuel, startup, shutdown, cost, not violations, penalties)


def _periods_in_previous_state(problem: Problem, switches: Bools) -> Ints:
    """For each unit and period: how long the state that it had in the period before had lasted."""
    period = np.arange(problem.shape[1])
    began = -problem.initial_periods[:, None]
    last_switch = np.maximum.accumulate(np.where(switches, period, began), axis=1)
    lasted: Ints = period - np.hstack([began, last_switch[:, :-1]])
    return lasted


def _fuel_cost(problem: Problem, on: Bools, power: Floats) -> Floats:
    cost: Floats = (
        problem.fuel_constant[:, None]
        + problem.fuel_linear[:, None] * power
        + problem.fuel_quadratic[:, None] * power**2
    )
    for unit in np.flatnonzero(problem.curve_points):
        mw, dollars = (curve[unit, : problem.curve_points[unit]] for curve in (problem.curve_mw, problem.curve_cost))
        cost[unit] = np.interp(power[unit], mw, dollars)
        beyond = power[unit] - power[unit].clip(mw[0], mw[-1])
        if len(mw) > 1 and beyond[on[unit]].any():  # the end pieces go on, so that output past a limit is not free
            slope = np.diff(dollars) / np.diff(mw)
            cost[unit] += beyond * np.where(beyond < 0, slope[0], slope[-1])
    return cost


def _startup_cost(problem: Problem, periods_off: Ints) -> Floats:
    lags_reached = (problem.startup_lags[:, None, :] <= periods_off[:, :, None]).sum(axis=2)
    return np.take_along_axis(problem.startup_costs, np.maximum(lags_reached - 1, 0), axis=1)


def _output_rules(
    problem: Problem, schedule: Schedule, starts: Bools, stops: Bools
) -> tuple[dict[str, Floats], Floats]:
    """By how many MW each unit exceeds each limit, and the reserve held in each period."""
    on, power, p_min = schedule.commitment, schedule.power, problem.p_min[:, None]
    above = np.where(on, power - p_min, 0)
    # An unknown initial output is NaN, which breaches nothing and which fmin passes over.
    initially_above = np.where(problem.initially_on, problem.initial_power - problem.p_min, 0)
    was_above = np.column_stack([initially_above, above[:, :-1]])
    stops_next = np.column_stack([stops[:, 1:], np.zeros(len(on), bool)])
    # Under the rule "running", a start and a stop have only their own limits.
    exempt = (starts | stops) & (problem.ramp_rule == "running")
    ramp_up, ramp_down = (np.where(exempt, np.inf, limit[:, None]) for limit in (problem.ramp_up, problem.ramp_down))

    ceilings = {
        "max_output": problem.p_max[:, None],
        "ramp_up": p_min + was_above + ramp_up,
        "ramp_startup": np.where(starts, problem.ramp_startup[:, None], np.inf),
        "ramp_shutdown": np.where(stops_next, problem.ramp_shutdown[:, None], np.inf),
    }
    excess = {rule: np.where(on, power - ceiling, 0) for rule, ceiling in ceilings.items()}
    excess["min_output"] = -above
    excess["output_while_off"] = np.where(on, 0, np.abs(power))
    excess["ramp_down"] = was_above - above - ramp_down
    stops_at_once = stops[:, 0]
    least_initial = np.where(np.isnan(problem.initial_power), problem.p_min, problem.initial_power)
    excess["ramp_shutdown"][stops_at_once, 0] = (least_initial - problem.ramp_shutdown)[stops_at_once]

    ceiling = np.fmin.reduce(np.broadcast_arrays(*ceilings.values()))
    return excess, np.where(on, ceiling - power, 0).sum(axis=0)
