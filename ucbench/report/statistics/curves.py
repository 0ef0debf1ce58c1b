"""Summing up the traces of many runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.report.data.entries import Entry

SECONDS, EVALUATIONS = 0, 1  # columns of a trace
AXIS_NAMES = "Seconds", "Evaluations"
TARGETS = np.logspace(0, -4, 13)  # percent above the best known cost
_POINTS = 60


class Band(NamedTuple):
    x: Floats
    low: Floats
    median: Floats
    high: Floats


def improves(entry: Entry) -> bool:
    """Whether it has a curve to show."""
    return any(run.status == "ok" and len(run.trace) > 1 for run in entry.runs)


def extent(entries: Iterable[Entry], axis: int) -> float:
    """Where the longest run ended."""
    return max(1e-3, *(run.seconds if axis == SECONDS else run.evaluations for entry in entries for run in entry.runs))


def convergence(entry: Entry, axis: int) -> Band | None:
    if not entry.costs.size:
        return None
    x = steps([entry], axis)
    return Band(x, *quartiles(entry, axis, x))


def steps(entries: list[Entry], axis: int) -> Floats:
    """Points on the axis, from the first schedule of a run that succeeded to the end of the longest run."""
    good = [run for entry in entries for run in entry.runs if run.status == "ok"]
    first = max(min(run.trace[0, axis] for run in good), 1e-5)
    last = max(first, *(run.seconds if axis == SECONDS else run.evaluations for run in good))
    last = max(last, *(run.trace[-1, axis] for run in good))  # the final exact dispatch comes just after the end
    return np.asarray(np.geomspace(first, last, _POINTS) * (1 + 1e-12))


def quartiles(entry: Entry, axis: int, x: Floats) -> Floats:
    """The quartiles of the best cost so far, at each x. It is infinite in a run that failed, or has no schedule yet."""
    best = np.full((len(entry.runs), len(x)), np.inf)
    for row, run in zip(best, entry.runs, strict=True):
        if run.status == "ok":
            row[:] = np.append(np.inf, run.trace[:, 2])[np.searchsorted(run.trace[:, axis], x, "right")]
    return np.asarray(np.quantile(best, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf"))


def times_to_targets(entry: Entry, best_known: float) -> Floats:
    """For every run and target, the seconds that it took, or infinity."""
    costs = best_known + abs(best_known) * TARGETS / 100
    times = np.full((len(entry.runs), len(TARGETS)), np.inf)
    for row, run in zip(times, entry.runs, strict=True):
        if run.status == "ok":
            row[:] = np.append(run.trace[:, SECONDS], np.inf)[np.searchsorted(-run.trace[:, 2], -costs)]
    return times.ravel()


def share_reached(times: list[Floats]) -> tuple[Floats, Floats]:
    """Seconds, and the percentage of targets reached by then, averaged over cases."""
    finite = np.concatenate([np.zeros(0), *(case[np.isfinite(case)] for case in times)])
    x = np.unique(np.quantile(finite, np.linspace(0, 1, 200), method="inverted_cdf")) if finite.size else finite
    return x, 100 * np.mean([np.searchsorted(np.sort(case), x, "right") / len(case) for case in times], axis=0)
