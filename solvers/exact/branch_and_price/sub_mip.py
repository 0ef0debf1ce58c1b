"""HiGHS's own search, on the cells that the dual leaves in doubt or on a window of periods.

Where a few large units sit behind a congested line, the dual runs fractions of them, and misleads every dive.
HiGHS's cuts see through that. And in a long run, its windows go on gaining after the dives have stalled.
"""

import math
from functools import cached_property

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.dual.generation import Dual
from ...shared.dual.regrets import regrets_at
from ...shared.effort import Effort
from ..mip.program import Program
from .descent import fractional

_FIRST_DOUBT = 0.005  # of the gap to the dual: a cell with a smaller regret is free
_WIDENING = 3
_CLOSENESS = 0.05  # of that gap: a search ends this near its own bound
_NODES = 20
_WINDOW_NODES, _WINDOW_GAP, _WINDOW_SECONDS = 200, 2e-6, 12
_TANGENT_GAP = 1e-5


class SubMip:
    def __init__(self, run: ucbench.Run, relaxation: ucbench.Relaxation, root: Dual, effort: Effort) -> None:
        self._run, self._relaxation, self._root, self._effort = run, relaxation, root, effort
        self._response = relaxation.respond(root.prices.system, limit_prices=root.prices.limits).commitment
        self._program = Program(run, [(1.0, run.problem, relaxation.parts)], True, _TANGENT_GAP)

    def improve(self) -> None:
        """On ever more cells, for as long as that pays."""
        doubt = _FIRST_DOUBT
        while not self._effort.over:
            before = self._run.best_cost
            self._search(doubt)
            if self._program.new_rows:
                continue  # the model lacked rows, so the same cells get another try
            if self._run.best_cost >= before:
                return
            doubt *= _WIDENING

    def improve_a_window(self, free: Bools) -> None:
        """Only a run that is under the clock anyway limits its seconds."""
        seconds = _WINDOW_SECONDS if self._effort.seconds_left < math.inf else math.inf
        self._solve(free, _WINDOW_NODES, _WINDOW_GAP, seconds)

    @cached_property
    def _regrets(self) -> Floats:
        return regrets_at(self._run.problem, self._relaxation, self._root.prices, self._effort)

    def _search(self, doubt: float) -> None:
        cost, best = self._run.best_cost, self._run.best_commitment
        gap = cost - self._root.bound
        free = fractional(self._root.usage) | (self._regrets <= doubt * gap) | (best != self._response)
        self._solve(free, _NODES, _CLOSENESS * gap / max(abs(cost), 1), math.inf)

    def _solve(self, free: Bools, most_nodes: int, gap: float, seconds: float) -> None:
        program, best = self._program, self._run.best_commitment
        assert best is not None
        program.hold_known_limits()
        self._effort.spend()
        program.solve(
            program.around(best, free),
            best,
            lambda _, nodes: self._effort.over or nodes >= (1 if program.new_rows else most_nodes),
            mip_rel_gap=gap,
            time_limit=max(min(self._effort.seconds_left, seconds), 0.0),
        )
