"""gbest: a whole day, forced to obey the minimum times (section V-C) and judged by eq. 21."""

from typing import NamedTuple

import numpy as np

import ucbench

from ..arrays import Floats
from .swarm import Swarm
from .system import System, Tally, assess, meet_demand, new_tally

_SLACK = 1e-7  # MW


class Day(NamedTuple):
    on: Floats  # (units, hours)
    power: Floats
    hourly_fitness: Floats  # eq. 20
    fitness: Floats  # eq. 21, as the only element
    tally: Tally


def new_day(system: System) -> Day:
    shape = len(system.p_min), system.hours.shape[1]
    unscored = np.full(shape[1], np.inf), np.full(1, np.inf)
    return Day(np.zeros(shape), np.zeros(shape), *unscored, new_tally(system, 1, np.float64))


@ucbench.jit(_nrt=False)
def challenge(system: System, swarm: Swarm, gbest: Day, challenger: Day, s: float) -> float:
    """Put each hour's leader into a copy of gbest, which takes over if it is fitter once forced.

    Returns the cost of that challenger, or infinity if it is infeasible.
    """
    _copy(gbest, challenger)
    _take_leaders(system, swarm, challenger)
    for unit in range(len(system.p_min)):
        _force_minimum_times(system, unit, challenger.on[unit])
    _cover_reserve(system, challenger)
    meet_demand(system, challenger.on, challenger.power, challenger.tally)
    assess(system, challenger.on, challenger.power, challenger.tally)

    cost, violation = _switching_cost(system, challenger.on), 0.0
    for hour in range(len(challenger.hourly_fitness)):
        fuel, squares = challenger.tally.cost[hour], challenger.tally.violation[hour]
        challenger.hourly_fitness[hour] = fuel + s / 2 * squares
        cost += fuel
        violation += squares
    challenger.fitness[0] = cost + s / 2 * violation
    if challenger.fitness[0] < gbest.fitness[0]:
        _copy(challenger, gbest)
    return cost if violation <= _SLACK**2 else np.inf


@ucbench.jit(_nrt=False)
def _copy(source: Day, target: Day) -> None:
    target.fitness[0] = source.fitness[0]
    for hour in range(len(source.hourly_fitness)):
        target.hourly_fitness[hour] = source.hourly_fitness[hour]
    for unit in range(len(source.on)):
        for hour in range(len(source.hourly_fitness)):
            target.on[unit, hour] = source.on[unit, hour]
            target.power[unit, hour] = source.power[unit, hour]


@ucbench.jit(_nrt=False)
def _take_leaders(system: System, swarm: Swarm, day: Day) -> None:
    hours = len(day.hourly_fitness)
    particles = len(swarm.fitness) // hours
    for hour in range(hours):
        fitness = swarm.fitness[hour * particles : (hour + 1) * particles]
        leader, least = 0, fitness[0]
        for k in range(len(fitness)):
            leader, least = (k, fitness[k]) if fitness[k] < least else (leader, least)
        if least < day.hourly_fitness[hour]:
            for unit in range(len(day.on)):
                day.on[unit, hour] = swarm.on[unit, hour * particles + leader]
                power = swarm.power[unit, hour * particles + leader]
                day.power[unit, hour] = min(max(power, system.p_min[unit]), system.p_max[unit])


@ucbench.jit(_nrt=False)
def _force_minimum_times(system: System, unit: int, on: Floats) -> None:
    """Keep the unit on where it would stop too soon, and through any gap that is too short."""
    on[: system.held_on[unit]] = 1
    on[: system.held_off[unit]] = 0
    running = system.initially_on[unit]
    started = stopped = -system.initial_periods[unit]
    for hour in range(len(on)):
        if running and not on[hour]:
            if hour - started < system.min_up[unit]:
                on[hour] = 1
            else:
                running, stopped = False, hour
        elif on[hour] and not running:
            running = True
            if hour - stopped < system.min_down[unit]:
                on[stopped:hour] = 1
            else:
                started = hour


@ucbench.jit(_nrt=False)
def _cover_reserve(system: System, day: Day) -> None:
    """Start units in priority order where reserve is short. A squared penalty never removes the last MW."""
    for hour in range(len(day.hourly_fitness)):
        floor = capacity = 0.0
        for unit in range(len(day.on)):
            floor += day.on[unit, hour] * system.p_min[unit]
            capacity += day.on[unit, hour] * system.p_max[unit]
        for unit in system.priority:
            if capacity >= max(floor, day.tally.demand[hour]) + day.tally.reserve[hour] - _SLACK:
                break
            if not day.on[unit, hour] and hour >= system.held_off[unit]:
                day.on[unit, hour] = 1
                _force_minimum_times(system, unit, day.on[unit])
                floor += system.p_min[unit]
                capacity += system.p_max[unit]


@ucbench.jit(_nrt=False)
def _switching_cost(system: System, on: Floats) -> float:
    cost = 0.0
    for unit in range(len(on)):
        running, stopped = system.initially_on[unit], -1
        for hour in range(on.shape[1]):
            if running and not on[unit, hour]:
                cost += system.shutdown_cost[unit]
                running, stopped = False, hour
            elif on[unit, hour] and not running:
                cost += system.first_start_cost[unit, hour] if stopped < 0 else system.start_cost[unit, hour - stopped]
                running = True
    return cost
