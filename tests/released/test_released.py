"""Files that a release wrote. They must open in every later one, so they are never regenerated."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ucbench
from ucbench.harness.plan import make_plan
from ucbench.harness.study import read_study

FIRST = Path(__file__).with_name("0.1.0")
SECOND = Path(__file__).with_name("0.2.0")
THIRD = Path(__file__).with_name("0.3.0")


@pytest.mark.parametrize("case", ["case.json", "case.xlsx"])
def test_cases_and_schedules(case):
    assert ucbench.load_case(FIRST / case).digest == "4f769ce39ce7c3946191"
    for schedule in (FIRST / "schedule.csv", *FIRST.glob("results/runs/*.json")):
        assert ucbench.check(FIRST / case, schedule).cost == pytest.approx(15_123.3738)


@pytest.mark.parametrize("study", ["study.toml", "results/study.toml"])
def test_studies(study):
    rows = [planned.row for planned in make_plan(read_study(FIRST / study), {}).rows]
    assert [(row.settings, row.runs, row.budget.max_evals) for row in rows] == [({"batch": n}, 2, 50) for n in (5, 10)]


@pytest.mark.parametrize("case", ["case.json", "case.xlsx"])
def test_cases_with_a_ramp_rule(case):
    problem = ucbench.load_case(SECOND / case)
    assert (problem.ramp_rule, problem.digest) == ("running", "4c1a5dbb58987400ccd2")


@pytest.mark.parametrize("case", ["case.json", "case.xlsx", "recipe.toml"])
def test_cases_and_schedules_with_parts(case):
    problem = ucbench.load_case(THIRD / "parts" / case)
    assert problem.digest == "165b6204d8c82c4f4435"
    for schedule in ("schedule.json", "schedule.csv"):
        verdict = ucbench.check(problem, THIRD / "parts" / schedule)
        assert (verdict.feasible, verdict.cost) == (True, pytest.approx(12_077.7333))


def test_a_case_and_a_results_folder_with_scenarios(tmp_path):
    assert ucbench.load_case(THIRD / "scenarios/case.json").digest == "678192627fe7ccf61bbe"
    shutil.copytree(THIRD / "scenarios/results", tmp_path / "results")
    [run] = ucbench.make_report(tmp_path / "results").runs.itertuples()
    assert [run.cost, run.test_cost] == pytest.approx([23_142.8316, 23_339.8532])


@pytest.mark.parametrize("case", ["priced.json", "priced.xlsx", "priced.toml"])
def test_cases_with_emissions(case):
    assert ucbench.load_case(THIRD / "emissions" / case).digest == "4dac5bbae6501019e71e"


def test_a_front_file():
    schedules = json.loads((THIRD / "emissions/front.json").read_bytes())["schedules"]
    verdicts = [ucbench.check(THIRD / "emissions/case.json", schedule) for schedule in schedules]
    assert [verdict.cost for verdict in verdicts] == pytest.approx([15_775.5305, 22_533.5358, 22_585.2828])
    assert [verdict.emissions for verdict in verdicts] == pytest.approx([815.3162, 761.9922, 761.4068])


def test_a_study_and_a_results_folder_with_fronts(tmp_path):
    for study in ("study.toml", "results/study.toml"):
        assert read_study(THIRD / "emissions" / study).objective_count == 2
    shutil.copytree(THIRD / "emissions/results", tmp_path / "results")
    stored = pd.read_csv(THIRD / "emissions/results/fronts.csv")
    reopened = ucbench.make_report(tmp_path / "results").fronts
    assert reopened[["cost", "emissions"]].to_numpy() == pytest.approx(stored[["cost", "emissions"]].to_numpy())


def test_a_recipe_that_rounds_hours():
    assert ucbench.load_case(THIRD / "tables/case.toml").min_up.tolist() == [5, 3]


def test_recipes():
    assert ucbench.load_case(SECOND / "tables/case.toml").digest == "7914532b3ddae4468c81"
    verdict = ucbench.check(SECOND / "tables/case.toml", recipe=SECOND / "tables/plan.toml")
    assert verdict.cost == pytest.approx((120 + 200) * 60 + 20 * 70)


@pytest.mark.parametrize("study", ["study.toml", "results/study.toml"])
def test_studies_that_sweep_the_repair(study):
    rows = [(planned.row.solver, planned.row.repair) for planned in make_plan(read_study(SECOND / study), {}).rows]
    assert rows == [("random", "feasible"), ("random", "full"), ("milp", "own")]


@pytest.mark.parametrize("release", [FIRST, SECOND, THIRD], ids=lambda release: release.name)
def test_results_folder(release, tmp_path):
    shutil.copytree(release / "results", tmp_path / "results")
    stored, columns = pd.read_csv(release / "results/runs.csv"), ["solver", "run", "seed", "status", "schedule"]
    columns += ["repair"] * ("repair" in stored)
    reopened = ucbench.make_report(tmp_path / "results").runs
    assert reopened[columns].to_numpy().tolist() == stored[columns].to_numpy().tolist()
    assert reopened.cost.tolist() == pytest.approx(stored.cost.tolist())
    assert reopened.track.tolist() == (stored.track.tolist() if "track" in stored else ["unrecorded"] * len(stored))
