import pytest

import ucbench
from ucbench.harness.archive import archive
from ucbench.harness.environment import environment
from ucbench.harness.folder import Folder
from ucbench.harness.plan import make_plan
from ucbench.harness.result import result_of, run_file
from ucbench.harness.single import run_once
from ucbench.harness.study import Study
from ucbench.plugin.outcome import Outcome


@ucbench.solver
def sampler(run, draws: int = 1, share: float = 0.5, bound: float = 0, fails: float = 0):
    run.evaluate(run.rng.random((draws, *run.problem.shape)) < share)
    run.report_bound(bound)
    if run.rng.random() < fails:
        raise RuntimeError("as planned")


@pytest.fixture(scope="session")
def study():
    """Fills a results folder in this process, which is far quicker than through workers."""

    def fill(path, cases, solvers, runs=8, seed=0):
        entries = [entry if isinstance(entry, str) else {"solver": sampler} | entry for entry in solvers]
        plan = make_plan(Study().extended(cases, entries, {"runs": runs, "seed": seed}), {})
        archive(plan, folder := Folder(path), None)
        for planned in plan.rows:
            for task in map(planned.task, planned.row.seeds()):
                try:
                    outcome = run_once(task, planned.plugin, isolated=False)
                except RuntimeError as error:
                    outcome = Outcome(error=str(error), environment=environment())
                folder.write_run(planned.row, run_file(task, result_of(task, outcome), outcome.environment))
        return path

    return fill
