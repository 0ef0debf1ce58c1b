"""What a run may spend, and the clock that measures it."""

import math
import os
import time
from dataclasses import dataclass
from typing import NamedTuple

DEFAULT_EVALUATIONS = 20_000  # for a solver that has neither a budget nor a stopping rule
_LEAST_OVERTIME = 3.0  # seconds


@dataclass(frozen=True)
class Budget:
    time_limit: float | None = None  # seconds
    max_evals: int | None = None

    def __bool__(self) -> bool:
        return self.time_limit is not None or self.max_evals is not None

    @property
    def overtime(self) -> float:
        """The seconds that the work after the clock may take, such as the final exact dispatch."""
        return max(self.time_limit or math.inf, _LEAST_OVERTIME)

    def __str__(self) -> str:
        seconds = [] if self.time_limit is None else [f"{self.time_limit:g} s"]
        evaluations = [] if self.max_evals is None else [f"{self.max_evals:,} evaluations"]
        return " or ".join(seconds + evaluations) or "its own stopping rule"


class Reading(NamedTuple):
    seconds: float
    cpu_seconds: float


class Clock:
    """Wall and processor time since its creation, less what was not the solver's doing."""

    def __init__(self) -> None:
        self.rewind(Reading(0, 0))

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._origin

    def read(self) -> Reading:
        return Reading(self.seconds, _processor_time() - self._cpu_origin)

    @property
    def cpu_origin(self) -> float:
        """The processor time that is not the solver's. With it, the harness can read the clock from outside."""
        return self._cpu_origin

    def rewind(self, earlier: Reading) -> None:
        self._origin, self._cpu_origin = time.perf_counter() - earlier.seconds, _processor_time() - earlier.cpu_seconds


def _processor_time() -> float:
    """Of all this process's threads, and of its children that have ended."""
    return time.process_time() + time_of_ended_children()


def time_of_ended_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


class RunOver(BaseException):
    """Ends a run whose budget is spent. Not an `Exception`, so a solver's own handlers let it through."""
