"""The Wilcoxon rank-sum (Mann–Whitney) test by its permutation distribution, which holds under any ties.

The statistic is twice the number of pairs in which our run is the dearer, plus the number that tie: a whole number.
"""

import math
from functools import lru_cache

import numpy as np

from ucbench.problem.arrays import Floats

_MOST_WORK = 2e9  # pairs of runs times values of the statistic: enough for any 200 runs against 200
_MOST_RUNS = 1000  # beyond this, the counts overflow a float
_DRAWS, _DRAWS_AT_ONCE = 20_000, 200


def rank_sum_test(first: Floats, second: Floats) -> tuple[str, float]:
    """The name of the test as it was made, and its p-value: twice the tail on the side that was observed."""
    ours, theirs = sorted([first, second], key=len)
    m, n = len(ours), len(theirs)
    _, group, sizes = np.unique(np.append(ours, theirs), return_inverse=True, return_counts=True)
    statistic = int((2 * sizes.cumsum() - sizes)[group[:m]].sum()) - m * m
    if statistic == m * n:
        return "Wilcoxon rank-sum", 1.0
    if statistic > m * n:  # the upper tail is the lower one of the reverse order
        sizes, statistic = sizes[::-1], 2 * m * n - statistic
    name, tail = _lower_tail(tuple(sizes.tolist()), m, statistic)
    return name, min(2 * tail, 1.0)


@lru_cache(maxsize=4096)  # the terminal and the report ask for the same pairs
def _lower_tail(sizes: tuple[int, ...], m: int, statistic: int) -> tuple[str, float]:
    """The chance of at most this statistic, if ours were any `m` of the runs. `sizes` are of the groups that tie."""
    n = sum(sizes) - m
    if m + n <= _MOST_RUNS and m * n * statistic <= _MOST_WORK:
        return "Wilcoxon rank-sum", _count(sizes, m, n, statistic) / math.comb(m + n, m)
    # Hoeffding's inequality, which also holds without replacement, reaches where sampling cannot.
    bound = math.exp(-((m * n - statistic) ** 2) / (2 * m * (m + n) ** 2))
    if bound < 1 / _DRAWS:
        return "Wilcoxon rank-sum, upper bound", bound
    return "Wilcoxon rank-sum, sampled", _sample(sizes, m, statistic)


def _count(sizes: tuple[int, ...], m: int, n: int, limit: int) -> float:
    """`ways[k, s]` counts the choices of k runs, from the groups so far, that give the statistic s."""
    ways = np.zeros((m + 1, limit + 1))
    ways[0, 0], seen = 1, 0
    for size in sizes:
        for ours in range(min(seen, m - 1), max(seen - n, 0) - 1, -1):  # downwards, so that a row is read unchanged
            theirs = seen - ours
            # Our remaining runs are dearer than theirs so far, so a higher statistic would end above the limit.
            live = min(2 * ours * theirs, limit - 2 * (m - ours) * theirs) + 1
            if live <= 0:
                continue
            for taken in range(1, min(size, m - ours) + 1):
                shift = taken * (2 * theirs + size - taken)
                target = ways[ours + taken, shift : shift + live]
                source = ways[ours, : len(target)]
                target += source if taken == size else float(math.comb(size, taken)) * source
        seen += size
    return float(ways[m].sum())


def _sample(sizes: tuple[int, ...], m: int, limit: int) -> float:
    """The observed split counts as one of the draws, which keeps the estimate a valid p-value."""
    rng, groups = np.random.default_rng(0), np.array(sizes)
    scores, hits = 2 * groups.cumsum() - groups, 1
    for _ in range(_DRAWS // _DRAWS_AT_ONCE):
        if 10 * len(sizes) > m:
            taken = rng.multivariate_hypergeometric(groups, m, _DRAWS_AT_ONCE, method="count")
        else:
            taken = rng.multivariate_hypergeometric(groups, m, _DRAWS_AT_ONCE, method="marginals")
        hits += int((taken @ scores - m * m <= limit).sum())
    return hits / (_DRAWS + 1)
