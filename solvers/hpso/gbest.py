"""gbest: a whole day, judged by eq. 21."""

from typing import NamedTuple

import numpy as np

from ucbench import SLACK

from ..shared.arrays import Floats
from ..shared.compiled import inner, kernel
from .candidates import Candidates, Reals, new_candidates
from .forcing import force, load_day
from .swarm import Swarm, score
from .system import System


class Day(NamedTuple):
    hours: Candidates
    hourly_fitness: Floats  # eq. 20
    fitness: Floats  # eq. 21, as the only element


def new_day(system: System) -> Day:
    return Day(new_candidates(system, 1, np.float64), np.full(len(system.load.reserve), np.inf), np.full(1, np.inf))


@kernel
def challenge(system: System, swarm: Swarm, gbest: Day, challenger: Day, s: float) -> float:
    """Score the swarms, and put their leaders into a copy of gbest, which takes over if it is fitter once forced.

    Returns the cost of that challenger, or infinity if it is infeasible.
    """
    nominate(system, swarm, gbest, challenger, s)
    force(system, challenger.hours)
    cost, violation = _rate(system, challenger, s)
    if challenger.fitness[0] < gbest.fitness[0]:
        _copy(challenger, gbest)
        _share_gbest(system, challenger.hours, swarm)
    return cost if violation <= SLACK**2 else np.inf


@kernel
def nominate(system: System, swarm: Swarm, gbest: Day, challenger: Day, s: float) -> None:
    score(system, swarm, s)
    _copy(gbest, challenger)
    _take_leaders(system, swarm, challenger)


@kernel
def adopt_as_gbest(system: System, swarm: Swarm, gbest: Day, challenger: Day, s: float) -> None:
    """Make the challenger gbest, with its commitment as it is."""
    load_day(system, challenger.hours)
    _rate(system, challenger, s)
    _copy(challenger, gbest)
    _share_gbest(system, challenger.hours, swarm)


@inner
def _rate(system: System, day: Day, s: float) -> tuple[float, float]:
    """Set its fitness. Returns its cost, and its squared violations."""
    cost, violation = _switching_cost(system, day.hours.on), 0.0
    for hour in range(len(day.hourly_fitness)):
        fuel, squares = day.hours.cost[hour], day.hours.violation[hour]
        day.hourly_fitness[hour] = fuel + s / 2 * squares
        cost += fuel
        violation += squares
    day.fitness[0] = cost + s / 2 * violation
    return cost, violation


@inner
def _copy(source: Day, target: Day) -> None:
    target.fitness[0] = source.fitness[0]
    for hour in range(len(source.hourly_fitness)):
        target.hourly_fitness[hour] = source.hourly_fitness[hour]
    for cell in range(source.hours.on.size):
        target.hours.on.flat[cell] = source.hours.on.flat[cell]
        target.hours.power.flat[cell] = source.hours.power.flat[cell]


@inner
def _share_gbest(system: System, day: Candidates, swarm: Swarm) -> None:
    """Give every particle its hour of the new gbest, and the limits that gbest's other hours leave it."""
    size = len(swarm.fitness) // len(day.gap)
    for unit in range(len(day.on)):
        for hour in range(len(day.gap)):
            lanes = slice(hour * size, (hour + 1) * size)
            swarm.gbest_on[unit, lanes], swarm.gbest_power[unit, lanes] = day.on[unit, hour], day.power[unit, hour]
            if system.ramped:
                swarm.particles.low[unit, lanes] = day.low[unit, hour]
                swarm.particles.high[unit, lanes] = day.high[unit, hour]


@inner
def _take_leaders(system: System, swarm: Swarm, day: Day) -> None:
    size = len(swarm.fitness) // len(day.hourly_fitness)
    for hour in range(len(day.hourly_fitness)):
        fitness = swarm.fitness[hour * size : (hour + 1) * size]
        leader, least = 0, fitness[0]
        for k in range(len(fitness)):
            leader, least = (k, fitness[k]) if fitness[k] < least else (leader, least)
        if least < day.hourly_fitness[hour]:
            for unit in range(len(system.p_min)):
                power = swarm.particles.power[unit, hour * size + leader]
                day.hours.on[unit, hour] = swarm.particles.on[unit, hour * size + leader]
                day.hours.power[unit, hour] = min(max(power, system.p_min[unit]), system.p_max[unit])


@inner
def _switching_cost(system: System, on: Reals) -> float:
    cost = 0.0
    for unit in range(len(on)):
        running, stopped = system.timing.initially_on[unit], -1
        for hour in range(on.shape[1]):
            if running and not on[unit, hour]:
                cost += system.timing.shutdown_cost[unit]
                running, stopped = False, hour
            elif on[unit, hour] and not running:
                cost += (
                    system.timing.first_start_cost[unit, hour]
                    if stopped < 0
                    else system.timing.start_cost[unit, hour - stopped]
                )
                running = True
    return cost
