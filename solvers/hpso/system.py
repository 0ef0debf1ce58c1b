"""The power system as HPSO sees it."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Bools, Floats, Ints


class System(NamedTuple):
    p_min: Floats
    p_max: Floats
    base_cost: Floats
    width: Floats
    price: Floats
    curvature: Floats
    priority: Ints
    min_up: Ints
    min_down: Ints
    initially_on: Bools
    initial_periods: Ints
    held_on: Ints
    held_off: Ints
    start_cost: Floats  # [unit, hours off]
    first_start_cost: Floats  # [unit, hour], for a unit that has been off since before hour 1
    shutdown_cost: Floats
    hours: Floats  # rows: demand net of the most that renewables give, net of the least, and reserve
    ramps: Floats  # rows: up, down, most output at a start, most before a stop, initial output
    ramped: bool


def system_of(problem: ucbench.Problem) -> System:
    hour = np.arange(problem.shape[1])
    renewables = problem.renewable_max.sum(axis=0), problem.renewable_min.sum(axis=0)
    first = np.minimum(problem.ramp_startup, problem.p_min + problem.ramp_up)
    last = np.minimum(problem.ramp_shutdown, problem.p_min + problem.ramp_down)
    return System(
        problem.p_min,
        problem.p_max,
        *problem.segments,
        problem.priority,
        np.where(last < problem.p_min - 1e-9, len(hour), problem.min_up),  # such a unit can never stop
        problem.min_down,
        problem.initially_on,
        problem.initial_periods,
        problem.held_on,
        problem.held_off,
        start_cost=problem.startup_cost(hour),
        first_start_cost=problem.startup_cost(problem.initial_periods[:, None] + hour),
        shutdown_cost=problem.shutdown_cost,
        hours=np.vstack([problem.demand - renewables, problem.reserve]),
        ramps=np.array([problem.ramp_up, problem.ramp_down, first, last, problem.initial_power]),
        ramped="ramps" in problem.features,
    )
