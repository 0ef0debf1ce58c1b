"""What a run may spend, and the clock that measures it."""

import time
from dataclasses import dataclass

DEFAULT_EVALUATIONS = 20_000  # for a solver that has neither a budget nor a stopping rule


@dataclass(frozen=True)
class Budget:
    time_limit: float | None = None  # seconds
    max_evals: int | None = None

    def __bool__(self) -> bool:
        return self.time_limit is not None or self.max_evals is not None

    def __str__(self) -> str:
        seconds = [] if self.time_limit is None else [f"{self.time_limit:g} s"]
        evaluations = [] if self.max_evals is None else [f"{self.max_evals:,} evaluations"]
        return " or ".join(seconds + evaluations) or "its own stopping rule"


class Clock:
    """Wall time since its creation, less what was not the solver's doing."""

    def __init__(self) -> None:
        self._origin = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._origin

    def rewind(self, seconds: float) -> None:
        """Set the clock back to an earlier reading."""
        self._origin = time.perf_counter() - seconds


class RunOver(BaseException):
    """Ends a run whose budget is spent. Not an `Exception`, so a solver's own handlers let it through."""
