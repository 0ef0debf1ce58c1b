"""The hybrid particle swarm of Ting, Rao and Loo (2006), doi 10.1109/TPWRS.2005.860907.

docs/hpso.md lists every choice that the paper's text leaves open.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

import ucbench

from .day import challenge, new_day
from .swarm import Weights, draw, fly, new_swarm, score
from .system import system_of


@ucbench.solver(stops_itself=True, unsupported=["ramps"])
def hpso(
    run: ucbench.Run,
    particles: Annotated[PositiveInt, "in each hour's swarm"] = 20,
    iterations: Annotated[PositiveInt | None, "by default the whole budget, or 1,000 without one"] = None,
    inertia: Annotated[NonNegativeFloat, "w in eq. 1"] = 1.0,
    final_inertia: Annotated[NonNegativeFloat | None, "if set, w moves linearly to this value"] = None,
    rho1: Annotated[NonNegativeFloat, "pull towards gbest"] = 2.8,
    rho2: Annotated[NonNegativeFloat, "pull towards pbest"] = 1.2,
    vmax: Annotated[PositiveFloat, "limit on a power's velocity, as a share of Pmax - Pmin"] = 1.0,
    binary_vmax: Annotated[PositiveFloat, "limit on a bit's velocity"] = 2.0,
    penalty: Annotated[NonNegativeFloat, "s0 in s = s0 + log(t + 1)"] = 100.0,
    redispatch: Annotated[bool, "offer gbest with exact powers, not the swarm's"] = False,
) -> None:
    """Hybrid binary and real-valued particle swarm, a swarm per hour (Ting, Rao and Loo, 2006)."""
    system = system_of(run.problem)
    swarm = new_swarm(system, particles, run.rng)
    gbest, challenger = new_day(system), new_day(system)
    best_offered = math.inf

    for t, progress in enumerate(run.steps(iterations, default=1000)):
        if run.evaluations_left <= particles:
            break
        if t > 0:
            w = inertia if final_inertia is None else inertia + progress * (final_inertia - inertia)
            weights = Weights(*np.array([w, rho1, rho2, vmax, binary_vmax], np.float32))
            fly(system, swarm, gbest, weights, draw(run.rng, swarm))
        s = penalty + math.log(t + 1)
        score(system, swarm, s)
        cost = challenge(system, swarm, gbest, challenger, s)
        run.charge(particles + 1)  # a particle from every hour makes a day; gbest is one more
        if cost < best_offered:
            best_offered = cost
            run.submit(challenger.on, None if redispatch else challenger.on * challenger.power)
