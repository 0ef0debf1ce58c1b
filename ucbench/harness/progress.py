"""Showing how far a study has come, on stderr."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from rich import progress as rich
from rich.console import Console

from ucbench.harness.forecast import Forecast, Job
from ucbench.harness.manifest import Row
from ucbench.harness.result import Result
from ucbench.problem.problem import Problem

_LOG_EVERY = 30.0  # seconds
_WORTH_TELLING = 10.0  # seconds that are left


class _Mark(NamedTuple):
    time: float
    runs: int  # that had finished by then
    seconds: float  # on their clocks


class Progress:
    """A bar on a terminal; in a log or a notebook, a line now and then. It counts only the runs that are made now."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, force_jupyter=False, highlight=False, soft_wrap=True)
        self._bar: rich.Progress | None = None
        self._forecast = Forecast()
        self._reused: set[str] = set()
        self._finished = self._due = 0
        self._jobs = 1
        self._next_line = self._next_forecast = time.monotonic()
        self._warm = _Mark(self._next_line, 0, 0.0)
        self._time_left = ""

    @contextmanager
    def shown(self) -> Iterator[None]:
        if not self._console.is_terminal:
            yield
            return
        columns = "Runs", rich.BarColumn(), rich.MofNCompleteColumn(), rich.TimeElapsedColumn(), "{task.description}"
        with rich.Progress(*columns, console=self._console, transient=True, refresh_per_second=2) as self._bar:
            self._bar.add_task("", total=None)
            yield

    def reuse(self, paths: Iterable[str]) -> None:
        """Report the runs that the folder held before this command."""
        if new := set(paths) - self._reused:
            self._reused |= new
            self._console.print(
                f"Runs reused from the folder: {len(new):,}. If a data file or a library has changed, use a new --out."
            )

    def expect(self, due: Sequence[tuple[Row, Problem]], jobs: int) -> None:
        self._due, self._jobs = len(due), jobs
        self._forecast.expect(_job(*run) for run in due)
        if due or self._finished:
            self._show()

    def finish(self, row: Row, result: Result) -> None:
        self._forecast.finish(_job(row, result.problem), result.seconds, result.clock_ended)
        self._finished += 1
        self._due -= 1
        if self._finished <= self._jobs:  # these waited for a worker to start, and perhaps to compile
            self._warm = _Mark(time.monotonic(), self._finished, self._forecast.seconds_done)
        if self._due:  # only the next round knows if that was the last
            self._show()

    def _show(self) -> None:
        now, total = time.monotonic(), self._finished + self._due
        if now >= self._next_forecast or not self._due:
            self._time_left, self._next_forecast = in_words(self._seconds_left(now)), now + 1
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._finished, total=total, description=self._time_left)
        elif now >= self._next_line or not self._due:
            self._next_line = now + _LOG_EVERY
            counts = f"Runs finished: {self._finished:,} of {total:,}"
            self._console.print(f"{counts}, {self._time_left}" if self._time_left else counts)

    def _seconds_left(self, now: float) -> float | None:
        """Estimated at first from the number of jobs, and later from the pace so far, with the time between runs."""
        if (work := self._forecast.seconds_left()) is None or not self._due:
            return None
        on_the_clock = work / min(self._jobs, self._due)
        elapsed, runs = now - self._warm.time, self._finished - self._warm.runs
        if elapsed < _LOG_EVERY or runs < 3 * self._jobs:
            return on_the_clock
        done = self._forecast.seconds_done - self._warm.seconds
        if (between_runs := elapsed - done / self._jobs) < 0:  # a cluster makes more runs at a time than `jobs`
            return work * elapsed / done
        return on_the_clock + self._due * between_runs / runs


def in_words(seconds: float | None) -> str:
    if seconds is None or seconds < _WORTH_TELLING:
        return ""
    if seconds < 90:
        return f"about {round(seconds, -1):.0f} s left"
    return f"about {seconds / 60:.0f} min left" if seconds < 5400 else f"about {seconds / 3600:.1f} h left"


def _job(row: Row, problem: Problem) -> Job:
    return Job(row.method, math.prod(problem.shape), row.budget)
