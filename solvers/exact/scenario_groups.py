"""Groups of like scenarios. A group's mean is an ordinary case, which costs no more than its scenarios do."""

from collections.abc import Iterator

import numpy as np

import ucbench

from ..shared.arrays import Floats, Ints


def partitions(problem: ucbench.Problem, growth: int, most: int) -> Iterator[list[Ints]]:
    """First one group, and then `growth` times as many each time, up to `most` or to one for each scenario."""
    assert problem.scenarios
    load, chance = problem.scenarios.load(problem).least, problem.scenarios.probabilities
    most, groups, spreads = min(most, len(chance)), [np.arange(len(chance))], [0.0]
    yield list(groups)
    while len(groups) < most:
        wanted = growth * len(groups) if 2 * growth * len(groups) <= most else most
        while len(groups) < wanted:
            widest = int(np.argmax(spreads))
            halves = _halves(groups.pop(widest), load)
            spreads.pop(widest)
            groups += halves
            spreads += [chance[half].sum() * load[half].var(axis=0).sum() if len(half) > 1 else -1.0 for half in halves]
        yield list(groups)


def _halves(group: Ints, load: Floats) -> list[Ints]:
    """Split at the mean, along the direction in which the loads differ most."""
    deviations = load[group] - load[group].mean(axis=0)
    along = deviations @ np.linalg.svd(deviations, full_matrices=False)[2][0]
    below = int(np.clip(np.count_nonzero(along < 0), 1, len(group) - 1))
    return np.split(group[np.argsort(along, kind="stable")], [below])
