"""Running a whole solver on another case, on a share of this run's budget."""

import math
from collections.abc import Mapping
from typing import Any

import ucbench

from .effort import Effort


def solve_within(
    effort: Effort,
    problem: ucbench.Problem,
    solver: str,
    settings: Mapping[str, Any],
    share: float = 1.0,
    seed: int = 0,
    seconds: float = math.inf,
) -> ucbench.Result:
    """`share` is of what is left of the effort. The evaluations are charged to it.

    `seconds` is the limit where the effort has none.
    """
    if effort.seconds_left < math.inf:
        seconds = share * effort.seconds_left
    rounds = share * effort.rounds_left
    result = ucbench.solve(
        problem,
        solver,
        settings=settings,
        seed=seed,
        time_limit=max(seconds, 1e-3) if seconds < math.inf else None,
        max_evals=max(int(rounds), 1) if rounds < math.inf else None,
        isolated=False,
    )
    effort.spend(result.evaluations)
    return result
