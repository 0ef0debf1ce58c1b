"""The hourly swarms: eqs. 1 to 4 and 20."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ucbench

from .system import Reals, System, Tally, assess, meet_demand, new_tally

if TYPE_CHECKING:
    from .day import Day

# Each rand() is 16 random bits: four to a word of the generator, and fine enough for a swarm.
_LEVELS = 2**16
_UNIT = np.float32(1 / _LEVELS)
_DRAWS = 6  # per unit, hour and particle: two for each velocity, one for eq. 4, one to re-initialise
# rand() < sigmoid(v) exactly when logit(rand()) < v, which a table answers without an exponential.
_LOGIT = -np.log(_LEVELS / (np.arange(_LEVELS) + 0.5) - 1).astype(np.float32)


class Weights(NamedTuple):
    inertia: np.float32
    rho1: np.float32
    rho2: np.float32
    vmax: np.float32
    binary_vmax: np.float32


class Swarm(NamedTuple):
    """(units, lanes) arrays, where lane `hour * particles + k` is particle k of that hour."""

    on: Reals
    power: Reals
    on_velocity: Reals
    power_velocity: Reals
    pbest_on: Reals
    pbest_power: Reals
    fitness: Reals  # (lanes,)
    pbest_fitness: Reals
    target: Reals  # scratch: one unit's gbest, spread over the lanes
    tally: Tally


def new_swarm(system: System, particles: int, rng: np.random.Generator) -> Swarm:
    lanes = system.hours.shape[1] * particles
    shape = len(system.p_min), lanes
    on = (rng.random(shape) < 0.5).astype(np.float32)
    power = rng.uniform(system.p_min[:, None], system.p_max[:, None], shape).astype(np.float32)
    velocities = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    fitness, pbest_fitness, target = np.full((3, lanes), np.inf, np.float32)
    tally = new_tally(system, particles, np.float32)
    return Swarm(on, power, *velocities, on.copy(), power.copy(), fitness, pbest_fitness, target, tally)


def draw(rng: np.random.Generator, swarm: Swarm) -> NDArray[np.uint16]:
    """All the random numbers of one iteration, as (units, draws, lanes)."""
    count = swarm.on.size * _DRAWS
    words = np.asarray(rng.bit_generator.random_raw(count // 4 + 1))
    return words.view(np.uint16)[:count].reshape(len(swarm.on), _DRAWS, -1)


@ucbench.jit(_nrt=False)
def fly(system: System, swarm: Swarm, gbest: "Day", weights: Weights, random: NDArray[np.uint16]) -> None:
    for unit in range(len(swarm.on)):
        rand, power, on = random[unit], swarm.power[unit], swarm.on[unit]
        p_min, p_max = np.float32(system.p_min[unit]), np.float32(system.p_max[unit])

        velocity, limit = swarm.power_velocity[unit], weights.vmax * (p_max - p_min)
        _spread(gbest.power[unit], swarm.target)
        _accelerate(velocity, power, swarm.target, swarm.pbest_power[unit], weights, limit, rand[0], rand[1])
        for lane in range(len(power)):
            moved = power[lane] + velocity[lane]  # eq. 2
            fresh = p_min + np.float32(rand[2, lane]) * _UNIT * (p_max - p_min)  # section V-B
            power[lane] = moved if (p_min <= moved) & (moved <= p_max) else fresh

        velocity, limit = swarm.on_velocity[unit], weights.binary_vmax
        _spread(gbest.on[unit], swarm.target)
        _accelerate(velocity, on, swarm.target, swarm.pbest_on[unit], weights, limit, rand[3], rand[4])
        for lane in range(len(on)):
            on[lane] = _LOGIT[rand[5, lane]] < velocity[lane]  # eqs. 3 and 4


@ucbench.jit(_nrt=False)
def _spread(hourly: Reals, lanes: Reals) -> None:
    particles = len(lanes) // len(hourly)
    for hour in range(len(hourly)):
        lanes[hour * particles : (hour + 1) * particles] = np.float32(hourly[hour])


@ucbench.jit(_nrt=False)
def _accelerate(
    velocity: Reals,
    x: Reals,
    gbest: Reals,
    pbest: Reals,
    weights: Weights,
    limit: np.float32,
    rand1: NDArray[np.uint16],
    rand2: NDArray[np.uint16],
) -> None:
    """Eq. 1."""
    rho1, rho2 = weights.rho1 * _UNIT, weights.rho2 * _UNIT
    for lane in range(len(x)):
        social = rho1 * np.float32(rand1[lane]) * (gbest[lane] - x[lane])
        personal = rho2 * np.float32(rand2[lane]) * (pbest[lane] - x[lane])
        velocity[lane] = min(max(weights.inertia * velocity[lane] + social + personal, -limit), limit)


@ucbench.jit(_nrt=False)
def score(system: System, swarm: Swarm, s: float) -> None:
    """Repair each particle's powers, give it the fitness of eq. 20, and update its pbest."""
    meet_demand(system, swarm.on, swarm.power, swarm.tally)
    assess(system, swarm.on, swarm.power, swarm.tally)
    fitness, record = swarm.fitness, swarm.pbest_fitness
    for lane in range(len(fitness)):
        fitness[lane] = swarm.tally.cost[lane] + np.float32(s / 2) * swarm.tally.violation[lane]
        if fitness[lane] < record[lane]:
            record[lane] = fitness[lane]
            for unit in range(len(swarm.on)):
                swarm.pbest_on[unit, lane] = swarm.on[unit, lane]
                swarm.pbest_power[unit, lane] = swarm.power[unit, lane]
