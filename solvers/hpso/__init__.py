"""The hybrid particle swarm of Ting, Rao and Loo (2006), doi 10.1109/TPWRS.2005.860907.

docs/hpso.md lists every choice that the paper's text leaves open.
"""

import math
from typing import Annotated

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

import ucbench

from ..shared.parts import note_blindness, parts_in_words
from ..shared.rescue import with_rescue
from ..shared.standard_units import in_standard_units
from .handling import OwnHandling, SharedHandling
from .swarm import Weights, draw, fly, new_swarm
from .system import system_of

_TUNED = "Inertia and weights are those of Ting, Rao and Loo (2006), who tuned them on kazarlis10."


@ucbench.solver(stops_itself=True, supports=["emissions"], objectives=1, tuned=_TUNED)
@in_standard_units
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
    shared_repair: Annotated[bool, "use the shared repair and dispatch, in place of the paper's forcing"] = False,
) -> None:
    """Hybrid binary and real-valued particle swarm, a swarm per hour (Ting, Rao and Loo, 2006)."""
    if run.problem.dispatch_parts and not (redispatch or shared_repair):
        ways = "set shared_repair=true or redispatch=true"
        raise ucbench.Unsupported(f"the paper's outputs leave out {parts_in_words(run.problem)}; {ways}")
    note_blindness(run)
    system = system_of(run.problem)
    swarm = new_swarm(system, particles, run.rng)
    handling = SharedHandling(run, system, swarm) if shared_repair else OwnHandling(run, system, swarm, redispatch)
    steps = run.steps(iterations, default=1000)
    for t, progress in enumerate(with_rescue(run, steps) if shared_repair else steps):
        if run.evaluations_left <= particles:
            break
        w = inertia if final_inertia is None else inertia + progress * (final_inertia - inertia)
        if t > 0:
            fly(system, swarm, Weights(w, rho1, rho2, vmax, binary_vmax), draw(run.rng, swarm))
        handling.judge(penalty + math.log(t + 1))
