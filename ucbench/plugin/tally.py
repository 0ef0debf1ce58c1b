"""Counting the schedules that a solver scores outside its budget, through `ucbench.check` and `ucbench.dispatch`."""

from collections import Counter

import numpy as np

from ucbench.problem.arrays import Bools

# For the whole process, since a solver may call from any thread. A run takes the difference.
calls: Counter[str] = Counter()
_latest: dict[str, Bools] = {}


def count(function: str, commitment: Bools) -> None:
    calls[function] += 1
    _latest[function] = commitment


def pay_for(submitted: Bools) -> None:
    """A schedule that is submitted just after it was scored is paid for by that submission."""
    for function in list(_latest):
        if np.array_equal(_latest.pop(function, ()), submitted):
            calls[function] -= 1


def begin() -> Counter[str]:
    _latest.clear()
    return calls.copy()


def scored_since(beginning: Counter[str]) -> int:
    """A schedule that is dispatched and then checked counts once."""
    return max((calls - beginning).values(), default=0)
