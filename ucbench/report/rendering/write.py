"""Writing the files that are derived from the runs."""

import logging
import zlib
from itertools import count
from pathlib import Path

import pandas as pd
from filelock import FileLock

from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.harness.folder import Folder, Rejected
from ucbench.report.results import Results
from ucbench.report.sections.sentences.caveats import disputes
from ucbench.text import spreadsheet

log = logging.getLogger("ucbench")

_MOST_NAMED = 10
_HEADER = "% Written by ucbench, and again with each report: edit a copy. Checksum {}\n"


def write_report(
    *folders: Folder, out: Path, superseded: bool = False, pages: bool = True, method: str | None = None
) -> Results:
    """Report on everything in the folders. Without `pages`, write only the main CSV files."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Of two commands that finish together, the second must see all that the first saw.
        with FileLock(out / ".lock"):
            results = Results([(folder, folder.manifests()) for folder in folders], superseded, method)
            for dispute in disputes(results.all_cases):
                log.warning("%s", dispute)
            _name_the_rejected(results.rejected)
            _replace(out / "runs.csv", as_csv(results.runs(out)))
            _replace(out / "summary.csv", as_csv(results.summary()))
            if results.front_cases:
                _replace(out / "fronts.csv", as_csv(results.fronts()))
            _replace_pages(out, _pages(results) if pages else {})
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    return results


def _name_the_rejected(rejected: list[Rejected]) -> None:
    for run in rejected[:_MOST_NAMED]:
        log.warning("%s is rejected: %s.", run.folder / run.path, run.reason)
    if rest := rejected[_MOST_NAMED:]:
        log.warning("%d more runs are rejected. runs.csv names them.", len(rest))


def _pages(results: Results) -> dict[str, str | bytes]:
    from ucbench.report.blocks import Figure, walk
    from ucbench.report.rendering import latex, pages
    from ucbench.report.rendering.exports import exports
    from ucbench.report.rendering.images import render
    from ucbench.report.sections.document import document
    from ucbench.report.sections.paper.contents import paper

    whole, for_a_paper = document(results), paper(results)
    figures = {f"figures/{block.name}": block for block in walk([whole]) if isinstance(block, Figure)}
    figures |= {f"paper/{block.name}": block for block in for_a_paper.blocks if isinstance(block, Figure)}
    drawn = dict(zip(figures, render([figure.draw for figure in figures.values()]), strict=True))
    svgs = {figures[path].name: image.svg for path, image in drawn.items() if path.startswith("figures/")}
    return {
        **{f"{path}.pdf": image.pdf for path, image in drawn.items()},
        **{f"figures/{name}.svg": svg for name, svg in svgs.items()},
        **{f"tables/{name}.csv": as_csv(frame) for name, frame in exports(results).items() if len(frame)},
        **{f"paper/{name}": _header_of(text) + text for name, text in latex.paper_files(for_a_paper).items()},
        "table.tex": latex.table_tex(whole),
        "report.md": pages.markdown(whole),
        "report.html": pages.html(whole, svgs),
    }


def _header_of(text: str) -> str:
    return _HEADER.format(f"{zlib.crc32(text.encode()):08x}")


def _keep_if_edited(path: Path) -> None:
    """Rename a file of the paper that its author has edited, so that the new one does not overwrite it."""
    header, _, text = path.read_text("utf-8", "replace").partition("\n")
    if f"{header}\n" != _header_of(text):
        names = (path.with_name(f"{path.stem}-edited-{number}.tex") for number in count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        log.warning("%s was edited, so your version is kept as %s.", path, kept.name)


def _replace_pages(out: Path, files: dict[str, str | bytes]) -> None:
    """Write them, and remove those of an earlier report, which would show outdated numbers."""
    index = out / ".report-files"
    earlier = set(index.read_text().splitlines()) if index.exists() else set()
    for path in sorted(out.glob("paper/*.tex")):
        if (name := f"paper/{path.name}") in earlier or name in files:
            _keep_if_edited(path)
    for name, content in files.items():
        _replace(out / name, content)
    ours = [
        file for pattern in ("report.*", "table.tex", "figures/*", "tables/*", "paper/*") for file in out.glob(pattern)
    ]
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
