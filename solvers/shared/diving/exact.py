"""HiGHS's own search on the cells that the dual leaves in doubt.

Where a few large units sit behind a congested line, the dual runs fractions of them, and misleads every dive.
HiGHS's cuts see through that.
"""

import ucbench

from ..dual.generation import Dual
from ..dual.regrets import regrets_at
from ..effort import Effort
from ..mixed.program import Program
from .descent import fractional

_FIRST_DOUBT = 0.005  # of the gap to the dual: a cell with a smaller regret is free
_WIDENING = 3
_CLOSENESS = 0.05  # of that gap: a search ends this near its own bound
_NODES = 20
_TANGENT_GAP = 1e-5


class ExactSearch:
    def __init__(self, run: ucbench.Run, relaxation: ucbench.Relaxation, root: Dual, effort: Effort) -> None:
        self._run, self._parts, self._root, self._effort = run, relaxation.parts, root, effort
        self._response = relaxation.respond(root.prices.system, limit_prices=root.prices.limits).commitment
        self._regrets = regrets_at(run.problem, relaxation, root.prices, effort)
        self._program = Program(run, relaxation.parts, True, _TANGENT_GAP)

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

    def _search(self, doubt: float) -> None:
        run, program, best = self._run, self._program, self._run.best_commitment
        assert best is not None
        gap = run.best_cost - self._root.bound
        free = fractional(self._root.usage) | (self._regrets <= doubt * gap) | (best != self._response)
        program.hold_known_limits()
        self._effort.spend()
        program.solve(
            program.around(best, free),
            best,
            lambda _, nodes: self._effort.over or nodes >= (1 if program.new_rows else _NODES),
            mip_rel_gap=_CLOSENESS * gap / max(abs(run.best_cost), 1),
            time_limit=max(self._effort.seconds_left, 0.0),
        )
