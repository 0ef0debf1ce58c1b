"""Time limits that reach into long computations, such as an LP for each of 2,000 scenarios."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

# By owner. A solver may run another within its own run, and then both limits hold.
_limits: ContextVar[Mapping[object, Callable[[], float]]] = ContextVar("limits")


class OutOfTime(BaseException):
    """Abandons a computation at a time limit. Not an `Exception`, so a solver's own handlers let it through."""


@contextmanager
def limited(owner: object, seconds_left: Callable[[], float]) -> Iterator[None]:
    """Set a limit for this thread. It replaces the same owner's, and leaves the others in force."""
    token = _limits.set({**_limits.get({}), owner: seconds_left})
    try:
        yield
    finally:
        _limits.reset(token)


def is_within_a_run() -> bool:
    return bool(_limits.get({}))


def time_left() -> float:
    """Seconds to the nearest limit; infinite without one."""
    return min((seconds_left() for seconds_left in _limits.get({}).values()), default=math.inf)


def require_time() -> None:
    if time_left() <= 0:
        raise OutOfTime
