"""Budgets that do not bind, runs that the clock ended, and runs on several cores."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import ucbench
from tests.forging import edit

SMALL = ucbench.generate(4, 4)


@ucbench.solver
def spender(run, spend: int = 20, free: int = 0, bound: bool = False):
    on = np.ones(run.problem.shape)
    for _ in range(free):
        ucbench.check(run.problem, ucbench.dispatch(run.problem, on))
    if bound:
        run.report_bound(1)
    run.evaluate([on] * spend)


@ucbench.solver(deterministic=True, stops_itself=True)
def exact(run, stopped: bool = False):
    run.evaluate(np.ones(run.problem.shape), repair=False)
    if stopped:
        run.note("stopped at the time limit")


def line_of(text, solver):
    return next(line for line in text.splitlines() if line.startswith(f"| {solver} |"))


def test_rows_that_the_evaluation_budget_does_not_bind_are_told_apart(study, report, tmp_path):
    settings = {"fair": {}, "early": {"spend": 5}, "free": {"free": 30}, "prover": {"bound": True}}
    solvers = [{"solver": spender, "label": label, "settings": given} for label, given in settings.items()]
    markdown = report(study(tmp_path / "counted", [SMALL], solvers, runs=2, max_evals=20))
    assert [label for label in settings if "| open |" in line_of(markdown, label)] == ["free", "prover"]
    assert "runs ended well short of the evaluation budget" in markdown
    assert "30 schedules a run scored through" in markdown
    assert "it is open, since it reported a bound" in markdown
    assert "These are whole methods" in repr(ucbench.make_report(tmp_path / "counted"))
    timed = report(study(tmp_path / "timed", [SMALL], solvers, runs=1, time_limit=1000.0))
    assert "30 schedules a run" in timed


@pytest.mark.parametrize(
    ("solvers", "terms", "differences"),
    [
        (["random", "climb"], {"max_evals": 5}, None),
        (["lr", "priority-list"], {"time_limit": 0.05}, None),
        (["lr", "priority-list"], {"max_evals": 5}, "effort"),
        (["random", "pymoo-de"], {"max_evals": 5}, "information"),
        (["random", "milp"], {"max_evals": 5}, "information, repair and effort"),
    ],
)
def test_it_says_once_where_the_rows_are_whole_methods(study, report, tmp_path, solvers, terms, differences):
    said = re.findall(
        "These are whole methods.* they differ in (.*)\\.", report(study(tmp_path, [SMALL], solvers, 1, **terms))
    )
    assert said == ([differences] if differences else [])


def test_a_deterministic_solver_is_repeated_if_the_clock_ended_it(study, report, tmp_path):
    def fill():
        return study(tmp_path, [SMALL], [{"solver": exact, "grid": {"stopped": [False, True]}}], 4, time_limit=1000.0)

    def counts():
        return pd.read_csv(tmp_path / "summary.csv")[["runs", "planned_runs"]].to_numpy().tolist()

    assert "the clock ended 4 runs" in report(fill())
    assert counts() == [[1, 1], [4, 4]]
    assert pd.read_csv(tmp_path / "tables/intervals.csv").why_none.tolist() == ["deterministic", "all runs tie"]

    kept, last = (tmp_path / path for path in pd.read_csv(tmp_path / "runs.csv").schedule[-2:])
    content = kept.read_text()
    last.unlink()
    assert "not finished: 4 of 5" in report(tmp_path)
    report(fill())
    assert (counts(), kept.read_text()) == ([[1, 1], [4, 4]], content)


def test_a_lone_run_that_the_clock_ended_is_no_constant(study, report, tmp_path):
    markdown = report(study(tmp_path, [SMALL], [{"solver": exact, "settings": {"stopped": True}}, "lr"]))
    assert "is untested (a single run, which the clock ended)" in markdown


def test_a_run_on_several_cores_is_marked(study, report, tmp_path):
    study(tmp_path, [SMALL], [{"label": "one"}, {"label": "many", "settings": {"draws": 2}}], runs=2)

    def pretend(cpu_seconds):
        for file in tmp_path.glob("runs/*.json"):
            run = json.loads(file.read_text())
            edit(file, seconds=2.0, cpu_seconds=cpu_seconds if run["settings"] else 2.0)
        return report(tmp_path)

    assert "no run used more than one core" in pretend(2.1)
    markdown = pretend(7.0)
    assert "> More than one core was used by many: CPU time was up to 3.5 times wall time, in 2 runs" in markdown
    assert "2 runs used more than one core" in markdown
