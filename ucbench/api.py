"""The commands, as Python functions. Each imports what it needs, so that a quick one stays quick."""

import json
import math
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ucbench.errors import InputError
from ucbench.evaluation.referee.judge import judge
from ucbench.evaluation.referee.verdict import TOLERANCE, Verdict
from ucbench.evaluation.settlement import settle
from ucbench.formats.files import require_writable, write_atomically
from ucbench.loading.cases import (
    CaseLike,
    is_whole_case,
    load_case,
    on_one_bus,
    read_case,
    read_onto_network,
    with_prices,
    with_warnings,
)
from ucbench.loading.schedules import ScheduleLike, load_schedule, save_schedule
from ucbench.plugin import tally
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, as_commitment
from ucbench.tables.sheets.sheet import Dialect, Sheet

if TYPE_CHECKING:
    from ucbench.harness.result import Result
    from ucbench.plugin.discovery import SolverLike
    from ucbench.report.comparison import Comparison

PathLike = str | os.PathLike[str]


def check(
    case: CaseLike,
    schedule: ScheduleLike | None = None,
    *,
    tolerance: float = TOLERANCE,
    recipe: PathLike | None = None,
    write_recipe: PathLike | None = None,
) -> Verdict:
    """The referee's verdict on a schedule: a file or table, a dict laid out as a file, a `Schedule`, or 0/1 array.

    Breaches up to `tolerance`, in MW, pass. `recipe` says how to read a table, and `write_recipe` writes one.
    """
    problem = load_case(case)
    if not 0 <= tolerance < math.inf:
        raise InputError(f"The tolerance must be a number of MW, 0 or more, not {tolerance}.")
    loaded = load_schedule(problem, schedule, recipe=_path(recipe), write_recipe=_path(write_recipe))
    tally.count("check", loaded.commitment)
    return judge(problem, loaded, tolerance)


def convert(
    files: PathLike | Sequence[PathLike] = (),
    *,
    units: Any = None,
    demand: Any = None,
    reserve: str | None = None,
    hot_start: Literal["standard", "short"] | None = None,
    columns: str | Sequence[str] = (),
    defaults: Mapping[str, float] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    ramp_rule: Literal["pglib", "running", "plain"] | None = None,
    round_hours: bool = False,
    ignore_network: bool = False,
    network: PathLike | None = None,
    outages: bool = False,
    lost_load_cost: float | None = None,
    surplus_cost: float | None = None,
    emission_price: float | None = None,
    emission_cap: float | None = None,
    scenarios: Any = None,
    test_scenarios: Any = None,
    error: str | None = None,
    correlation: float | None = None,
    seed: int = 0,
    recipe: PathLike | None = None,
    write_recipe: PathLike | None = None,
) -> Problem:
    """A case from tables or from another format, as `ucbench convert` makes it.

    How the tables were read goes to the "ucbench" logger. The arguments that are not listed here are the command's
    options of the same names.

    Args:
        files: tables, or one whole case by its file or its name.
        units: a file, a pandas frame, an array, a list or a dict.
        demand: the same, or a pandas series.
        reserve: such as "10%" or "50MW".
        network: a MATPOWER file to put the case on.
        outages: the case must survive the loss of any one line of that network.
        lost_load_cost: in $/MWh, in place of the case's own. So is `surplus_cost`.
        emission_price: in $/t, in place of the case's own. So is `emission_cap`, in tonnes.
        scenarios: a table of samples, a (scenarios, periods) array, or a number to draw. So is `test_scenarios`.
        error: the standard deviation of the draws, such as "5%" or "30MW".
        correlation: of the errors in neighbouring periods; by default 0.9.
    """
    from ucbench.loading.uncertainty import Uncertainty, with_uncertainty
    from ucbench.tables.convert import case_by_recipe, case_of_tables
    from ucbench.tables.sheets.memory import sheet_of_data

    def source(data: Any, name: str) -> Any:
        if data is None or isinstance(data, str | os.PathLike):
            return data and os.fspath(data)
        return sheet_of_data(data, name)

    named = listed(files)
    if not all(isinstance(file, str | os.PathLike) for file in named) or hasattr(files, "shape"):
        raise InputError("The first argument takes files. Give frames, arrays and lists as units= and demand=.")
    paths, demand = [*filter(None, [source(units, "units")]), *map(os.fspath, named)], source(demand, "demand")
    dialect = Dialect(encoding, delimiter, decimal)
    told = {"reserve": reserve, "hot_start": hot_start, "ramp_rule": ramp_rule}
    conventions: dict[str, Any] = {name: str(value) for name, value in told.items() if value is not None}
    conventions |= {"round_hours": True} if round_hours else {}
    if outages and network is None:
        raise InputError("--outages goes with --network FILE.m.")

    def extended(problem: Problem) -> Problem:
        prices = {"lost_load_cost": lost_load_cost, "surplus_cost": surplus_cost}
        prices |= {"emission_price": emission_price, "emission_cap": emission_cap}
        priced = with_prices(problem, **{key: _plain(value) for key, value in prices.items()})
        return with_uncertainty(priced, Uncertainty(scenarios, test_scenarios, error, correlation, seed), dialect)

    def finished(problem: Problem) -> Problem:
        problem = with_warnings(on_one_bus(problem) if ignore_network else problem)
        return extended(problem if network is None else read_onto_network(problem, Path(network), outages))

    if recipe is not None:
        if columns or write_recipe or dialect != Dialect() or any(isinstance(one, Sheet) for one in (*paths, demand)):
            raise InputError(
                f"The recipe {recipe} says how the tables are read. Edit it, in place of the other options."
            )
        return finished(case_by_recipe(Path(recipe), [*paths, *filter(None, [demand])], conventions, defaults))
    if not paths:
        raise InputError("Name at least one file, or a recipe.")
    if not isinstance(paths[0], Sheet) and is_whole_case(paths[0]):
        if network is None:
            problem = read_case(paths[0], ignore_network)
        else:
            problem = read_onto_network(
                read_case(paths[0], True) if ignore_network else paths[0], Path(network), outages
            )
        if len(paths) > 1 or any([demand, conventions, columns, defaults, write_recipe]):
            raise InputError(f"{paths[0]} is a whole case, so it takes no other tables or options. Edit it as .xlsx.")
        return extended(problem)
    return finished(case_of_tables(paths, demand, conventions, listed(columns), defaults, dialect, _path(write_recipe)))


def dispatch(case: CaseLike, commitment: ArrayLike) -> Schedule:
    """The cheapest outputs for a (units, periods) commitment. `check` tells whether they are feasible."""
    from ucbench.evaluation.evaluator import Evaluator

    problem = load_case(case)
    tally.count("dispatch", on := as_commitment(problem, commitment))
    schedule = Evaluator(problem).optimal_schedule(on)
    return settle(problem, schedule)[0] if problem.scale.power > 1 else schedule  # in watts, rounding is a breach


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
    """
    from ucbench.harness.fronts import front_file
    from ucbench.harness.result import result_of, run_file, story_of
    from ucbench.harness.single import make_task, run_once
    from ucbench.harness.study import Study
    from ucbench.plugin.discovery import find_plugin

    terms = Study().extended([], [], {"repair": listed(repair), "objectives": listed(objectives)})
    level, *others = terms.repair
    if others:
        raise InputError("repair: `solve` makes one run, so it takes one level; `compare` sweeps.")
    problem, plugin = load_case(case), find_plugin(solver)
    limits = _plain(time_limit), _plain(max_evals)
    task = make_task(problem, plugin, settings or {}, _plain(seed), *limits, level, terms.objective_count)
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
    """
    from ucbench.harness.conduct import conduct
    from ucbench.harness.folder import Folder
    from ucbench.harness.plan import make_plan
    from ucbench.harness.runner import require_jobs
    from ucbench.harness.study import Study, read_study
    from ucbench.report.comparison import Comparison
    from ucbench.report.results import Results
    from ucbench.report.write import write_report

    limits = {"suite": suite, "runs": runs, "seed": seed, "time_limit": time_limit, "max_evals": max_evals}
    given = {name: _plain(value) for name, value in limits.items() if value is not None}
    if repair is not None:
        given["repair"] = listed(repair)
    if objectives is not None:
        given["objectives"] = listed(objectives)
    more_cases, more_solvers = listed(cases), listed(solvers)
    whole = (Study() if study is None else read_study(Path(study))).extended(more_cases, more_solvers, given)
    plan = make_plan(whole, settings or {})
    jobs = require_jobs(jobs)

    temporary = tempfile.TemporaryDirectory(prefix="ucbench-") if out is None else None
    folder = Folder(Path(temporary.name if temporary else str(out)))
    as_written = study is not None and not (given or settings or more_cases or more_solvers)
    manifest = conduct(plan, folder, Path(str(study)) if as_written else None, jobs, scheduler, retry_failed)
    if out is not None:
        write_report(folder, out=folder.path, pages=report)
    return Comparison(Results([(folder, [manifest])]), folder.path, keep_alive=temporary)


def make_report(
    folders: PathLike | Sequence[PathLike], *, out: PathLike | None = None, superseded: bool = False
) -> "Comparison":
    """Rebuild the reports from stored runs, in `out` or else in the first folder.

    With `superseded`, rows that a later edit of a plugin, case, setting or budget replaced are shown too.
    """
    from ucbench.harness.folder import open_folder
    from ucbench.report.comparison import Comparison
    from ucbench.report.write import write_report

    if not (opened := [open_folder(Path(folder)) for folder in listed(folders)]):
        raise InputError("Name at least one results folder.")
    home = opened[0].path if out is None else Path(out)
    return Comparison(write_report(*opened, out=home, superseded=superseded), home)


def listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str | Mapping) or not isinstance(values, Iterable) else list(values)


def _path(file: PathLike | None) -> Path | None:
    return None if file is None else Path(file)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
