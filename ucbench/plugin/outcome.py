"""What a run has achieved so far. It is built from updates, so it survives the death of the solver."""

import logging
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ucbench.plugin.facts import Conduct, at_the_start
from ucbench.problem.front import FrontBound
from ucbench.problem.schedule import Schedule

Update = dict[str, Any]
TracePoint = tuple[float, int, float]  # seconds, evaluations, cost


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
    late: bool = False  # something arrived after the time limit
    inexact: str = ""  # an exact step that fell back, and why
    error: str = ""  # one line, if the solver crashed
    traceback: str = ""
    unsupported: str = ""  # the reason
    killed: str = ""  # the reason
    output: str = ""  # what it printed
    paused: bool = True  # the clock is stopped, for imports or compilation
    environment: dict[str, Any] = field(default_factory=dict)

    def apply(self, update: Update) -> None:
        for key, value in update.items():
            if key == "compiling":
                _announce_compiling()
            elif key in ("trace", "front_bounds"):
                getattr(self, key).extend(value)
            else:
                setattr(self.conduct if hasattr(self.conduct, key) else self, key, value)


@cache
def _announce_compiling() -> None:
    """Once in a process, however many workers compile."""
    logging.getLogger("ucbench").warning("Compiling for this machine. It happens once, and is off the solvers' clocks.")
