"""Running solvers, and reporting on their runs."""

import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ucbench.errors import InputError
from ucbench.formats.files import require_writable, write_atomically
from ucbench.loading.cases import (
    CaseLike,
    load_case,
)
from ucbench.loading.schedules import save_schedule
from ucbench.problem.load_observer import announce_use

if TYPE_CHECKING:
    from ucbench.harness.result import Result
    from ucbench.plugin.discovery import SolverLike
    from ucbench.report.comparison import Comparison

from ucbench.api.arguments import PathLike, listed, plain


def solve(
    case: CaseLike,
    solver: "SolverLike",
    *,
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    max_evals: int | None = None,
    repair: str = "full",
    out: PathLike | None = None,
    isolated: bool = True,
    objectives: str | Sequence[str] = "cost",
    memory_limit: float | None = None,
) -> "Result":
    """Make one run of one solver, and return the referee's `Result`.

    Args:
        case: a name, a file, a dict laid out as a case file, or a `Problem`.
        solver: a name, a file, or a function under `@ucbench.solver`.
        settings: the solver's, by name.
        seed: one from runs.csv repeats that run.
        time_limit: the budget in seconds.
        max_evals: the budget in evaluations.
        repair: "none", "feasible" or "full".
        out: a file for the schedule: .json, .csv, .tsv or .xlsx.
        isolated: if false, the solver runs in this process. A debugger then reaches it, its exceptions are raised,
            and nothing can kill it.
        objectives: with "cost,emissions", the result has a `front`.
        memory_limit: in GB. A run that holds more is killed, and has the status "crashed".
    """
    from ucbench.harness.fronts import front_file
    from ucbench.harness.result import result_of, run_file, story_of
    from ucbench.harness.single import make_task, run_once
    from ucbench.harness.study import Study
    from ucbench.plugin.discovery import find_plugin

    announce_use("solved")
    terms = Study().extended([], [], {"repair": listed(repair), "objectives": listed(objectives)})
    level, *others = terms.repair
    if others:
        raise InputError("repair: `solve` makes one run, so it takes one level; `compare` sweeps.")
    problem, plugin = load_case(case), find_plugin(solver, here=not isolated)
    limits = plain(time_limit), plain(max_evals)
    task = make_task(
        problem, plugin, settings or {}, plain(seed), *limits, level, terms.objective_count, plain(memory_limit)
    )
    if out is not None:
        if terms.objectives and Path(out).suffix.lower() != ".json":
            raise InputError(f"{out}: a front is written as .json.")
        require_writable(Path(out), inputs=[case, solver])
    outcome = run_once(task, plugin, isolated)
    result = result_of(task, outcome)
    if out is not None and result.front:
        story = story_of(task, result, outcome.environment)
        write_atomically(Path(out), json.dumps(front_file(problem, result.front, story)))
    elif out is not None and result.schedule and result.cost is not None:
        save_schedule(problem, result.schedule, Path(out), run_file(task, result, outcome.environment))
    return result


def compare(
    cases: CaseLike | Iterable[CaseLike] = (),
    solvers: "SolverLike | Iterable[SolverLike | Mapping[str, Any]]" = (),
    *,
    settings: Mapping[str, Any] | None = None,
    runs: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_evals: int | None = None,
    repair: str | Iterable[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    study: PathLike | None = None,
    suite: str | None = None,
    out: PathLike | None = None,
    report: bool = True,
    retry_failed: bool = False,
    objectives: str | Sequence[str] | None = None,
    method: str | None = None,
    tuned: Mapping[str, str] | None = None,
    memory_limit: float | None = None,
) -> "Comparison":
    """Run solvers on cases, as `ucbench compare` does, and return a `Comparison`.

    Args:
        cases: names, files, patterns such as `pglib/ferc/*`, or problems.
        solvers: names, files, `Solver` objects, or dicts like a study's `[[solvers]]` tables.
        settings: values by "solver.setting"; a list is swept.
        repair: what `run.evaluate` does when asked to repair: "none", "feasible" or, by default, "full".
            Several levels are swept.
        suite: "core", "classic", "pglib", "grid" or "uncertain": its cases, and its terms where no others are given.
            "core" ranks each solver within its track, and may run controls or baselines beside it.
        out: the results folder. Runs that it holds already are not repeated. Without one, nothing is kept.
        report: also write the HTML, Markdown and LaTeX reports into `out`.
        objectives: "cost,emissions" makes each run seek a front, and ranks the solvers by its hypervolume.
        method: the solver that the tables in `out`/paper set against the others. By default it is your own.
        tuned: by solver, whether and on what its settings were tuned, for the same tables.
        memory_limit: in GB, for each run. One that holds more is killed, and has the status "crashed".
    """
    from ucbench.harness.conduct import conduct
    from ucbench.harness.folder import Folder
    from ucbench.harness.plan import make_plan
    from ucbench.harness.runner import require_jobs
    from ucbench.harness.study import Study, read_study
    from ucbench.report.comparison import Comparison
    from ucbench.report.rendering.write import write_report
    from ucbench.report.results import Results

    announce_use("solved")
    limits = {"suite": suite, "runs": runs, "seed": seed, "time_limit": time_limit, "max_evals": max_evals}
    limits |= {"memory_limit": memory_limit, "method": method}
    given = {name: plain(value) for name, value in limits.items() if value is not None}
    if repair is not None:
        given["repair"] = listed(repair)
    if objectives is not None:
        given["objectives"] = listed(objectives)
    more_cases, more_solvers = listed(cases), listed(solvers)
    whole = (Study() if study is None else read_study(Path(study))).extended(more_cases, more_solvers, given)
    plan = make_plan(whole, settings or {}, tuned)
    jobs = require_jobs(jobs)

    temporary = tempfile.TemporaryDirectory(prefix="ucbench-") if out is None else None
    folder = Folder(Path(temporary.name if temporary else str(out)))
    as_written = study is not None and not (given or settings or tuned or more_cases or more_solvers)
    manifest = conduct(plan, folder, Path(str(study)) if as_written else None, jobs, scheduler, retry_failed)
    if out is not None:
        write_report(folder, out=folder.path, pages=report)
    return Comparison(Results([(folder, [manifest])]), folder.path, keep_alive=temporary)


def make_report(
    folders: PathLike | Sequence[PathLike],
    *,
    out: PathLike | None = None,
    superseded: bool = False,
    method: str | None = None,
) -> "Comparison":
    """Rebuild the reports from stored runs, in `out` or else in the first folder.

    With `superseded`, rows that a later edit of a plugin, case, setting or budget replaced are shown too.
    `method` is as for `compare`. A run whose file is damaged or altered gets the status "rejected" in `runs`.
    """
    from ucbench.harness.folder import open_folder
    from ucbench.report.comparison import Comparison
    from ucbench.report.rendering.write import write_report

    if not (opened := [open_folder(Path(folder)) for folder in listed(folders)]):
        raise InputError("Name at least one results folder.")
    home = opened[0].path if out is None else Path(out)
    return Comparison(write_report(*opened, out=home, superseded=superseded, method=method), home)
