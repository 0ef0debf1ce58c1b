"""Runs with two objectives: their fronts against brute force, the harness, and the report."""

import importlib
import json
import sys

import moocore
import numpy as np
import pandas as pd
import pytest

import ucbench
from tests import oracle
from tests.forging import edit
from tests.support import CLEAN_AND_DIRTY, emission_case, solve_here
from ucbench.evaluation.evaluator import Evaluator
from ucbench.loading.names import expand
from ucbench.plugin.discovery import find_plugin, installed, is_built_in
from ucbench.problem.front import MOST_POINTS, FrontBound, are_refuted, best_points
from ucbench.records.fronts import find_front, record_front
from ucbench.report.data.yardstick import Yardstick, median_front
from ucbench_solvers.pymoo import minimize

SLOW = pytest.mark.slow
TWO = {"objectives": "cost,emissions"}
SMALL = ucbench.generate(6, 8, 1, renewables=True, emissions=True)
FRONT_SOLVERS = ["frontier", "nsga2", "pymoo-moead", "pymoo-nsga2", "pymoo-sms-emoa", "random"]


def front_of(case, solver, **options):
    return solve_here(case, solver, **TWO, **options)


@pytest.mark.parametrize("seed", range(20))
def test_the_best_points_are_the_non_dominated_ones_and_thinning_keeps_most_of_their_area(seed):
    rng = np.random.default_rng(seed)
    cost = np.append(rng.random(300), rng.normal(0.5, 1e-4, 300)).round(6)
    points = np.column_stack([cost, (1 - cost) ** 3 + rng.choice([0, 0, 0.01], 600)])
    whole, thinned = points[best_points(points)], points[best_points(points, 50)]
    assert whole.tolist() == sorted(moocore.filter_dominated(points).tolist())
    assert (len(thinned), thinned[[0, -1]].tolist()) == (50, whole[[0, -1]].tolist())
    assert moocore.hypervolume(thinned, ref=1) > 0.985 * moocore.hypervolume(whole, ref=1)


def test_the_yardstick_on_a_straight_front():
    """The line from (0, 1) to (1, 0) dominates 1.21 - 0.5 up to the reference point, and its middle 0.36."""
    ends = np.array([[100.0, 30], [300, 10]])
    yardstick = Yardstick(ends, [FrontBound(100, 0), FrontBound(400, 10), FrontBound(1e9 * 10, 1e9)])
    assert yardstick.gap(ends) == pytest.approx(100 * (1 - 0.21 / 0.71), abs=0.01)
    assert yardstick.gap(np.array([[200.0, 20]])) == pytest.approx(100 * (1 - 0.36 / 0.71), abs=0.01)
    assert yardstick.igd_plus(np.array([[200.0, 20]])) == pytest.approx(0.5)
    assert (Yardstick(ends, [FrontBound(100, 0)]).outer, Yardstick(ends, []).gap(ends)) == (None, 0)
    assert median_front([ends, ends + 1, ends + 5]).tolist() == (ends + 1).tolist()


@pytest.mark.parametrize("kind", ["plain", "ramps", "parts"])
def test_a_weight_gives_the_cheapest_outputs_at_its_price_and_the_referee_agrees(kind):
    feasible = 0
    for seed in range(40 if kind == "plain" else 10):
        data, rng = emission_case(seed, 4, 4, kind), np.random.default_rng(seed)
        problem, weights = ucbench.load_case(data), np.array([0, 0.25, 0.5, 1, 0.75])
        evaluator = Evaluator(problem)
        scores = evaluator.evaluate_front(rng.random((5, 4, 4)) < 0.6, weights, True, True)
        for weight, cost, tonnes, violation, on in zip(weights, *scores, strict=True):
            verdict = ucbench.check(problem, evaluator.schedule(on, weight), tolerance=1e-6)
            assert verdict.feasible == (violation == 0), seed
            if verdict.feasible:
                feasible += 1
                assert [cost, tonnes] == pytest.approx([verdict.cost, verdict.emissions], rel=1e-7, abs=1e-4), seed
            if verdict.feasible and weight == 0.5 and kind != "ramps":
                price = problem.tradeoff.exchange_rate
                least = oracle.commitment_cost(data | {"emission_price": price}, on.astype(int).tolist())
                assert cost + price * tonnes == pytest.approx(least, abs=1), seed
    assert feasible > 10


@pytest.mark.parametrize(
    ("kind", "seeds"),
    [
        ("plain", range(2)),
        pytest.param("plain", range(2, 25), marks=SLOW),
        pytest.param("ramps", range(25), marks=SLOW),
    ],
    ids=str,
)
def test_frontier_traces_the_front_of_brute_force_and_its_bounds_hold(kind, seeds):
    traced = 0
    for seed in seeds:
        data = emission_case(seed, 3, 2, kind)
        if oracle.optimum(data) == np.inf:
            continue
        front = front_of(data, "frontier").front
        traced += 1
        assert front.bounds
        extent = np.ptp(front.costs)
        assert oracle.optimum(data | {"emission_cap": front.emissions[-1] - 0.05}) == np.inf, seed
        for cap in np.linspace(front.emissions[-1] + 0.01, front.emissions[0] + 0.01, 5):
            least = oracle.optimum(data | {"emission_cap": cap})
            assert not are_refuted(front.bounds, np.array([[least + 0.5, cap + 0.01]])), seed
            # The front is kept as points, so the next one may lie a step away in either direction.
            near = front.emissions <= cap + np.ptp(front.emissions) / 50
            assert front.costs[near].min() <= least + extent / 50 + 0.5, seed
            assert front.costs[front.emissions <= cap].min() >= least - 0.5, seed
    assert traced >= len(seeds) / 3


def test_frontier_fills_a_straight_front_and_its_dent():
    """Dirty alone, then both, then Clean alone. No weight stops between the ends of the middle stretch."""
    front = front_of(CLEAN_AND_DIRTY, "frontier").front
    assert front.points[[0, -1]] == pytest.approx(np.array([[205, 100], [505, 23]]))
    middle = front.points[1:-1]
    assert len(middle) > 60
    assert middle[:, 0] == pytest.approx(240 + (95 - middle[:, 1]) * 3 / 0.8)
    assert 0 < Yardstick(front.points, front.bounds).gap(front.points) < 1.5


@pytest.mark.parametrize("name", [name for name, [entry, *_] in installed().items() if is_built_in(entry.module)])
def test_a_built_in_solver_gives_a_refereed_front_or_is_unsupported_with_the_reason(name):
    result = front_of(SMALL, name, max_evals=450)
    if name not in FRONT_SOLVERS:
        assert (result.status, result.note) == ("unsupported", "it has one objective, and this run has two")
        return
    front, again = result.front, front_of(SMALL, name, max_evals=450).front
    assert (result.status, result.uncounted, result.evaluations <= 450) == ("ok", 0, True)
    assert (np.diff(front.costs) > 0).all() and (np.diff(front.emissions) < 0).all() and len(front.costs) > 5
    assert (result.cost, again.points.tolist()) == (front.costs[0], front.points.tolist())
    for point, schedule in zip(front.points.tolist(), front.schedules, strict=True):
        verdict = ucbench.check(SMALL, schedule, tolerance=1e-6)
        assert [verdict.feasible, verdict.cost, verdict.emissions] == [True, *point]
    assert name == "random" or "needs --objectives" in solve_here(SMALL, name).note


@pytest.mark.parametrize("encoding", ["keys", "sigmoid", "cycles", "prices"])
def test_the_objective_has_one_more_coordinate_and_two_values(encoding):
    plain, seen = [], []
    solve_here(SMALL, ucbench.solver(lambda run: plain.append(run.objective(encoding).dimension)))

    @ucbench.solver
    def search(run):
        objective = run.objective(encoding)
        assert (objective.dimension, objective.lower[-1], objective.upper[-1]) == (plain[0] + 1, 0, 1)
        points = run.rng.uniform(objective.lower, objective.upper, (30, objective.dimension))
        seen.extend([*objective(points), objective(points[0])])
        assert objective(points[0] * np.nan).tolist() == objective(points[:2] * np.nan)[1].tolist() == [1e100] * 2

    result = front_of(SMALL, search, max_evals=34)
    assert (result.track, result.evaluations) == (encoding, 34)
    assert result.front.points == pytest.approx(np.array(seen)[best_points(np.array(seen))])


def test_the_weight_steers_one_commitment_along_its_curve():
    def sweep(run):
        costs, tonnes, violations, _ = run.evaluate_front(np.ones((900, *run.shape)), np.linspace(0, 1, 900), False)
        assert (np.diff(costs) > -1e-6).all() and (np.diff(tonnes) < 1e-6).all() and not violations.any()
        with pytest.raises(ucbench.InputError, match="a weight from 0 to 1"):
            run.evaluate_front(np.ones(run.shape), 1.5)

    front = front_of("kazarlis10-emissions", ucbench.solver(sweep)).front
    assert len(front.costs) == MOST_POINTS
    assert front.costs[0] == pytest.approx(ucbench.check("kazarlis10", np.ones((10, 24))).cost)


def test_a_plugin_of_one_objective_is_unsupported_and_a_front_needs_plain_curves():
    result = front_of(SMALL, ucbench.solver(lambda run: run.evaluate(np.ones(run.shape))))
    assert (result.status, "one objective" in result.note) == ("unsupported", True)
    for case, complaint in (("kazarlis10", "no emission curves"), (CLEAN_AND_DIRTY | {"emission_cap": 70}, "single")):
        with pytest.raises(ucbench.InputError, match=complaint):
            front_of(case, "random")
    with pytest.raises(ucbench.InputError, match="should be cost, or cost,emissions"):
        solve_here(SMALL, "random", objectives="cost,noise")


def test_false_bounds_are_dropped():
    def boasting(run):
        run.evaluate_front(np.ones(run.shape), 0.5)
        run.report_front_bound(1e9, 1)

    result = front_of(SMALL, ucbench.solver(boasting))
    assert (result.front.bounds, "refute its bounds" in result.note) == ((), True)


DIRECTIONS = np.linspace((0, 1), (1, 0), 12)
OF_PYMOO = {
    "nsga3.NSGA3": [DIRECTIONS],
    "unsga3.UNSGA3": [DIRECTIONS],
    "rnsga2.RNSGA2": [np.array([[1e5, 1e3]])],
    "moead.MOEAD": [DIRECTIONS, 4],
    "ctaea.CTAEA": [DIRECTIONS],
    "rvea.RVEA": [DIRECTIONS],
    "spea2.SPEA2": [12],
    "dnsga2.DNSGA2": [],
    "mopso_cd.MOPSO_CD": [12],
    "cmopso.CMOPSO": [12],
    "age.AGEMOEA": [12],
    "age2.AGEMOEA2": [12],
}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[SLOW] * name.startswith("age")) for name in OF_PYMOO])
def test_the_adapter_takes_pymoos_algorithms_of_several_objectives(name):
    module, kind = name.split(".")
    algorithm = getattr(pytest.importorskip(f"pymoo.algorithms.moo.{module}"), kind)(*OF_PYMOO[name])
    result = front_of(SMALL, ucbench.solver(lambda run: minimize(run, algorithm)), max_evals=300)
    assert (result.status, result.evaluations, result.track) == ("ok", 300, "keys")


def test_but_none_of_one():
    algorithm = importlib.import_module("pymoo.algorithms.soo.nonconvex.de").DE()
    assert front_of(SMALL, ucbench.solver(lambda run: minimize(run, algorithm))).status == "unsupported"


def test_a_program_gets_two_values_a_point(tmp_path):
    (program := tmp_path / "mine.py").write_text("""
import os, struct
requests, replies = open(os.environ["UCBENCH_REQUESTS"], "wb"), open(os.environ["UCBENCH_REPLIES"], "rb")
def ask(code, *values):
    requests.write(struct.pack(f"<{len(values) + 2}d", code, len(values), *values)); requests.flush()
    count = int(*struct.unpack("<d", replies.read(8)))
    return struct.unpack(f"<{count}d", replies.read(8 * count))
ask(1, 1)
assert (ask(2, *b"objectives"), ask(2, *b"dimension")) == ((2,), (3,))
assert ask(3, 1, 0, 0, 0, 1, 1) == (205, 100, 505, 23)
assert ask(13, 0, 1, 1, 0) == (240, 95, 0, 1, 1)
""")
    result = ucbench.solve(CLEAN_AND_DIRTY, f"exec:{sys.executable} {program}", **TWO)
    assert (result.status, result.front.points.tolist()) == ("ok", [[205, 100], [240, 95], [505, 23]]), result.output


def test_a_run_that_fails_keeps_its_front(plugin):
    file = plugin("""
        @ucbench.solver
        def fails(run, how: str):
            run.evaluate_front(np.ones((3, *run.shape)), [0, 0.5, 1])
            if how == "hangs":
                time.sleep(99)
            objective = run.objective()
            float(objective(objective.upper))
    """)
    hung, crashed = (ucbench.solve(SMALL, file, settings={"how": how}, time_limit=0.3, **TWO) for how in ("hangs", "x"))
    assert [(one.status, len(one.front.costs) >= 3) for one in (hung, crashed)] == [
        ("timeout", True),
        ("crashed", True),
    ]
    assert "two values a point" in crashed.note
    divides = plugin("@ucbench.solver\ndef f(run):\n    run.objective()(run.objective().upper), 1 / 0", "divides.py")
    assert ucbench.solve(SMALL, divides, **TWO).note == "ZeroDivisionError: division by zero"


def test_solve_writes_schedule_files(cli, tmp_path):
    options = "--objectives", "cost,emissions", "--solver", "random", "--max-evals", 300
    assert "Gap in hypervolume" in cli("solve", "kazarlis10-emissions", *options, "--out", "front.json").stdout
    schedules = json.loads((tmp_path / "front.json").read_text())["schedules"]
    assert len(schedules) > 10
    for schedule in schedules:
        verdict = ucbench.check("kazarlis10-emissions", schedule)
        assert (verdict.feasible, verdict.cost, verdict.emissions) == (True, schedule["cost"], schedule["emissions"])
    assert "written as .json" in cli("solve", "kazarlis10-emissions", *options, "--out", "front.csv").stderr


def test_a_study_ranks_by_hypervolume_resumes_and_believes_only_the_referee(tmp_path):
    out, terms = tmp_path / "results", {"runs": 4, "max_evals": 600}
    ucbench.compare(SMALL, "random", out=out, report=False, **terms)
    first = ucbench.compare(SMALL, ["random", "nsga2", "ga"], out=out, **terms, **TWO)
    said = " ".join(repr(first).split())
    assert "short of the best front of this comparison" in said and "it has one objective" in said
    assert "1-generated-6x8-1-fronts.svg" in {file.name for file in out.glob("figures/*")}
    fronts, runs = (
        pd.read_csv(out / "fronts.csv"),
        first.runs.query("objectives == 2 and status == 'ok'", engine="python"),
    )
    assert (len(first.runs), len(pd.read_csv(out / "runs.csv"))) == (9, 4 + 9)
    points = fronts[["cost", "emissions"]].to_numpy()
    best = moocore.filter_dominated(points)
    ideal, extent = best.min(axis=0), np.ptp(best, axis=0)
    for run in runs.itertuples():
        own = points[(fronts.solver == run.solver) & (fronts.seed == run.seed)]
        ours, whole = (moocore.hypervolume((one - ideal) / extent, ref=1.1) for one in (own, best))
        assert (run.front_size, run.hypervolume_gap_percent) == (len(own), pytest.approx(100 * (1 - ours / whole)))

    altered, damaged = (out / path for path in runs.schedule[:2])
    edit(altered, front=[[1, 1]])
    edit(damaged, front_schedules="AAAA")
    untouched = {file: file.stat().st_mtime_ns for file in out.glob("runs/*") if file != damaged}
    again = ucbench.compare(study=out / "study.toml", out=out, report=False)
    assert again.fronts.equals(first.fronts)
    assert untouched == {file: file.stat().st_mtime_ns for file in untouched}


@pytest.mark.parametrize("name", expand("kazarlis*-emissions"))
def test_each_record_is_a_refereed_front_within_its_bounds(name):
    problem = ucbench.load_case(name)
    record = find_front(problem)
    assert Yardstick(record.points, record.bounds).gap(record.points) < (0.2 if problem.shape[0] == 10 else 1)
    front = record_front(problem, record)
    assert front.points == pytest.approx(record.points, rel=1e-9)
    assert all(ucbench.check(problem, one, tolerance=1e-6).feasible for one in front.schedules[::10])
    assert not are_refuted(record.bounds, record.points)


def test_the_record_of_ten_units_has_the_points_that_were_proved_elsewhere():
    record = find_front(ucbench.load_case("kazarlis10-emissions"))
    proved = [(563_937.69, 26_990.64), (568_389.78, 23_721.82), (583_846.10, 19_207.70), (635_611.13, 14_310.48)]
    assert not are_refuted(record.bounds, np.array(proved))
    for price, least in ((0, 563_937.69), (2, 615_833.41), (5, 679_884.61), (20, 921_820.76)):
        assert (record.points @ (1, price)).min() == pytest.approx(least, rel=5e-5)
    assert record.points[-1, 1] == pytest.approx(12_860.58, abs=0.02)


def test_the_solvers_of_fronts_pass_the_checks_of_a_plugin():
    from ucbench.harness.conformance import examine

    findings = list(examine(find_plugin("nsga2"), {}))
    assert [finding for finding in findings if finding.verdict in ("fail", "warn")] == []
    assert sum(finding.verdict == "pass" for finding in findings) >= 6
