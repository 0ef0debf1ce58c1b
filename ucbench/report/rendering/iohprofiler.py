"""The runs' traces in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.harness.folder import StoredRun
from ucbench.problem.capacity import dearest
from ucbench.report.data.entries import Entry
from ucbench.report.results import Results
from ucbench.report.styles import slug
from ucbench.version import __version__

_INDEX = ".exported-files"
_MOST_DIMENSIONS = 2**15 - 1  # its readers keep this in 16 bits
_OURS = re.compile(r"\d+-[\w-]+/(IOHprofiler_f\d+_[\w-]+\.json|data_f\d+_[\w-]+/IOHprofiler_f\d+_DIM\d+\.dat)")


def write_iohprofiler(results: Results, out: Path) -> int:
    """A case is a function, and a row of the table an algorithm. Returns the number of runs written."""
    index = out / _INDEX
    if out.exists() and not index.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} exists already, and holds no earlier export. Choose another place with --out.")
    labels = list(dict.fromkeys(entry.label for case in results.cases for entry in case.entries))
    files: dict[str, str] = {}
    count = 0
    for function, case in enumerate(results.cases, start=1):
        for entry in case.entries:
            if runs := [run for run in entry.made if run.status != "unsupported"]:
                folder, count = f"{labels.index(entry.label) + 1}-{slug(entry.label)}", count + len(runs)
                files |= {f"{folder}/{name}": text for name, text in _files(function, entry, runs)}
    if index.exists():
        for name in filter(_OURS.fullmatch, index.read_text().splitlines()):
            (out / name).unlink(missing_ok=True)
    write_atomically(index, "\n".join(files))
    for name, text in files.items():
        write_atomically(out / name, text)
    return count


def _files(function: int, entry: Entry, runs: list[StoredRun]) -> Iterator[tuple[str, str]]:
    dimension, stem = min(math.prod(entry.problem.shape), _MOST_DIMENSIONS), f"f{function}_{slug(entry.case)}"
    data = f"data_{stem}/IOHprofiler_f{function}_DIM{dimension}.dat"
    courses = [_course(run, dearest(entry.problem)) for run in runs]
    lines = []
    for course in courses:
        lines.append("evaluations raw_y\n")
        lines += [f"{count} {np.format_float_positional(cost, min_digits=1)}\n" for count, cost in course.items()]
    yield data, "".join(lines)
    terms = {"repair": entry.repair, "encoding": entry.encoding, "budget": str(entry.row.budget)}
    description: dict[str, Any] = {
        "version": "0.3.3",  # of the format, as IOHexperimenter writes it
        "suite": "ucbench",
        "function_id": function,
        "function_name": entry.case,
        "maximization": False,
        "algorithm": {"name": entry.label, "info": f"ucbench {__version__}; {json.dumps(terms | entry.row.settings)}"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": dimension, "path": data, "runs": list(map(_summary, courses))}],
    }
    yield f"IOHprofiler_{stem}.json", json.dumps(description, indent=1)


def _course(run: StoredRun, ceiling: float) -> dict[int, float]:
    """The best cost by evaluation, from the first to the last. A failed run stays at the ceiling, as it ranks last."""
    improvements = run.trace.tolist() if run.status == "ok" else []
    course = {1: ceiling} | {max(int(evaluations), 1): cost for _, evaluations, cost in improvements}
    last = max(run.evaluations, *course, 2)  # IOHanalyzer cannot read a trace of one row
    return course | {last: min(course.values())}


def _summary(course: dict[int, float]) -> dict[str, Any]:
    found = min(course, key=course.__getitem__)
    return {"instance": 1, "evals": max(course), "best": {"evals": found, "y": course[found], "x": []}}
