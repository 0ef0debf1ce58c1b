"""Holding a run's file against itself, and the two main CSV files against the runs."""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ucbench.encodings.decoder import ENCODINGS
from ucbench.harness.folder import StoredRun
from ucbench.harness.manifest import Row
from ucbench.report.results import Results
from ucbench.text import spreadsheet

_CLOCK_SLACK = 0.05  # seconds
_ROUNDING = 1e-6  # relative
_OF_A_RUN = ["status", "cost", "evaluations", "seconds", "track"]
_OF_A_ROW = ["feasible", "best", "average", "worst", "std", "evaluations", "seconds"]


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


def table_findings(results: Results, home: Path) -> Iterator[str]:
    """The files may be older than the last runs, or merge several folders, so only like rows are compared."""
    runs = results.runs(home).query("status != 'rejected'")
    stated_runs = yield from _differences(home / "runs.csv", runs, ["schedule"], _OF_A_RUN)
    # A merged report may pool other runs under the same names.
    if stated_runs is not None and set(stated_runs["schedule"]) == set(runs["schedule"]):
        keys = ["case", "solver", "repair"]
        summary = results.summary().drop_duplicates(keys, keep=False)
        yield from _differences(home / "summary.csv", summary, keys, _OF_A_ROW)


def _differences(
    file: Path, true: pd.DataFrame, keys: list[str], columns: list[str]
) -> Generator[str, None, pd.DataFrame | None]:
    """Returns the file's rows, if it can be read."""
    try:
        stated = pd.read_csv(file, dtype=dict.fromkeys(keys, str))
    except (OSError, ValueError):
        return None
    if not set(keys) <= set(stated):
        return None
    both = stated.drop_duplicates(keys, keep=False).merge(
        true.assign(**{key: true[key].map(spreadsheet) for key in keys}), on=keys, suffixes=("", " true")
    )
    for row in both.to_dict("records"):
        for column in columns:
            if f"{column} true" in row and _differ(row[column], row[f"{column} true"]):
                name, true_value = ", ".join(row[key] for key in keys), row[f"{column} true"]
                yield f"{file.name}: gives {row[column]} as the {column} of {name}, and the runs give {true_value}."
                break
    return stated


def _differ(stated: Any, true: Any) -> bool:
    return str(stated) != str(true) and not _same_number(stated, true)


def _same_number(stated: Any, true: Any) -> bool:
    try:
        return bool(np.isclose(float(stated), np.nan if true is None else float(true), _ROUNDING, 1e-6, equal_nan=True))
    except ValueError:
        return False
