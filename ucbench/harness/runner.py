"""Making the runs of a plan that its folder does not hold yet."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain

from ucbench.errors import InputError
from ucbench.harness.cluster import run_on_cluster
from ucbench.harness.environment import environment, usable_cores
from ucbench.harness.folder import Folder, Rejected
from ucbench.harness.local import run_locally
from ucbench.harness.lookup import BROKEN, planned_seeds, stored_run
from ucbench.harness.plan import Plan, PlannedRow
from ucbench.harness.progress import Progress
from ucbench.harness.result import Result, result_of, run_file
from ucbench.harness.task import Task
from ucbench.plugin.outcome import Outcome

PlannedRun = tuple[PlannedRow, int]  # with its seed

_MAX_JOBS = 1024


def require_jobs(jobs: int | None) -> int:
    if jobs is not None and not 1 <= jobs <= _MAX_JOBS:
        raise InputError(f"jobs: should be from 1 to {_MAX_JOBS}, not {jobs}.")
    if jobs is not None and jobs > usable_cores():
        logging.getLogger("ucbench").warning("With more jobs than cores, runs share a core and their times suffer.")
    return jobs or usable_cores()


def run_plan(
    plan: Plan, folder: Folder, jobs: int, scheduler: str | None, retry_failed: bool, progress: Progress
) -> None:
    order = {plugin: place for place, plugin in enumerate(dict.fromkeys(id(planned.plugin) for planned in plan.rows))}
    rows = sorted(plan.rows, key=lambda planned: order[id(planned.plugin)])  # solver by solver keeps workers warm
    tried: set[str] = set()

    def is_due(planned: PlannedRow, seed: int) -> bool:
        stored = stored_run(folder, planned.row, seed)
        return stored is None or (retry_failed and stored.status in BROKEN)

    def store(planned: PlannedRow, task: Task, outcome: Outcome) -> Result:
        result = result_of(task, outcome)
        folder.write_run(planned.row, run_file(task, result, outcome.environment))
        return result

    held = (path for path, run in _planned_runs(rows, folder).items() if not is_due(*run))
    _say_what_is_rejected(rows, folder)
    progress.reuse(path for path in held if path not in folder.written)
    for planned in rows:
        objection = planned.plugin.solver.objection(planned.problem, planned.row.objectives)
        if objection or planned.plugin.failure:
            seed = planned.row.seeds()[0]  # it has only one run
            if is_due(planned, seed) or planned.plugin.failure:
                outcome = Outcome(unsupported=objection or "", error=planned.plugin.failure, environment=environment())
                store(planned, planned.task(seed), outcome)
                tried.add(planned.row.run_path(seed))

    if not retry_failed:
        _say_what_stays_broken(rows, folder)

    # In rounds, since a run can change what is due: one that never asks for repair serves the other levels too,
    # and one that the clock ends calls for more.
    while True:
        due = {path: run for path, run in _planned_runs(rows, folder).items() if path not in tried and is_due(*run)}
        progress.expect([(planned.row, planned.problem) for planned, _ in due.values()], jobs)
        if not due:
            return
        levels = {planned.row.repair for planned, _ in due.values()}
        level = next((level for level in plan.study.repair if level in levels), None)
        now = {path: run for path, run in due.items() if run[0].row.repair in (level, "own")}
        tried.update(now)
        with closing(_make(now.values(), is_due, min(jobs, len(now)), scheduler)) as arrivals:
            for planned, task, outcome in arrivals:
                progress.finish(planned.row, store(planned, task, outcome))


def _say_what_is_rejected(rows: list[PlannedRow], folder: Folder) -> None:
    for planned, seed in _planned_runs(rows, folder).values():
        if isinstance(run := folder.look_up(planned.row, seed), Rejected):
            logging.getLogger("ucbench").warning("%s is rejected, and is made again: %s.", run.path, run.reason)


def _say_what_stays_broken(rows: list[PlannedRow], folder: Folder) -> None:
    """Warn of stored failures. Their cause may lie outside the solver's source, and have been mended since."""
    stored = (stored_run(folder, planned.row, seed) for planned, seed in _planned_runs(rows, folder).values())
    if broken := sum(run is not None and run.status in BROKEN and run.path not in folder.written for run in stored):
        logging.getLogger("ucbench").warning(
            "Runs that crashed or timed out earlier, and are shown as stored: %d. --retry-failed makes them again.",
            broken,
        )


def run_tasks(
    queues: Sequence[Iterator[Task]], jobs: int, scheduler: str | None
) -> Generator[tuple[Task, Outcome], None, None]:
    return run_on_cluster(chain(*queues), scheduler) if scheduler else run_locally(queues, jobs)


def _planned_runs(rows: list[PlannedRow], folder: Folder) -> dict[str, PlannedRun]:
    """The runs of these rows, by file, so that a run that serves several rows counts once."""
    runs = {}
    for planned in rows:
        for seed in planned_seeds(folder, planned.row):
            stored = stored_run(folder, planned.row, seed)
            runs[stored.path if stored else planned.row.run_path(seed)] = planned, seed
    return runs


def _make(
    runs: Iterable[PlannedRun], is_due: Callable[[PlannedRow, int], bool], jobs: int, scheduler: str | None
) -> Generator[tuple[PlannedRow, Task, Outcome], None, None]:
    running: dict[Task, PlannedRow] = {}
    # Single runs tend to be long, so one job begins with them while the others take a solver each.
    single_runs: list[PlannedRun] = []
    by_solver: dict[tuple[str, str], list[PlannedRun]] = {}
    for planned, seed in runs:
        if planned.row.runs == 1:
            single_runs.append((planned, seed))
        else:
            by_solver.setdefault((planned.row.solver, planned.plugin.origin.digest), []).append((planned, seed))

    def tasks(queue: list[PlannedRun]) -> Iterator[Task]:
        for planned, seed in queue:
            if is_due(planned, seed):  # another command may have made it since
                running[task := planned.task(seed)] = planned
                yield task

    queues = [tasks(queue) for queue in (single_runs, *by_solver.values()) if queue]
    with closing(run_tasks(queues, jobs, scheduler)) as arrivals:
        for task, outcome in arrivals:
            yield running.pop(task), task, outcome
