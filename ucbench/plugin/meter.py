"""Holding a run to its budget."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from ucbench.deadline import OutOfTime, limited
from ucbench.errors import StaysHere
from ucbench.plugin.budget import Budget, Clock, RunOver
from ucbench.plugin.outcome import CUT_SHORT, TOO_LATE
from ucbench.plugin.reporter import Reporter

Result = TypeVar("Result")


class BudgetMeter:
    """What is left of a run's time and evaluations. It owns the run's limit in `ucbench.deadline`."""

    def __init__(self, budget: Budget, clock: Clock, reporter: Reporter) -> None:
        self.budget = budget
        self.clock = clock
        self.time_limit = budget.time_limit or math.inf
        self._max_evals = math.inf if budget.max_evals is None else budget.max_evals
        self._reporter = reporter
        self._conduct = reporter.conduct
        self._process = os.getpid()

    def time_left(self) -> float:
        if self.time_limit == math.inf:
            return math.inf
        return max(self.time_limit - self.clock.seconds, 0.0)

    def evaluations_left(self) -> float:
        return self._max_evals - self._conduct.evaluations

    def is_exhausted(self) -> bool:
        return self._conduct.evaluations >= self._max_evals or self.time_left() <= 0

    def progress(self, step: int, steps: int | None) -> float:
        """From 0 to 1, by whichever of the steps, the evaluations and the time is furthest along."""
        counted = max(step / (steps or math.inf), self._conduct.evaluations / self._max_evals)
        timed = self.clock.seconds / self.time_limit
        # A time limit that is only a safety net must not make a counted run irreproducible.
        if (steps or self.budget.max_evals) and timed < 0.5:
            return counted
        return max(counted, timed)

    def require_own_process(self) -> None:
        """A forked child has a copy of the budget, and what it spent would be lost."""
        if os.getpid() != self._process:
            raise StaysHere

    def require_time(self) -> None:
        if self.time_left() <= 0:
            self._reporter.report(late=TOO_LATE)
            raise RunOver

    def score_in_time(self, score: Callable[[], Result], may_be_slow: bool) -> Result | None:
        """Call `score`. None if the time limit cut it short."""
        try:
            if not may_be_slow:
                return score()
            with self._busy("scoring", self.time_left):
                return score()
        except OutOfTime:
            self._reporter.report(late=CUT_SHORT)
            if self.time_left() > 0:  # the limit was that of a run around this one
                raise RunOver from None
            return None

    def keeping(self) -> AbstractContextManager[None]:
        """What was scored in time is kept, even if the limit comes while its schedule is made or refereed."""
        return self._busy("keeping", lambda: math.inf)

    def unlimited(self) -> AbstractContextManager[None]:
        """Lift this run's time limit. That of a run around it still holds."""
        return limited(self, lambda: math.inf)

    @contextmanager
    def _busy(self, work: str, seconds_left: Callable[[], float]) -> Iterator[None]:
        """Tell the harness that a delay is not the solver's."""
        if self.budget.time_limit is None:
            yield
            return
        self._reporter.send({"busy": work})
        try:
            with limited(self, seconds_left):
                yield
        finally:
            self._reporter.send({"busy": ""})
