"""Writing the files that are derived from the runs."""

import logging
from pathlib import Path

import pandas as pd
from filelock import FileLock

from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.harness.folder import Folder
from ucbench.report.results import Results
from ucbench.report.sections.sentences.caveats import disputes
from ucbench.text import spreadsheet

log = logging.getLogger("ucbench")


def write_report(*folders: Folder, out: Path, superseded: bool = False, pages: bool = True) -> Results:
    """Report on everything in the folders. Without `pages`, write only the main CSV files."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Of two commands that finish together, the second must see all that the first saw.
        with FileLock(out / ".lock"):
            results = Results([(folder, folder.manifests()) for folder in folders], superseded)
            for dispute in disputes(results.all_cases):
                log.warning("%s", dispute)
            _replace(out / "runs.csv", as_csv(results.runs(out)))
            _replace(out / "summary.csv", as_csv(results.summary()))
            if results.front_cases:
                _replace(out / "fronts.csv", as_csv(results.fronts()))
            _replace_pages(out, _pages(results) if pages else {})
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    return results


def _pages(results: Results) -> dict[str, str | bytes]:
    from ucbench.report.blocks import Figure, walk
    from ucbench.report.rendering import pages
    from ucbench.report.rendering.exports import exports
    from ucbench.report.rendering.images import render
    from ucbench.report.sections.document import document

    whole, frames = document(results), exports(results)
    figures = [block for block in walk([whole]) if isinstance(block, Figure)]
    drawn = dict(zip((figure.name for figure in figures), render([figure.draw for figure in figures]), strict=True))
    return {
        **{
            f"figures/{name}.{kind}": content
            for name, both in drawn.items()
            for kind, content in both._asdict().items()
        },
        **{f"tables/{name}.csv": as_csv(frame) for name, frame in frames.items() if len(frame)},
        "table.tex": pages.latex(whole),
        "report.md": pages.markdown(whole),
        "report.html": pages.html(whole, {name: both.svg for name, both in drawn.items()}),
    }


def _replace_pages(out: Path, files: dict[str, str | bytes]) -> None:
    """Write them, and remove those of an earlier report, which would show outdated numbers."""
    index = out / ".report-files"
    earlier = set(index.read_text().splitlines()) if index.exists() else set()
    for name, content in files.items():
        _replace(out / name, content)
    ours = [*out.glob("report.*"), *out.glob("table.tex"), *out.glob("figures/*"), *out.glob("tables/*")]
    outdated = earlier.intersection(file.relative_to(out).as_posix() for file in ours) - files.keys()
    left = [name for name in sorted(outdated) if not _replace(out / name, None)]  # for the next report to remove
    write_atomically(index, "\n".join([*files, *left]))


def _replace(path: Path, content: str | bytes | None) -> bool:
    """Write or remove a file, unless another program holds it, as Excel does on Windows."""
    try:
        if content is None:
            path.unlink()
        else:
            write_atomically(path, content)
    except (PermissionError, InputError) as error:
        if not isinstance(error, PermissionError) and not isinstance(error.__context__, PermissionError):
            raise
        log.warning("%s is out of date: it is open in another program, or read-only. Close it and run again.", path)
        return False
    return True


def as_csv(frame: pd.DataFrame) -> str:
    safe = frame.rename(columns=spreadsheet)
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        safe[column] = frame[column].map(spreadsheet)
    return safe.to_csv(index=False, lineterminator="\n")
