"""A solver for setting records in long runs: `dive`, then the exact model on one window of periods at a time.

ucbench compare CASE --solver tools/windows.py --runs 1 --time-limit 120 --out results/records
"""

from typing import TYPE_CHECKING

import numpy as np

import ucbench

if TYPE_CHECKING:  # mypy knows the package by its folder
    from solvers.shared.diving.search import Search
    from solvers.shared.effort import Effort
    from solvers.shared.mixed.program import Program
    from solvers.shared.parts import LINEAR_PARTS
else:
    from ucbench_solvers.shared.diving.search import Search
    from ucbench_solvers.shared.effort import Effort
    from ucbench_solvers.shared.mixed.program import Program
    from ucbench_solvers.shared.parts import LINEAR_PARTS

_DIVING_SHARE = 0.2
_GAP = 2e-6
_SECONDS_A_WINDOW = 12
_SHORTEST, _LONGEST = 10, 24  # periods


@ucbench.solver(
    own_repair=True, supports=set(LINEAR_PARTS) - {"emissions"}, unsupported=["scenarios", "emissions"], objectives=1
)
def windows(run: ucbench.Run) -> None:
    dived = Search(run, Effort(run, _DIVING_SHARE), run.rng)
    dived.improve(_GAP)
    program, periods = Program(run, dived.relaxation.parts, True, _GAP), run.shape[1]
    program.hold_known_limits()
    while (best := run.best_commitment) is not None and not run.exhausted and dived.gap > _GAP:
        length = run.rng.integers(_SHORTEST, _LONGEST + 1)
        free = np.abs(np.arange(periods) - run.rng.integers(periods)) <= length / 2
        running = program.around(best, free)
        seconds = min(run.time_left, _SECONDS_A_WINDOW)
        program.solve(running, best, lambda _bound, _nodes: run.exhausted, mip_rel_gap=_GAP, time_limit=seconds)
