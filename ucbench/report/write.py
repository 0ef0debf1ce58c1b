"""Writing the files that are derived from the runs."""

from pathlib import Path

import pandas as pd
from filelock import FileLock

from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.harness.folder import Folder
from ucbench.report.escape import spreadsheet
from ucbench.report.results import Results


def write_report(*folders: Folder, out: Path, superseded: bool = False, pages: bool = True) -> Results:
    """Report on everything in the folders. Without `pages`, write only runs.csv and summary.csv."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Of two commands that finish together, the second must see all that the first saw.
        with FileLock(out / ".lock"):
            results = Results([(folder, folder.manifests()) for folder in folders], superseded)
            write_csv(out / "runs.csv", results.runs(out))
            write_csv(out / "summary.csv", results.summary())
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    return results


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    safe = frame.map(spreadsheet).rename(columns=spreadsheet)
    write_atomically(path, safe.to_csv(index=False, lineterminator="\n"))
