"""Repair as part of the experiment."""

import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ucbench
from tests.report.drawing import drawing
from ucbench.report.figures import costs, repair

LEVELS = ["none", "feasible", "full"]
SMALL = ucbench.generate(4, 4)


@ucbench.solver
def all_on(run):
    run.submit(np.ones(run.problem.shape))


@ucbench.solver(unsupported="ramps")
def no_ramps(run):
    run.submit(np.ones(run.problem.shape))


@ucbench.solver
def idle(run):
    pass


def rows(folder):
    return pd.read_csv(folder / "summary.csv")[["solver", "repair", "runs"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def sweep(study, tmp_path_factory):
    solvers = [{"label": "dense", "settings": {"draws": 30, "share": 0.999}}, {"label": "once"}, "random", all_on]
    folder = tmp_path_factory.mktemp("sweep")
    with drawing(costs, repair):
        return ucbench.make_report(study(folder, ["kazarlis10"], solvers, repair=LEVELS, max_evals=30))


class TestSweep:
    def test_a_solver_that_never_asks_is_one_row_and_runs_once(self, sweep):
        searches = [[name, level, 8] for name in ("dense", "once", "random") for level in LEVELS]
        assert rows(sweep.folder) == [*searches, ["all_on", "own", 1]]  # its eight runs are identical
        assert len(list(sweep.folder.glob("runs/*.json"))) == len(sweep.runs) == 80
        for frame in (sweep.runs, sweep.summary.drop(columns="ignores_seed")):
            assert list(frame.columns[-3:]) == ["cpu_seconds", "repair", "track"]

    def test_each_level_gets_its_own_verdict(self, sweep):
        for text in (repr(sweep), (sweep.folder / "report.md").read_text(), (sweep.folder / "table.tex").read_text()):
            assert "Best on kazarlis10 with repair none: dense," in text
            assert "Best on kazarlis10 with repair feasible: random," in text
            assert "Best on kazarlis10: " not in text

    def test_the_grid_holds_each_average_under_its_level(self, sweep):
        markdown = (sweep.folder / "report.md").read_text()
        average = sweep.summary.set_index(["solver", "repair"]).average
        assert markdown.index("| Solver | Track | Repair none | Repair feasible | Repair full | Repair own |") < 200
        assert (
            f"| commitments | – (0/8) | {average['random', 'feasible']:,.2f} | {average['random', 'full']:,.2f} |  |"
            in markdown
        )
        assert f"| all_on | commitments |  |  |  | {average['all_on', 'own']:,.2f} |" in markdown
        assert "none: 8 of 8 failed" in (sweep.folder / "figures/1-kazarlis10-repair.svg").read_text()
        assert "random (feasible)" in (sweep.folder / "figures/1-kazarlis10-costs.svg").read_text()

    def test_gains_are_over_random_at_the_same_level(self, sweep):
        _, none, feasible, _ = (sweep.folder / "report.md").read_text().split("\nWith repair ")
        assert none.startswith("none, random found no schedule in 8 runs")
        assert re.search("dense found one in 8 of 8 runs; the test favours dense sig", none)
        assert "once found none either" in none
        average = sweep.summary.query("repair == 'feasible'").set_index("solver").average
        loss = average.dense - average.random
        said = f"dense loses {loss:,.2f} ({100 * loss / average.random:.2g}%) to random"
        assert re.search(f"{re.escape(said)}.*; the test favours random significantly", feasible)
        assert "all_on" not in none + feasible

    def test_no_test_changes_both_search_and_level(self, sweep):
        pairs = pd.read_csv(sweep.folder / "tables/pairwise.csv").query(
            "first_repair != 'own' and second_repair != 'own'"
        )
        kinds = Counter(zip(pairs["first"] == pairs.second, pairs.first_repair == pairs.second_repair, strict=True))
        assert kinds == {(False, True): 9, (True, False): 9}


def test_a_gain_over_random_without_a_sweep(study, report, tmp_path):
    markdown = report(study(tmp_path, ["kazarlis20"], ["random", "ga"], runs=5, max_evals=300, repair="feasible"))
    random, rival = pd.read_csv(tmp_path / "summary.csv").average
    assert re.search(rf"ga gains {random - rival:,.2f} \S+ over random; the test favours ga sig.*p = 0.008", markdown)
    assert "whole methods" not in markdown
    assert "Search against repair" not in markdown


def test_another_level_adds_rows_and_supersedes_nothing(study, report, tmp_path):
    for level in ("full", "none"):
        study(tmp_path, [SMALL], [{}, all_on, idle], runs=2, repair=level)
    assert "Left out" not in report(tmp_path)
    assert rows(tmp_path) == [["sampler", "full", 2], ["all_on", "own", 1], ["idle", "own", 2], ["sampler", "none", 2]]
    assert len(list(tmp_path.glob("runs/*.json"))) == 8


def test_a_crash_does_not_show_that_a_solver_has_its_own_handling(study, report, tmp_path):
    report(study(tmp_path, [SMALL], [{"settings": {"fails": 1}}], runs=1, repair=["none", "full"]))
    assert rows(tmp_path) == [["sampler", "none", 1], ["sampler", "full", 1]]


def test_ranks_are_by_level_and_an_unsupported_row_is_not_split(study, report, tmp_path):
    cases = [SMALL, ucbench.generate(5, 4, ramps=True)]
    markdown = report(study(tmp_path, cases, [{"grid": {"draws": [1, 9]}}, no_ramps], runs=1, repair=["none", "full"]))
    assert [row for row in rows(tmp_path) if row[0] == "no_ramps"] == [["no_ramps", "own", 1]] * 2
    assert "Standings on 2 cases with repair none" in markdown
    ranks = pd.read_csv(tmp_path / "tables/ranks.csv")
    assert ranks.groupby(["case", "repair"])["rank"].sum().tolist() == [1 + 2] * 4
    for table in ("intervals", "sweeps"):
        assert {"none", "full"} <= set(pd.read_csv(tmp_path / f"tables/{table}.csv").repair)


@pytest.mark.parametrize(("settings", "tested"), [(6, 6), (16, 1)])
def test_many_rows_never_cost_a_level_its_place(study, report, tmp_path, settings, tested):
    solvers = [{"grid": {"draws": list(range(1, settings + 1))}}, "random"]
    markdown = report(study(tmp_path, [SMALL], solvers, runs=1, repair=LEVELS, max_evals=16))
    pairs = pd.read_csv(tmp_path / "tables/pairwise.csv").query("first_repair == second_repair")
    assert pairs.first_repair.value_counts().to_dict() == dict.fromkeys(LEVELS, tested * (tested + 1) // 2)
    grid = markdown.split("## Every row in full")[0]
    assert grid.count("\n| sampler") == settings


def test_runs_of_the_first_release_count_as_full_and_claim_no_cpu_time(report, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "released/0.1.0/results", tmp_path / "old")
    markdown = report(folder)
    runs = pd.read_csv(folder / "runs.csv")
    assert (runs.repair.tolist(), runs.cpu_seconds.count()) == (["full"] * 4, 0)
    assert "CPU time was not recorded" in markdown
