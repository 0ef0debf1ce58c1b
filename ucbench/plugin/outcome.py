"""What a run has achieved so far. It is built from updates, so it survives the death of the solver."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

from ucbench.plugin.facts import Conduct, at_the_start
from ucbench.problem.front import FrontBound
from ucbench.problem.schedule import Schedule

Update = dict[str, Any]
Send = Callable[[Update], None]
TracePoint = tuple[float, int, float]  # seconds, evaluations, cost

ONE_OBJECTIVE = "it has one objective, and this run has two"
TWO_OBJECTIVES = "it seeks a front, so it needs --objectives cost,emissions"
TOO_LATE = "its first schedule came after the time limit"
CUT_SHORT = "the time limit came while its first schedule was being scored; this case needs a longer limit"
ROUGH_END = "the final exact dispatch ran out of time, so a rough one stood in for it"


@dataclass
class Outcome:
    conduct: Conduct = field(default_factory=at_the_start)
    best: Schedule | None = None
    trace: list[TracePoint] = field(default_factory=list)
    lower_bound: float | None = None
    front: list[Schedule] = field(default_factory=list)  # with two objectives, in place of `best`
    front_bounds: list[FrontBound] = field(default_factory=list)
    void_bound: str = ""  # why the one that it reported does not count
    offered: bool = False  # any schedule at all, feasible or not
    rejected: Schedule | None = None  # the last that the referee refused, while there was no better
    late: str = ""  # what the time limit cut off
    all_equal: bool = False  # its points or commitments
    passed_over: float | None = None  # the least cost that it scored, if it named its own answer
    no_answer: str = ""  # why the one that it named does not stand
    inexact: str = ""  # an exact step that fell back, and why
    error: str = ""  # one line, if the solver crashed
    traceback: str = ""
    unsupported: str = ""  # the reason
    killed: str = ""  # the reason
    output: str = ""  # what it printed
    paused: bool = True  # the clock is stopped, for imports or compilation
    busy: Literal["", "scoring", "keeping"] = ""  # ucbench's own work on the clock, where that may take long
    finishing: str = ""  # the work after the clock, in words
    loading: bool = False  # that work waits for imports or compilation
    cpu_origin: float | None = None  # as on its `Clock`
    environment: dict[str, Any] = field(default_factory=dict)

    def apply(self, update: Update) -> None:
        for key, value in update.items():
            if key == "warning":
                _warn_once(value)
            elif key == "new_trace":
                self.trace = list(value)
            elif key in ("trace", "front_bounds"):
                getattr(self, key).extend(value)
            else:
                setattr(self.conduct if hasattr(self.conduct, key) else self, key, value)


@cache
def _warn_once(message: str) -> None:
    """Once in a process, however many workers send it."""
    logging.getLogger("ucbench").warning(message)
