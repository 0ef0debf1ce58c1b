"""The Metropolis chain."""

import math

from ucbench import Timing

from ..shared.arrays import Bools, Ints
from ..shared.compiled import kernel
from ..shared.supply import Supply
from .moves import RngState, propose, uniform
from .state import Hours, Move, State, make_move, price_move


@kernel
def walk(
    supply: Supply,
    timing: Timing,
    hours: Hours,
    state: State,
    move: Move,
    candidates: Ints,
    rng: RngState,
    temperature: float,
    moves: int,
    best: Bools,
    best_cost: float,
) -> float:
    """Try some moves. A feasible state below `best_cost` is copied to `best`, and the new record returned."""
    for _ in range(moves):
        slots = propose(supply, timing, hours, state, move, candidates, rng)
        if not slots:
            continue
        affordable = -temperature * math.log(1 - uniform(rng))
        if price_move(supply, hours, state, move, slots, affordable) > affordable:
            continue
        make_move(supply, state, move, slots)
        cost = state.fuel.sum() + state.switching.sum()
        if cost < best_cost - 1e-6 and state.violation.sum() == 0:
            best_cost = cost
            for unit in range(len(best)):
                for t in range(best.shape[1]):
                    best[unit, t] = state.on[unit, t]
    return best_cost
