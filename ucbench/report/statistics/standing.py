"""How solvers stand across cases: the mean gap, its interval, and the places that the data support."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ucbench.harness.field import NO_SEARCH
from ucbench.problem.arrays import Floats
from ucbench.report.data.entries import Entry
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.significance import (
    ALPHA,
    FEWEST_PAIRS,
    holm,
    paired_test,
    t_interval,
)


@dataclass(eq=False)
class Standing:
    name: str
    entries: list[Entry]  # by case
    gaps: Floats | None  # in percent, by system; None if no run succeeded on some case
    places: tuple[int, int] | None = None  # the best and the worst

    @property
    def mean_gap(self) -> float | None:
        return None if self.gaps is None else float(self.gaps.mean())

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's 95% interval over the systems. It holds for others like them, and covers the chance in runs too."""
        if self.gaps is None or len(self.gaps) < 3:
            return None
        low, high = t_interval(self.gaps)
        return max(low, 0.0), high

    @property
    def failed(self) -> int:
        return sum(entry.failures.total() for entry in self.entries)

    @property
    def runs(self) -> int:
        return sum(len(entry.runs) for entry in self.entries)

    @property
    def is_no_search(self) -> bool:
        return self.entries[0].is_built_in(NO_SEARCH)


def standings(ranking: Ranking, with_places: bool = True) -> list[Standing]:
    """The rows by share of failed runs, then by mean gap. A gap leaves failed runs out, so they bar a row's place."""
    rows = [Standing(name, ranking.entries_of(name), _system_gaps(ranking, name)) for name in ranking.names]
    rows.sort(key=lambda row: (row.failed / row.runs, np.inf if row.mean_gap is None else row.mean_gap))
    placed = [row for row in rows if not (row.failed or row.is_no_search)]
    if with_places and len(placed) > 1 and len(ranking.systems) >= FEWEST_PAIRS:
        ranges = place_ranges(np.array([row.gaps for row in placed]))
        for row, places in zip(placed, ranges, strict=True):
            row.places = places
    return rows


def place_ranges(gaps: Floats) -> list[tuple[int, int]]:
    """Each solver's best and worst place: behind all that are significantly better, and ahead of all that are worse.

    `gaps` has a row for each solver. With Holm's correction over the solver's rivals, each range holds the true place
    with a chance of 95% or more.
    """
    count, means = len(gaps), gaps.mean(axis=1)
    p = np.ones((count, count))
    for one, other in combinations(range(count), 2):
        p[one, other] = p[other, one] = paired_test(gaps[one] - gaps[other])
    ranges = []
    for solver in range(count):
        rivals = np.arange(count) != solver
        distinct = means[rivals][holm(p[solver, rivals]) < ALPHA]
        ranges.append((1 + int((distinct < means[solver]).sum()), count - int((distinct > means[solver]).sum())))
    return ranges


def _system_gaps(ranking: Ranking, name: str) -> Floats | None:
    gaps = ranking.gaps_of(name)
    if None in gaps:
        return None
    return np.array([np.array(gaps, float)[places].mean() for places in ranking.systems])
