"""Making the runs of a plan that its folder does not hold yet."""

import logging
from collections.abc import Iterator
from contextlib import closing

from ucbench.errors import InputError
from ucbench.harness.cluster import run_on_cluster
from ucbench.harness.environment import environment, usable_cores
from ucbench.harness.folder import Folder
from ucbench.harness.local import run_locally
from ucbench.harness.plan import Plan, PlannedRow
from ucbench.harness.progress import Progress
from ucbench.harness.result import result_of, run_file
from ucbench.harness.task import Task
from ucbench.plugin.outcome import Outcome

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
    # Solver by solver, which keeps workers warm. Single runs tend to be long, so they start first.
    order = {id(plugin): place for place, (_, plugin) in enumerate(plan.contenders)}
    rows = sorted(plan.rows, key=lambda planned: (not planned.row.deterministic, order[id(planned.plugin)]))
    runs = {planned.row.run_path(seed): (planned, seed) for planned in rows for seed in planned.row.seeds()}

    def is_due(planned: PlannedRow, seed: int) -> bool:
        stored = folder.run(planned.row, seed)
        return stored is None or (retry_failed and stored.status in ("crashed", "timeout"))

    def store(planned: PlannedRow, task: Task, outcome: Outcome) -> None:
        folder.write_run(planned.row, run_file(task, result_of(task, outcome), outcome.environment))

    due = []
    for planned, seed in runs.values():
        if not is_due(planned, seed):
            continue
        if objection := planned.plugin.solver.objection(planned.problem):
            store(planned, planned.task(seed), Outcome(unsupported=objection, environment=environment()))
        else:
            due.append((planned, seed))
    running: dict[Task, PlannedRow] = {}

    def tasks() -> Iterator[Task]:
        for planned, seed in due:
            if is_due(planned, seed):  # another command may have made it since
                running[task := planned.task(seed)] = planned
                yield task

    finished = len(runs) - len(due)
    progress(finished, len(runs))
    if due:
        arrivals = run_on_cluster(tasks(), scheduler) if scheduler else run_locally(tasks(), min(jobs, len(due)))
        with closing(arrivals):
            for task, outcome in arrivals:
                store(running.pop(task), task, outcome)
                progress(finished := finished + 1, len(runs))
