"""Checking that a run's file is consistent in itself."""

import numpy as np

from ucbench.encodings.decoder import ENCODINGS
from ucbench.harness.folder import StoredRun
from ucbench.harness.manifest import Row

_CLOCK_SLACK = 0.05  # seconds


def inconsistency(row: Row, run: StoredRun) -> str | None:
    seconds, evaluations, costs = run.trace.T
    if (np.diff(costs) > 0).any() or (np.diff(evaluations) < 0).any():
        return "its trace goes backwards"
    if (evaluations > run.evaluations).any() or run.self_counted + run.nan_points > run.evaluations:
        return f"it used more than the {run.evaluations:,} evaluations that it claims"
    # The last point may be that of the final exact dispatch, which is off the clock.
    if run.seconds < 0 or (seconds[:-1] > run.seconds + _CLOCK_SLACK).any():
        return f"its trace is longer than the {run.seconds:.3g} s that it claims"
    if (seconds[:-1] > (row.budget.time_limit or np.inf) + _CLOCK_SLACK).any():
        return "its trace goes on after the time limit"
    if run.track != "unrecorded" and not _fits_its_track(run):
        return f"its track, {run.track}, does not fit what it is recorded to have used"
    return None


def _fits_its_track(run: StoredRun) -> bool:
    if run.track == "open" or run.why_open:
        return run.track == "open" and bool(run.why_open)
    is_idle = run.track == "none" and run.cost is None
    expected = run.encoding if run.encoding in ENCODINGS else "commitments"
    return is_idle or (run.track == expected and not run.self_counted and run.lower_bound is None)
