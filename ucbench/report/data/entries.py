"""A row of a table, and the groups in which rows are compared."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TypeVar

import numpy as np

from ucbench.harness.folder import Rejected, StoredRun
from ucbench.harness.manifest import Row
from ucbench.plugin.repair import LEVELS, Handling
from ucbench.plugin.tracks import Track, joint_track
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem

STORED = "stored"  # the mark of a row from a suite's field
Key = TypeVar("Key")


@dataclass(eq=False)
class Entry:
    """A row of a table, with its runs."""

    row: Row
    problem: Problem
    case: str  # as shown: unlike the row's, these two tell namesakes apart
    name: str
    repair: Handling = "full"
    planned: dict[int, int] = field(default_factory=dict)  # run numbers, by seed
    runs: list[StoredRun] = field(default_factory=list)  # those that have finished, and count
    repeats: list[StoredRun] = field(default_factory=list)  # the same run again, if the solver ignores its seed
    rejected: list[Rejected] = field(default_factory=list)
    study_seeds: set[int] = field(default_factory=set)  # of the studies whose runs it pools
    disputed: int = 0  # runs whose copies in several folders ended differently
    at_several_levels: bool = False
    stored: bool = False  # its runs ship with a suite
    author: str = ""  # who gave those runs to the suite, if not ucbench
    score: Callable[[StoredRun], float | None] = attrgetter("cost")  # of a run that succeeded; lower is better

    @property
    def made(self) -> list[StoredRun]:
        """Its runs that were made in these folders. Only those have files, schedules and times."""
        if self.repeats:
            return sorted(self.runs + self.repeats, key=lambda run: self.planned[run.seed])
        return [] if self.stored else self.runs

    @property
    def expected(self) -> int:
        """The number of runs that would count, if all were in."""
        return len(self.planned) - len(self.repeats)

    @property
    def unfinished(self) -> int:
        return len(
            self.planned.keys() - {run.seed for run in self.runs + self.repeats} - {r.seed for r in self.rejected}
        )

    @property
    def is_unsupported(self) -> bool:
        """Whether its solver cannot take the case."""
        return self.failures.keys() == {"unsupported"} and not self.costs.size

    @property
    def is_users(self) -> bool:
        return not (self.row.built_in or self.stored)

    @property
    def label(self) -> str:
        """Its name, with its level where the name alone would not tell the row."""
        return f"{self.name} ({self.repair})" if self.at_several_levels else self.name

    @property
    def constant(self) -> bool:
        """Whether one run tells what every other would give: its solver is deterministic, and no clock ended it."""
        return self.row.deterministic and not any(run.clock_ended for run in self.runs)

    @property
    def family(self) -> str:
        """What the entries of one sweep have in common."""
        return self.row.family + self.name.removeprefix(self.row.label)

    @cached_property
    def encoding(self) -> str:
        """Empty if it does without `run.objective`."""
        return "+".join(sorted({name for run in self.runs if run.encoding for name in run.encoding.split("+")}))

    @cached_property
    def track(self) -> Track:
        """The track that covers all that its runs were seen to use."""
        return joint_track(run.track for run in self.runs)

    @property
    def why_open(self) -> str:
        return next((run.why_open for run in self.runs if run.why_open), "")

    def is_built_in(self, solver: str) -> bool:
        """Whether it is that solver of ours, and no namesake."""
        return self.row.built_in and self.row.solver == solver

    @cached_property
    def costs(self) -> Floats:
        """The scores of the runs that succeeded."""
        return np.array([self.score(run) for run in self.runs if run.status == "ok"], float)

    @cached_property
    def scores(self) -> Floats:
        """The scores of all finished runs, with infinity for a failed one."""
        return np.array([self.score(run) if run.status == "ok" else np.inf for run in self.runs], float)

    @cached_property
    def failures(self) -> Counter[str]:
        return Counter(run.status for run in self.runs if run.status != "ok")

    @cached_property
    def best_run(self) -> StoredRun | None:
        """The run with the cheapest accepted schedule, even if it went on to fail."""
        return min((run for run in self.made if run.cost is not None), key=lambda run: run.cost or 0, default=None)

    @property
    def standing(self) -> tuple[float, float]:
        """What entries are ranked by: the share of runs that failed, then the average cost."""
        if not self.costs.size:
            return (1.0 if self.runs else 2.0), np.inf
        return self.failures.total() / len(self.runs), float(self.costs.mean())


def grouped(entries: Iterable[Entry], key: Callable[[Entry], Key]) -> dict[Key, list[Entry]]:
    """The entries by key, in the order in which the keys first occur."""
    groups: dict[Key, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(key(entry), []).append(entry)
    return groups


def by_level(entries: Sequence[Entry]) -> dict[Handling, list[Entry]]:
    """The entries by level of repair: from the least to the most, and then "own"."""
    levels: list[Handling] = [*LEVELS, "own"]
    return {level: found for level in levels if (found := [entry for entry in entries if entry.repair == level])}


def contests(entries: Sequence[Entry]) -> dict[Handling | None, list[Entry]]:
    """The groups that get a verdict: each level where repair is swept, and otherwise all together, under None."""
    levels = by_level(entries)
    return {None: list(entries)} if len(levels.keys() - {"own"}) < 2 else {level: levels[level] for level in levels}


def among(level: Handling | None) -> str:
    """The words that confine a statement to one of the contests."""
    return "" if level is None else " with the solvers' own handling" if level == "own" else f" with repair {level}"
