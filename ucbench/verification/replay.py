"""Making stored runs again, and telling a difference that has a cause from one that has none."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib import metadata
from typing import NamedTuple

import numpy as np

from ucbench.harness.environment import all_packages, environment
from ucbench.harness.folder import StoredRun
from ucbench.harness.lookup import BROKEN
from ucbench.harness.progress import Progress
from ucbench.harness.repeats import same_course
from ucbench.harness.result import Result, result_of
from ucbench.harness.runner import run_tasks
from ucbench.harness.task import Task
from ucbench.plugin.origins import File, Origin
from ucbench.report.data.entries import Entry
from ucbench.report.numbers import listed, money
from ucbench.sources import imported_names

_MAY_STEER_BY_THE_CLOCK = 0.25  # the share of its time limit from which a run that has another budget too may do so


@dataclass(frozen=True, eq=False)
class Replay:
    entry: Entry
    run: StoredRun
    origin: Origin
    packages: Mapping[str, str]  # the versions that its study had

    def task(self) -> Task:
        return self.entry.row.task(self.entry.problem, self.origin, self.run.seed)


class Difference(NamedTuple):
    what: str
    cause: str | None  # an innocent one, if there is any


def sample_of(replays: Sequence[Replay], size: int, rng: np.random.Generator) -> list[Replay]:
    """Some of one solver's runs: the one that is furthest below the median of its case, and others at random."""
    if len(replays) <= size:
        return list(replays)
    first = min(replays, key=_excess_over_median)
    others = [replay for replay in replays if replay is not first]
    return [first, *(others[place] for place in rng.choice(len(others), size - 1, replace=False))]


def _excess_over_median(replay: Replay) -> float:
    if replay.run.status != "ok":
        return math.inf
    median = float(np.median(replay.entry.costs))
    return ((replay.entry.score(replay.run) or 0) - median) / (abs(median) or 1)


def replayed(replays: Sequence[Replay], jobs: int) -> Iterator[tuple[Replay, Difference | None]]:
    """A run that differs for no known cause is made once more, to see whether its solver repeats at all."""
    doubtful = {}
    for replay, result in _make(replays, jobs).items():
        if (what := _difference(replay.run, result)) is None:
            yield replay, None
        elif cause := _cause(replay, result):
            yield replay, Difference(what, cause)
        else:
            doubtful[replay] = what, result
    for replay, again in _make(list(doubtful), jobs).items():
        what, result = doubtful[replay]
        if same_course(result, again):
            yield replay, Difference(f"{what}. A second replay agrees with the first", None)
        elif replay.entry.row.budget.time_limit:
            yield replay, Difference(what, "its solver seems to steer by the clock")
        else:
            reason = "its solver does not repeat from its seed, so none of its runs can be checked"
            yield replay, Difference(f"{what}. A second replay differs again: {reason}", None)


def _make(replays: Sequence[Replay], jobs: int) -> dict[Replay, Result]:
    if not replays:
        return {}
    by_task = {replay.task(): replay for replay in replays}
    queues: dict[str, list[Task]] = {}
    for task in by_task:
        queues.setdefault(f"{task.solver} {task.origin.digest}", []).append(task)
    results, progress = {}, Progress()
    with progress.shown(), closing(run_tasks(list(map(iter, queues.values())), min(jobs, len(replays)), None)) as made:
        progress.expect([(replay.entry.row, replay.entry.problem) for replay in replays], jobs)
        for task, outcome in made:
            results[by_task[task]] = result = result_of(task, outcome)
            progress.finish(by_task[task].entry.row, result)
        progress.expect([], jobs)
    return {replay: results[replay] for replay in replays}


def _difference(stored: StoredRun, result: Result) -> str | None:
    if result.status != stored.status:
        return f"it is stored as {stored.status}, and its replay ended as {result.status} ({result.note})"
    if stored.cost is not None and not math.isclose(stored.cost, result.cost or 0, rel_tol=1e-9):
        return f"its stored cost is {money(stored.cost)}, and its replay gives {money(result.cost)}"
    if stored.evaluations != result.evaluations:
        return f"it claims {stored.evaluations:,} evaluations, and its replay used {result.evaluations:,}"
    if stored.track not in (result.track, "unrecorded"):
        return f"its stored track is {stored.track}, and its replay's {result.track}"
    if not same_course(stored, result):
        return "its replay took another course"
    bounds = np.array([stored.lower_bound, result.lower_bound], float)
    if not np.isclose(bounds[0], bounds[1], rtol=1e-9, atol=0, equal_nan=True):
        return f"its stored bound is {money(stored.lower_bound)}, and its replay's {money(result.lower_bound)}"
    if stored.track != "unrecorded" and (stored.repair, stored.uncounted) != (result.repair, result.uncounted):
        return "its replay used another repair, or costed other schedules beside its budget"
    return None


def _cause(replay: Replay, result: Result) -> str | None:
    stored, budget, here = replay.run, replay.entry.row.budget, environment()
    if result.status in BROKEN and stored.status not in BROKEN:
        return "its solver may need a file or a library that is not here"
    if stored.status in BROKEN:
        return "a crash need not repeat"
    is_timed = budget.time_limit and (
        not budget.max_evals or stored.seconds > _MAY_STEER_BY_THE_CLOCK * budget.time_limit
    )
    if is_timed or result.clock_ended or (stored.clock_ended and replay.entry.row.built_in):
        return "it had a time limit"
    if changes := list(_other_versions(replay, here["versions"])):
        return f"it was made with {listed(changes, 3)}"
    if stored.solver_digest != replay.origin.digest:
        return "the installed solver's source is not the one that made it"
    if stored.arithmetic != here["arithmetic"]:
        return "it was made on another kind of processor, whose rounding can lead a search elsewhere"
    return None


def _other_versions(replay: Replay, ours: Mapping[str, str]) -> Iterator[str]:
    """The libraries, ucbench's or the plugin's, that had another version when the run was made."""
    theirs = dict(replay.run.versions)
    if isinstance(replay.origin, File):
        homes = metadata.packages_distributions()
        imported = {name for source in replay.origin.sources.values() for name in imported_names(source)}
        used = {package for name in imported - {"ucbench"} for package in homes.get(name, ())}
        theirs = {package: replay.packages[package] for package in sorted(used & replay.packages.keys())} | theirs
        ours = all_packages() | dict(ours)
    for package, version in theirs.items():
        if ours.get(package, version) != version:
            yield f"{package} {version}"
