"""Observing what a solver uses, so that its track does not rest on its word."""

import contextlib
import mmap
import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ucbench.plugin.tracks import Track, joint_track
from ucbench.problem.load_observer import MARK, announce_use, observing_loads
from ucbench.problem.problem import Problem
from ucbench.referee.verdict import Verdict


class Usage:
    """What one run has used so far. `on_change` is called at once, since the run may die at any moment."""

    def __init__(self, problem: Problem, on_change: Callable[[], None]) -> None:
        self._problem = problem
        self._on_change = on_change
        self._over = False
        self._views: list[Track] = []
        self._beyond = ""
        self._went_beyond = mmap.mmap(-1, 1)  # one byte, which a forked child shares
        self._mark = Path(tempfile.gettempdir(), f"ucbench-{uuid.uuid4().hex}")  # which any other child may make

    @property
    def track(self) -> Track:
        return "open" if self.why_open else joint_track(self._views)

    @property
    def why_open(self) -> str:
        """The first thing that it used beyond a black box, as in "read problem.demand". Empty if there is none."""
        if self._beyond:
            return self._beyond
        if self._went_beyond[0]:
            return "read the case in a forked process"
        if self._mark.exists():
            self._beyond = "used a case in another process"
            return self._beyond
        if len(self._views) > 1:
            return f"used both {self._views[0]} and {self._views[1]}"
        return ""

    def see(self, view: Track) -> None:
        """The solver works on commitments, or on this encoding."""
        if view not in self._views:
            self._views.append(view)
            self._on_change()

    def see_beyond(self, what: str) -> None:
        if self._over:  # the solver kept this run's problem, and reads it in a later one
            announce_use("kept")
        elif not self._beyond:
            self._beyond = what
            self._went_beyond[0] = 1
            self._on_change()

    def see_case(self, what: str) -> None:
        """Any case counts, since a smaller copy or a like system teaches much about this one."""
        self.see_beyond(f"{what} a case by itself")

    @contextlib.contextmanager
    def watching_cases(self) -> Iterator[None]:
        outer = os.environ.get(MARK)  # of a run that this one is within
        os.environ[MARK] = str(self._mark)
        try:
            with observing_loads(self.see_case):
                yield
        finally:
            os.environ.pop(MARK, None)
            if outer:
                os.environ[MARK] = outer

    def end(self) -> None:
        self._over = True
        self._mark.unlink(missing_ok=True)

    def watched_problem(self) -> Problem:
        """A copy for the solver, of which only the shape is free."""
        watch = _Watch({"shape": self._problem.shape}, lambda name: self.see_beyond(_reading("problem", name)))
        problem: Problem = _watched_copy(self._problem, _WatchedProblem, watch)
        return problem

    def watched_verdict(self, verdict: Verdict) -> Verdict:
        """Its cost is what `evaluate` tells too. Costs by period and violations by name are more."""
        if self._beyond:
            return verdict
        free = {"cost": verdict.cost, "feasible": verdict.feasible, "emissions": verdict.emissions}
        watch = _Watch(free, lambda name: self.see_beyond(_reading("verdict", name)))
        copy: Verdict = _watched_copy(verdict, _WatchedVerdict, watch)
        return copy


def _reading(thing: str, attribute: str) -> str:
    return f"read the whole {thing}" if attribute.startswith("__") else f"read {thing}.{attribute}"


class _Watch(NamedTuple):
    free: dict[str, Any]
    on_read: Callable[[str], None]


def _watched_copy(original: object, kind: type, watch: _Watch) -> Any:
    copy: Any = object.__new__(kind)
    object.__setattr__(copy, "__dict__", vars(original) | {"_watch": watch})
    return copy


def _read_watched(self: Any, name: str) -> Any:
    """At the first read that is not free, the object turns into a plain one, so that later reads cost nothing."""
    contents = object.__getattribute__(self, "__dict__")
    if watch := contents.get("_watch"):
        plain = type(self).__base__
        if name == "__class__":
            return plain
        if name in watch.free:
            return watch.free[name]
        if contents.pop("_watch", None):  # only one thread gets it
            object.__setattr__(self, "__class__", plain)
            watch.on_read(name)
    return object.__getattribute__(self, name)


class _WatchedProblem(Problem):
    __getattribute__ = _read_watched


class _WatchedVerdict(Verdict):
    __getattribute__ = _read_watched
