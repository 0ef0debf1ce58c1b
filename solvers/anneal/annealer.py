"""What surrounds the Metropolis chain: its cost scale, its penalties, and the schedules that it offers to the run."""

import numpy as np

import ucbench

from ..shared.dual.columns import Prices
from ..shared.dual.guess import typical_price
from ..shared.dual.long import is_long
from ..shared.dual.regrets import regrets_at
from ..shared.effort import Effort
from ..shared.supply import supply_of
from .chain import walk
from .focus import candidate_units
from .state import Hours, new_move, new_state

_FOCUS = 0.1  # of the typical cost: a switch with this regret is drawn a quarter as often as a free one
_PENALTY = 0.6, 30.0  # per MW of violation, in average prices: the least and the most
_PENALTY_RISE, _PENALTY_FALL = 1.04, 0.99


class Annealer:
    def __init__(self, run: ucbench.Run, relaxation: ucbench.Relaxation, prices: Prices) -> None:
        problem, self._run = run.problem, run
        self._supply, self._timing = supply_of(problem), problem.timing
        self._is_long = is_long(problem)
        self._price = typical_price(prices.system)
        self._typical_cost = self._price * max(float(np.median(problem.p_max)), 1e-6)
        self._hours = Hours(*problem.load, np.full(problem.shape[1], _PENALTY[0] * self._price))
        regrets = regrets_at(problem, relaxation, prices, Effort(run, share=0.5))
        self._candidates = candidate_units(regrets, _FOCUS * self._typical_cost)

        start = run.best_commitment
        self._best = relaxation.respond(prices.system).commitment if start is None else start
        self._record = np.inf  # in the chain's own costs, which under ramps are not quite the referee's
        self._move = new_move(problem.shape[1])
        self._state = new_state(self._supply, self._timing, self._hours, self._best, self._move)
        self._rng = run.rng.integers(2**63, size=1, dtype=np.uint64)

    def walk(self, temperature: float, moves: int) -> None:
        """`temperature` is a share of the typical cost."""
        model = self._supply, self._timing, self._hours, self._state, self._move, self._candidates, self._rng
        record = walk(*model, temperature * self._typical_cost, moves, self._best, self._record)
        improved, self._record = record < self._record, record
        # Over a long horizon some hour nearly always violates its reserve, so the repair gets the state as it is.
        offers = improved or self._is_long
        self._run.charge(moves - 1 if offers else moves)
        if offers:
            self._run.evaluate(self._best if improved else self._state.on)
        # An hour that keeps violating its reserve gets dearer, so the chain hovers at the edge of feasibility.
        penalty = self._hours.penalty
        penalty *= np.where(self._state.violation > 0, _PENALTY_RISE, _PENALTY_FALL)
        penalty[:] = penalty.clip(_PENALTY[0] * self._price, _PENALTY[1] * self._price)
