"""Telling whether runs took the same course."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ucbench.harness.folder import StoredRun
from ucbench.harness.lookup import BROKEN
from ucbench.harness.result import Result

AnyRun = StoredRun | Result

_ROUNDING = 1e-9  # relative


def repeats_among(runs: Sequence[StoredRun]) -> list[StoredRun]:
    """The runs that repeat an earlier one under another seed."""
    if ignore_their_seeds(runs):
        return list(runs[1:])
    # A solver's own generator may get another seed in each process. Runs that use `run.rng` repeat only by chance.
    groups = defaultdict(list)
    for run in runs:
        if run.offers and not run.asked_for_rng:
            groups[run.offers].append(run)
    return [run for group in groups.values() if ignore_their_seeds(group) for run in group[1:]]


def ignore_their_seeds(runs: Sequence[AnyRun]) -> bool:
    """Whether these runs, of different seeds, are all one run. The clock may have ended it at different points."""
    if len(runs) < 2 or any(run.status == "unsupported" for run in runs) or all(run.status in BROKEN for run in runs):
        return False
    if any(run.asked_for_rng and run.track == "open" for run in runs):
        return False  # it may search by its own code, and offer only the same optimum each time
    longest = max(runs, key=lambda run: run.evaluations)
    if not longest.offers and len(longest.trace) < 3:
        return False  # stored without its offers, and so short that it may be a coincidence
    return all(same_course(run, longest) or (_was_cut_short(run) and _begins(run, longest)) for run in runs)


def same_course(one: AnyRun, other: AnyRun) -> bool:
    if (one.status, one.evaluations) != (other.status, other.evaluations):
        return False
    if one.offers and other.offers and one.offers != other.offers:
        return False
    return _close(_improvements(one), _improvements(other)) and _close(_front(one), _front(other))


def _was_cut_short(run: AnyRun) -> bool:
    return run.clock_ended or run.status in BROKEN


def _begins(run: AnyRun, longer: AnyRun) -> bool:
    """Whether `run` is the beginning of `longer`. Its last point comes from the final dispatch, and is left out."""
    if not run.offers or any(ours != theirs for ours, theirs in zip(run.offers, longer.offers, strict=False)):
        return False
    shared = max(min(len(run.trace), len(longer.trace)) - 1, 0)
    return _close(_improvements(run)[:shared], _improvements(longer)[:shared])


def _improvements(run: AnyRun) -> np.ndarray:
    """Rows of evaluations and cost."""
    return np.reshape(run.trace, (-1, 3))[:, 1:]


def _front(run: AnyRun) -> np.ndarray:
    if run.front is None:
        return np.zeros((0, 2))
    return run.front if isinstance(run.front, np.ndarray) else run.front.points


def _close(one: np.ndarray, other: np.ndarray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=_ROUNDING, atol=0)
