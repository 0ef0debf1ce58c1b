"""The priority list's commitment."""

import numpy as np

import ucbench

from .arrays import Bools


def by_priority(problem: ucbench.Problem) -> Bools:
    """Commit units in priority order until each hour is covered, with no regard for the minimum times."""
    order = problem.priority
    capacity_before = np.empty(len(order))
    capacity_before[order] = problem.p_max[order].cumsum() - problem.p_max[order]
    listed: Bools = capacity_before[:, None] < np.maximum(problem.load.least, 0) + problem.reserve - ucbench.SLACK
    return listed
