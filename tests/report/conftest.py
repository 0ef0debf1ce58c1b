from itertools import chain

import numpy as np
import pytest

import ucbench
from tests.report.drawing import BLANK
from ucbench.evaluation.evaluator import Evaluator
from ucbench.harness import runner
from ucbench.harness.conduct import conduct
from ucbench.harness.environment import environment
from ucbench.harness.folder import Folder
from ucbench.harness.plan import make_plan
from ucbench.harness.single import run_once
from ucbench.harness.study import Study
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.outcome import Outcome
from ucbench.report.rendering import images
from ucbench.report.rendering.write import write_report


@ucbench.solver
def sampler(run, draws: int = 1, share: float = 0.5, bound: float = 0, fails: float = 0):
    run.evaluate(run.rng.random((draws, *run.shape)) < share)
    if bound:
        run.report_bound(bound)
    if run.rng.random() < fails:
        raise RuntimeError("as planned")


@pytest.fixture(autouse=True)
def figures_are_blank(monkeypatch):
    """Except within `drawing`, and in the fixtures of a whole module."""
    monkeypatch.setattr(images, "render", lambda drawings: [BLANK] * len(drawings))


@pytest.fixture
def report():
    """The Markdown report on some folders."""

    def make(*folders):
        return (ucbench.make_report(folders).folder / "report.md").read_text()

    return make


@pytest.fixture
def summarise():
    """The `Comparison` of a folder as with --no-report, for tests that read only its tables."""
    return lambda path: ucbench.Comparison(write_report(Folder(path), out=path, pages=False), path)


@pytest.fixture(scope="session")
def study():
    """Fills a results folder in this process, which is far quicker than through workers."""
    dispatch, dispatched = Evaluator.optimal_schedule, {}

    def dispatch_once(evaluator, commitment, seconds=np.inf, weight=None):
        """Many tests end on the same commitments of the suite's large cases, and each costs an LP."""
        key = evaluator._case.digest, np.asarray(commitment, bool).tobytes(), weight
        if key not in dispatched:
            dispatched[key] = dispatch(evaluator, commitment, seconds, weight)
        return dispatched[key]

    def fill(path, cases, solvers, runs=8, seed=0, **options):
        entries = [{"solver": sampler} | entry if isinstance(entry, dict) else entry for entry in solvers]
        plan = make_plan(Study().extended(cases, entries, {"runs": runs, "seed": seed} | options), {})
        plugins = {plugin.solver.name: plugin for _, plugin in plan.contenders}

        def run_here(queues, _):
            for task in chain(*queues):
                try:
                    yield task, run_once(task, plugins.get(task.solver) or find_plugin(task.solver), isolated=False)
                except RuntimeError as error:
                    yield task, Outcome(error=str(error), environment=environment())

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(runner, "run_locally", run_here)
            patch.setattr(Evaluator, "optimal_schedule", dispatch_once)
            conduct(plan, Folder(path), None, 1, None, False)
        return path

    return fill
