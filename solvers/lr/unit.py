"""The best commitment of one unit, given what running costs it in each period: a dynamic program."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Bools, Floats, Ints
from ..compiled import inner, kernel


class Timing(NamedTuple):
    """What switching costs each unit, and when it may switch."""

    min_up: Ints
    min_down: Ints
    initially_on: Bools
    held_on: Ints
    held_off: Ints
    cold_after: Ints  # periods off from which the start-up cost no longer changes
    start_cost: Floats  # [unit, periods off]
    first_start_cost: Floats  # [unit, period], for a unit that has been off since before period 1
    shutdown_cost: Floats


class Paths(NamedTuple):
    """The program's table, with a value per period."""

    opening: Floats  # given: what a start in this period costs beyond the start-up cost
    closing: Floats
    to_start: Floats  # least cost of the earlier periods and a start in this one
    to_stop: Floats
    last_stop: Ints  # on that path; -1 for the initial state
    last_start: Ints


def timing_of(problem: ucbench.Problem) -> Timing:
    period = np.arange(problem.shape[1])
    return Timing(
        problem.min_up,
        problem.min_down,
        problem.initially_on,
        problem.held_on,
        problem.held_off,
        cold_after=np.maximum(problem.startup_lags[:, -1], problem.min_down),
        start_cost=problem.startup_cost(period),
        first_start_cost=problem.startup_cost(problem.initial_periods[:, None] + period),
        shutdown_cost=problem.shutdown_cost,
    )


@ucbench.jit
def new_paths(periods: int) -> Paths:
    costs, links = np.zeros((4, periods)), np.zeros((2, periods), np.int64)
    return Paths(costs[0], costs[1], costs[2], costs[3], links[0], links[1])


@kernel
def best_commitment(timing: Timing, unit: int, spent: Floats, paths: Paths, on: Bools) -> float:
    """Fill `on` with the unit's cheapest legal row, and return its cost.

    `spent[t]` is the cost of running through all periods before t, so a run costs a difference of two.
    """
    periods, min_up, cold_after = len(on), timing.min_up[unit], timing.cold_after[unit]
    open_run, opened = np.inf, -1  # the best run that is long enough to stop, less `spent` at its start
    cold, cooled = np.inf, -1  # the best stop that is long enough ago for a cold start
    for t in range(periods):
        if timing.initially_on[unit] and t == timing.held_on[unit] and open_run > 0:
            open_run, opened = 0.0, -1
        if t >= min_up and paths.to_start[t - min_up] - spent[t - min_up] < open_run:
            open_run, opened = paths.to_start[t - min_up] - spent[t - min_up], t - min_up
        best, started = open_run, opened
        if min_up == 1 and t > 0:  # a run of one period loses to its lower ceilings only once
            brief = paths.to_start[t - 1] - spent[t - 1] - min(paths.opening[t - 1], paths.closing[t])
            best, started = (brief, t - 1) if brief < best else (best, started)
        best += spent[t] + timing.shutdown_cost[unit] + paths.closing[t]
        paths.to_stop[t], paths.last_start[t] = (best if t >= timing.held_on[unit] else np.inf), started

        if t >= cold_after and paths.to_stop[t - cold_after] < cold:
            cold, cooled = paths.to_stop[t - cold_after], t - cold_after
        best, stopped = cold + timing.start_cost[unit, min(cold_after, t)], cooled
        for gap in range(timing.min_down[unit], min(cold_after, t + 1)):
            if paths.to_stop[t - gap] + timing.start_cost[unit, gap] < best:
                best, stopped = paths.to_stop[t - gap] + timing.start_cost[unit, gap], t - gap
        may_start = t >= timing.held_off[unit] and (t == 0 or timing.held_on[unit] == 0)
        if not timing.initially_on[unit] and may_start and timing.first_start_cost[unit, t] < best:
            best, stopped = timing.first_start_cost[unit, t], -1
        paths.to_start[t], paths.last_stop[t] = best + paths.opening[t], stopped
    return _trace_back(timing, unit, spent, paths, on)


@inner
def _trace_back(timing: Timing, unit: int, spent: Floats, paths: Paths, on: Bools) -> float:
    """Choose the last switch, which the horizon's end frees of any minimum time, and follow its path."""
    end, running, switch = len(on), timing.initially_on[unit], -1
    best = spent[end] if running else 0.0 if timing.held_on[unit] == 0 else np.inf
    for t in range(end):
        if paths.to_stop[t] < best:
            best, running, switch = paths.to_stop[t], False, t
        if paths.to_start[t] + spent[len(on)] - spent[t] < best:
            best, running, switch = paths.to_start[t] + spent[len(on)] - spent[t], True, t
    while switch >= 0:
        on[switch:end] = running
        end, switch = switch, paths.last_stop[switch] if running else paths.last_start[switch]
        running = not running
    on[:end] = running
    return float(best)
