"""Tuning on some seeds, and measuring the outcome on others."""

import json
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from ucbench.api.arguments import PathLike, listed
from ucbench.api.running import compare
from ucbench.errors import InputError
from ucbench.formats.files import write_atomically
from ucbench.harness.study import Study, as_toml
from ucbench.loading.cases import CaseLike
from ucbench.loading.generating import generate
from ucbench.plugin.discovery import SolverLike, find_plugin, seen_from
from ucbench.plugin.settings import changed_settings
from ucbench.report.comparison import Comparison
from ucbench.report.rendering.write import as_csv

_UNITS = 20, 40  # of the generated cases that serve where none is named
_FRESH_RUNS = 20


@dataclass(frozen=True, eq=False)
class Tuning:
    """What `tune` returns."""

    settings: dict[str, Any]  #: the best, where they differ from the solver's defaults
    entry: str  #: the same as a `[[solvers]]` table, which also states the effort
    trials: pd.DataFrame = field(repr=False)  #: the first row is the defaults
    comparison: Comparison = field(repr=False)  #: the best against the defaults, on other seeds


def tune(
    solver: SolverLike,
    cases: CaseLike | Iterable[CaseLike] = (),
    *,
    ranges: Mapping[str, str | list[Any]],
    settings: Mapping[str, Any] | None = None,
    trials: int = 32,
    runs: int = 5,
    seed: int = 0,
    time_limit: float | None = None,
    max_evals: int | None = None,
    repair: str = "full",
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
) -> Tuning:
    """Search a solver's settings, as `ucbench tune` does.

    Args:
        ranges: by setting, "LOW:HIGH", "LOW:HIGH:log" or a list of choices.
        settings: fixed in every trial, and in the defaults.
        runs: of each trial on each case.
        out: where the runs are kept, so that the same call resumes.
    """
    try:
        from ucbench.tuning.ranges import distribution
        from ucbench.tuning.search import Scores, search
    except ImportError as error:
        raise InputError(f"Tuning needs Optuna ({error}). Install it with: pip install 'ucbench[tune]'") from None

    method = find_plugin(solver).solver
    fixed, ranges = (
        {k.removeprefix(f"{method.name}."): v for k, v in given.items()} for given in (settings or {}, ranges)
    )
    _require_a_plan(fixed, ranges, trials)
    if len(Study().extended([], [], {"repair": listed(repair), "seed": seed, "runs": runs}).repair) > 1:
        raise InputError("repair: tuning takes one level. Tune once for each.")
    space = {name: distribution(method, fixed, name, given) for name, given in ranges.items()}
    problems = listed(cases) or [generate(units, seed=units) for units in _UNITS]
    terms: dict[str, Any] = {"time_limit": time_limit, "max_evals": max_evals, "repair": repair}
    terms |= {"jobs": jobs, "scheduler": scheduler}
    scores = Scores()

    with tempfile.TemporaryDirectory(prefix="ucbench-") as scratch:
        folder = Path(scratch if out is None else out) / "trials"

        def score(points: list[dict[str, Any]]) -> list[float]:
            labels = [_label(method.name, point) for point in points]
            entries = {
                label: {"solver": solver, "label": label, "settings": fixed | point}
                for label, point in zip(labels, points, strict=True)
            }
            made = compare(problems, entries.values(), runs=runs, seed=seed, out=folder, report=False, **terms)
            if points == [{}] and (made.runs.status == "crashed").all():
                raise InputError(f"With its defaults, every run of {method.name} crashed: {made.runs.note.iloc[0]}")
            return [scores.of(made.runs[made.runs.solver == label]) for label in labels]

        tried = [({}, score([{}])[0]), *search(space, trials, seed, score)]

    best, _ = min(tried, key=lambda trial: trial[1])
    chosen = changed_settings(method.name, method.settings, fixed | best)
    entries = [{"solver": solver, "label": f"{method.name} defaults", "settings": fixed}]
    if best:
        entries.append({"solver": solver, "label": f"{method.name} tuned", "settings": chosen})
    comparison = compare(problems, entries, runs=max(runs, _FRESH_RUNS), seed=seed + 1, out=out, **terms)

    summary = comparison.summary
    effort = f"{trials} trials of {runs} runs on each of {', '.join(summary.case.unique())}"
    tuned = f"Tuned in {effort}; {summary.budget.iloc[0]} a run; repair {summary.repair.iloc[0]}."
    if not best:
        tuned += " No trial beat the defaults."
    named = str(solver) if isinstance(solver, str | Path) else method.name
    frame = pd.DataFrame(
        [point | {"score_percent": value} for point, value in tried], columns=[*space, "score_percent"]
    )
    if out is not None:
        write_atomically(Path(out) / "best.toml", _entry(seen_from(Path.cwd(), named), chosen, tuned))
        write_atomically(Path(out) / "trials.csv", as_csv(frame.reset_index(names="trial")))
    return Tuning(chosen, _entry(named, chosen, tuned), frame, comparison)


def _require_a_plan(fixed: Mapping[str, Any], ranges: Mapping[str, Any], trials: int) -> None:
    if not ranges:
        raise InputError("Name a range to search, as in --range population=10:200.")
    if both := fixed.keys() & ranges.keys():
        raise InputError(f"{both.pop()} is both set and given a range.")
    if not isinstance(trials, int) or trials < 1:
        raise InputError(f"trials: should be a whole number from 1, not {trials!r}.")


def _entry(solver: str, settings: Mapping[str, Any], tuned: str) -> str:
    """The `[[solvers]]` table. Lists and tables are written as JSON text, so that each setting fits on one line."""
    flat = {name: json.dumps(value) if isinstance(value, dict | list) else value for name, value in settings.items()}
    lines = (f"settings.{tomli_w.dumps({name: value})}" for name, value in as_toml(flat).items())
    return f"[[solvers]]\n{tomli_w.dumps({'solver': solver})}{''.join(lines)}{tomli_w.dumps({'tuned': tuned})}"


def _label(name: str, point: Mapping[str, Any]) -> str:
    return f"{name}[{', '.join(f'{setting}={value}' for setting, value in point.items()) or 'defaults'}]"
