"""Checking runs.csv and summary.csv against the runs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ucbench.report.results import Results
from ucbench.text import spreadsheet
from ucbench.version import __version__

_ROUNDING = 1e-6
_RUN_KEYS, _ROW_KEYS = ["schedule"], ["case", "solver", "repair"]
# Another version may have other records, and sum the runs up otherwise.
_OF_ANY_VERSION = ["status", "cost", "best", "average", "worst", "evaluations", "seconds"]
_OF_A_RUN = ["status", "cost", "evaluations", "seconds", "track", "seed"]


def is_merged(home: Path) -> bool:
    """Whether its tables are those of a report on several folders."""
    stated = _read(home / "runs.csv", _RUN_KEYS)
    return stated is not None and not stated["schedule"].str.startswith("runs/", na=True).all()


def table_findings(current: Results, every: Results, home: Path) -> Iterator[str]:
    """`every` has the superseded rows too, which a report shows on request."""
    runs, results = every.runs(home).query("status != 'rejected'"), current
    if (stated := _read(home / "runs.csv", _RUN_KEYS)) is not None:
        yield from _differences("runs.csv", stated, runs, _RUN_KEYS, _OF_A_RUN)
        if set(stated["schedule"]) & (set(runs["schedule"]) - set(current.runs(home)["schedule"])):
            results = every
    # A row with a missing or rejected run is a finding already.
    if is_merged(home) or any(entry.rejected or entry.unfinished for entry in results.entries):
        return
    if (stated := _read(home / "summary.csv", _ROW_KEYS)) is not None:
        summary = results.summary()
        if all(run.version == __version__ for entry in results.entries for run in entry.made):
            if len(stated) != len(summary):
                yield f"summary.csv: has {len(stated):,} rows, and the runs give {len(summary):,}."
            yield from _differences("summary.csv", stated, summary, _ROW_KEYS, list(summary.columns))
        else:
            summary = summary[~(summary["ignores_seed"] | summary["stored"])]
            yield from _differences("summary.csv", stated, summary, _ROW_KEYS, _OF_ANY_VERSION)


def _read(file: Path, keys: list[str]) -> pd.DataFrame | None:
    try:
        stated = pd.read_csv(file, dtype=dict.fromkeys(keys, str), keep_default_na=False)
    except (OSError, ValueError):
        return None
    return stated if set(keys) <= set(stated) else None


def _differences(
    name: str, stated: pd.DataFrame, true: pd.DataFrame, keys: list[str], columns: list[str]
) -> Iterator[str]:
    """The first wrong value in each row of the table."""
    true = true.assign(**{key: true[key].map(spreadsheet) for key in keys}).drop_duplicates(keys, keep=False)
    for row in stated.drop_duplicates(keys, keep=False).merge(true, on=keys, suffixes=("", " true")).to_dict("records"):
        wrong = [one for one in columns if f"{one} true" in row and not _same(row[one], row[f"{one} true"])]
        if wrong:
            column = wrong[0]
            which, true_value = ", ".join(row[key] for key in keys), row[f"{column} true"]
            yield f"{name}: gives {row[column]} as the {column} of {which}, and the runs give {true_value}."


def _same(stated: Any, true: Any) -> bool:
    if pd.isna(true) or stated == "":
        return bool(stated == "" and (pd.isna(true) or true == ""))
    try:
        return bool(np.isclose(float(stated), float(true), _ROUNDING, _ROUNDING))
    except ValueError:
        return str(stated) == str(true)
