"""A solver for setting records in long runs: `dive`, then the exact model on one window of periods at a time.

ucbench compare CASE --solver tools/windows.py --runs 1 --time-limit 120 --out results/records
"""

from typing import TYPE_CHECKING

import numpy as np

import ucbench

if TYPE_CHECKING:  # mypy knows the package by its folder
    from solvers.milp.fixing import Fixing
    from solvers.milp.groups import Group
    from solvers.milp.search import Search
    from solvers.shared.arrays import Floats
    from solvers.shared.diving.search import Search as Diving
    from solvers.shared.effort import Effort
    from solvers.shared.parts import LINEAR_PARTS
else:
    from ucbench_solvers.milp.fixing import Fixing
    from ucbench_solvers.milp.groups import Group
    from ucbench_solvers.milp.search import Search
    from ucbench_solvers.shared.arrays import Floats
    from ucbench_solvers.shared.diving.search import Search as Diving
    from ucbench_solvers.shared.effort import Effort
    from ucbench_solvers.shared.parts import LINEAR_PARTS

_DIVING_SHARE = 0.2
_GAP = 2e-6
_SECONDS_A_WINDOW = 12
_SHORTEST, _LONGEST = 10, 24  # periods


class Window(Fixing):
    """Outside its periods, the best commitment stays."""

    def __init__(self, run: ucbench.Run, dived: Diving) -> None:
        super().__init__(run, dived.relaxation, dived.root.prices)
        self._run = run

    def limits(self, groups: list[Group], best_cost: float) -> tuple[Floats, Floats]:
        best, rng, periods = self._run.best_commitment, self._run.rng, self._run.problem.shape[1]
        assert best is not None
        length = rng.integers(_SHORTEST, _LONGEST + 1)
        free = np.abs(np.arange(periods) - rng.integers(periods)) <= length / 2
        running = np.array([best[list(group.units)].sum(axis=0) for group in groups])
        least, most = super().limits(groups, best_cost)
        return np.where(free, least, running), np.where(free, most, running)


class SearchInWindows(Search):
    def _take_bound(self, bound: float, nodes: int) -> bool:
        return self._run.exhausted  # a window's bound proves nothing of the whole

    @property
    def _time_left(self) -> float:
        return min(super()._time_left, _SECONDS_A_WINDOW)

    def improve(self) -> None:
        while not self._run.exhausted and self.gap > _GAP:
            self._solve_once(_GAP, "on")


@ucbench.solver(own_repair=True, supports=LINEAR_PARTS)
def windows(run: ucbench.Run) -> None:
    dived = Diving(run, Effort(run, _DIVING_SHARE), run.rng)
    dived.improve(_GAP)
    if run.best_commitment is not None:
        SearchInWindows(run, _GAP, True, run.time_left, dived, Window(run, dived)).improve()
