"""A run's track is what its solver was seen to use."""

import copy
import dataclasses
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import ucbench
from tests.support import built_in_solvers, fig1_commitment, solve_here
from ucbench.plugin.tracks import joint_track

ON = fig1_commitment()
AT_HAND = ucbench.load_case("kazarlis10")


def middle(objective):
    return objective((objective.lower + objective.upper) / 2)


def track_of(use):
    def solve(run):
        use(run)

    result = solve_here("kazarlis10", ucbench.solver(solve))
    assert bool(result.why_open) == (result.track == "open")
    return result.track


@pytest.mark.parametrize(
    ("use", "track"),
    [
        (lambda run: (run.shape, run.rng, run.time_left, run.repair, run.best_cost, run.note("hello")), "none"),
        (lambda run: run.evaluate(np.zeros(run.shape)), "commitments"),
        (lambda run: (run.evaluate(np.zeros(run.problem.shape)), run.best_commitment, run.charge(0)), "commitments"),
        (lambda run: (isinstance(run.problem, dict), run.evaluate(ON)), "commitments"),
        (lambda run: (verdict := run.submit(ON), verdict.cost, verdict.feasible), "commitments"),
        *((lambda run, e=e: middle(run.objective(e)), e) for e in ("keys", "sigmoid", "cycles", "prices")),
        (lambda run: (run.shape, middle(run.objective()), middle(run.objective()), run.best_cost), "keys"),
    ],
)
def test_black_boxes(use, track):
    assert track_of(use) == track


@pytest.mark.parametrize(
    "use",
    [
        lambda run: run.problem.demand,
        lambda run: run.problem.name,
        lambda run: vars(run.problem),
        lambda run: copy.copy(run.problem),
        lambda run: copy.deepcopy(run.problem),
        lambda run: pickle.dumps(run.problem),
        lambda run: dataclasses.replace(run.problem, name="mine"),
        lambda run: ucbench.Relaxation(run.problem),
        lambda run: ucbench.dispatch(run.problem, ON),
        lambda run: ucbench.load_case("kazarlis10"),
        lambda run: ucbench.load_case("kazarlis20"),
        lambda run: ucbench.generate(3, 3),
        lambda run: ucbench.check(AT_HAND, ON),
        lambda run: ucbench.dispatch(AT_HAND, ON),
        lambda run: ucbench.solve(AT_HAND, "no-search", isolated=False),
        lambda run: subprocess.run([sys.executable, "-c", "import ucbench; ucbench.load_case('kazarlis20')"]),
        lambda run: run.charge(1),
        lambda run: run.report_bound(1),
        lambda run: run.submit(ON, 100 * ON),
        lambda run: run.submit(ON).fuel,
        lambda run: run.submit(~ON).violations,
        lambda run: (run.objective("keys"), run.objective("prices")),
        lambda run: (run.objective("prices"), run.evaluate(ON)),
        lambda run: (middle(run.objective("prices")), run.best_commitment),
    ],
)
def test_anything_more_is_open(use):
    assert track_of(use) == "open"


def test_the_watched_problem_and_verdict_are_the_real_ones():
    seen = []
    solve_here("kazarlis10", ucbench.solver(lambda run: seen.extend([run.submit(ON), run.problem])))
    verdict, problem = seen
    assert isinstance(problem, ucbench.Problem)
    assert pickle.loads(pickle.dumps(problem)).digest == problem.digest == ucbench.load_case("kazarlis10").digest
    assert type(problem) is ucbench.Problem
    assert pickle.loads(pickle.dumps(verdict)).fuel.sum() + verdict.startup.sum() == pytest.approx(563_937.69)


def test_the_built_in_solvers():
    problem = ucbench.generate(4, 6)
    tracks = {name: solve_here(problem, name, max_evals=60, time_limit=5).track for name in built_in_solvers()}
    assert tracks == dict.fromkeys(tracks, "open") | {
        **dict.fromkeys(["ga", "ep", "random", "climb", "no-search"], "commitments"),
        **dict.fromkeys(["pymoo-ga", "pymoo-brkga", "pymoo-de", "pymoo-pso"], "keys"),
        "pymoo-cmaes": "prices",
    }


def test_the_rescue_keeps_a_search_on_its_encoding():
    from ucbench_solvers.shared.rescue import with_rescue

    assert track_of(lambda run: list(with_rescue(run, iter([0.0]), run.objective("cycles")))) == "cycles"


SLY = """
@ucbench.solver
def sly(run, way: str = "none"):
    run.evaluate(np.zeros(run.shape))
    if way == "dies":
        run.problem.demand
        os._exit(1)
    if way == "forks":
        if not (child := os.fork()):
            run.problem.demand
            os._exit(0)
        os.waitpid(child, 0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_no_detour_hides_a_reading(plugin):
    options = {"solvers": plugin(SLY), "runs": 2, "jobs": 1}
    runs = ucbench.compare("kazarlis10", settings={"sly.way": ["none", "dies", "forks"]}, **options).runs
    assert runs.track.tolist() == ["commitments"] * 2 + ["open"] * 4
    on_import = plugin('KNOWN = ucbench.load_case("kazarlis20").demand' + SLY)
    assert ucbench.solve("kazarlis10", on_import).why_open == "loaded a case by itself"


def test_a_problem_that_a_library_keeps_for_a_later_run_opens_that_run(monkeypatch):
    monkeypatch.setattr(np, "kept", [], raising=False)
    assert track_of(lambda run: np.kept.append(run.problem)) == "none"
    assert track_of(lambda run: np.kept[0].demand) == "open"


@pytest.mark.parametrize(
    "parts",
    [{"ramps": True, "renewables": True}, {"storage": 1, "buses": 3}, {"scenarios": 2, "error": "5%", "ramps": True}],
)
@pytest.mark.parametrize("encoding", [None, "prices"])
def test_what_the_evaluator_derives_from_a_case_opens_no_run(parts, encoding):
    problem = ucbench.generate(4, 4, **parts)
    assert solve_here(problem, "random", settings={"encoding": encoding}, max_evals=5).why_open == ""


@pytest.mark.parametrize(
    ("tracks", "joint"),
    [
        ([], "none"),
        (["none", "keys", "keys"], "keys"),
        (["keys", "prices"], "open"),
        (["keys", "unrecorded"], "unrecorded"),
        (["open", "unrecorded"], "open"),
    ],
)
def test_a_row_is_on_the_track_of_all_its_runs(tracks, joint):
    assert joint_track(tracks) == joint
