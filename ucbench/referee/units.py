"""The rules and costs of the thermal units."""

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem


def switches_of(problem: Problem, on: Bools) -> tuple[Bools, Bools]:
    """The starts and the stops."""
    was_on = np.column_stack([problem.initially_on, on[:, :-1]])
    return on & ~was_on, ~on & was_on


def periods_in_previous_state(problem: Problem, switches: Bools) -> Ints:
    """For each unit and period: how long the state that it had in the period before had lasted."""
    period = np.arange(problem.shape[1])
    began = -problem.initial_periods[:, None]
    last_switch = np.maximum.accumulate(np.where(switches, period, began), axis=1)
    lasted: Ints = period - np.hstack([began, last_switch[:, :-1]])
    return lasted


def fuel_cost(problem: Problem, power: Floats) -> Floats:
    cost: Floats = (
        problem.fuel_constant[:, None]
        + problem.fuel_linear[:, None] * power
        + problem.fuel_quadratic[:, None] * power**2
    )
    for unit in np.flatnonzero(problem.curve_points):
        mw, dollars = (curve[unit, : problem.curve_points[unit]] for curve in (problem.curve_mw, problem.curve_cost))
        cost[unit] = along_curve(mw, dollars, power[unit])
    return cost


def along_curve(mw: Floats, values: Floats, power: Floats) -> Floats:
    """The end pieces go on, so that output past a limit is not free."""
    found, beyond = np.interp(power, mw, values), power - power.clip(mw[0], mw[-1])
    if len(mw) > 1:
        found += beyond * np.where(beyond < 0, _slope(mw[:2], values[:2]), _slope(mw[-2:], values[-2:]))
    return found


def _slope(mw: Floats, values: Floats) -> float:
    return float((values[1] - values[0]) / (mw[1] - mw[0]))


def startup_cost(problem: Problem, periods_off: Ints) -> Floats:
    lags_reached = (problem.startup_lags[:, None, :] <= periods_off[:, :, None]).sum(axis=2)
    return np.take_along_axis(problem.startup_costs, np.maximum(lags_reached - 1, 0), axis=1)


def fixed_ceilings(problem: Problem, on: Bools) -> dict[str, Floats]:
    """The limits on output and reserve together that follow from the commitment alone."""
    starts, stops = switches_of(problem, on)
    stops_next = np.column_stack([stops[:, 1:], np.zeros(len(on), bool)])
    return {
        "max_output": problem.p_max[:, None],
        "ramp_startup": np.where(starts, problem.ramp_startup[:, None], np.inf),
        "ramp_shutdown": np.where(stops_next, problem.ramp_shutdown[:, None], np.inf),
    }


def output_rules(problem: Problem, on: Bools, power: Floats) -> tuple[dict[str, Floats], Floats]:
    """By how many MW each unit exceeds each limit, and the reserve held in each period."""
    (starts, stops), p_min = switches_of(problem, on), problem.p_min[:, None]
    above = np.where(on, power - p_min, 0)
    # An unknown initial output is NaN, which breaches nothing and which fmin passes over.
    initially_above = np.where(problem.initially_on, problem.initial_power - problem.p_min, 0)
    was_above = np.column_stack([initially_above, above[:, :-1]])
    # Under the rule "running", a start and a stop have only their own limits.
    exempt = (starts | stops) & (problem.ramp_rule == "running")
    ramp_up, ramp_down = (np.where(exempt, np.inf, limit[:, None]) for limit in (problem.ramp_up, problem.ramp_down))

    fixed = fixed_ceilings(problem, on)
    ceilings = {"max_output": fixed["max_output"], "ramp_up": p_min + was_above + ramp_up} | fixed
    excess = {rule: np.where(on, power - ceiling, 0) for rule, ceiling in ceilings.items()}
    excess["min_output"] = -above
    excess["output_while_off"] = np.where(on, 0, np.abs(power))
    excess["ramp_down"] = was_above - above - ramp_down
    stops_at_once = stops[:, 0]
    least_initial = np.where(np.isnan(problem.initial_power), problem.p_min, problem.initial_power)
    excess["ramp_shutdown"][stops_at_once, 0] = (least_initial - problem.ramp_shutdown)[stops_at_once]

    ceiling = np.fmin.reduce(np.broadcast_arrays(*ceilings.values()))
    return excess, np.where(on, ceiling - power, 0).sum(axis=0)
