"""Estimating how long the runs that are due will take."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ucbench.plugin.budget import Budget


class Job(NamedTuple):
    """What a run's time depends on."""

    method: str
    cells: int  # units times periods
    budget: Budget


@dataclass
class _Seen:
    seconds: float = 0.0
    cells: int = 0
    runs: int = 0
    clock_ended: int = 0


class Forecast:
    """A run is taken to last as its method's finished runs did, in proportion to the size of its case."""

    def __init__(self) -> None:
        self._due: Counter[Job] = Counter()
        self._seen: dict[str, _Seen] = {}
        self._all = _Seen()

    def expect(self, due: Iterable[Job]) -> None:
        self._due = Counter(due)

    def finish(self, job: Job, seconds: float, clock_ended: bool) -> None:
        self._due[job] -= 1
        for seen in (self._seen.setdefault(job.method, _Seen()), self._all):
            seen.seconds += seconds
            seen.cells += job.cells
            seen.runs += 1
            seen.clock_ended += clock_ended

    @property
    def seconds_done(self) -> float:
        return self._all.seconds

    def seconds_left(self) -> float | None:
        """The time that the due runs would take on one core. None if it cannot be estimated yet."""
        left = sum(count * self._seconds_of(job) for job, count in self._due.items() if count > 0)
        return left if left < math.inf else None

    def _seconds_of(self, job: Job) -> float:
        limit, seen = job.budget.time_limit or math.inf, self._seen.get(job.method)
        if seen is None and (not self._all.runs or (job.budget and job.budget.max_evals is None)):
            return limit
        if seen is not None and seen.clock_ended == seen.runs:
            return seen.seconds / seen.runs
        seen = seen or self._all
        return min(seen.seconds * job.cells / seen.cells, limit)
