import hashlib
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ucbench
from tests.forging import edit
from tests.report.drawing import drawing
from ucbench.harness.environment import environment
from ucbench.harness.field import stored_field, why_no_field
from ucbench.harness.folder import open_folder
from ucbench.harness.plan import make_plan
from ucbench.harness.study import Study, read_study
from ucbench.harness.suites import find_suite, with_suite
from ucbench.loading.names import expand
from ucbench.plugin.budget import Budget
from ucbench.report.blocks import Figure, walk
from ucbench.report.data.systems import fleets
from ucbench.report.results import Results
from ucbench.report.sections.document import document

CORE = find_suite("core")
CASES = expand("core-1/*")


def stored_on(track):
    return {member.solver for member in stored_field(CORE).members if member.track == track} | {"no-search"}


def plain(text):
    return " ".join(text.replace("\\", "").split())


def test_the_core_suite_is_frozen():
    digests = " ".join(ucbench.load_case(case).digest for case in CASES)
    assert hashlib.sha256(digests.encode()).hexdigest()[:16] == "0b55079de0a6cfbb"
    assert (CORE.name, CORE.terms) == ("core-1", "10 runs of 5,000 evaluations from the seed 0, with repair full")


def test_its_systems_are_independent_and_span_the_model():
    problems = list(map(ucbench.load_case, CASES))
    units, periods = zip(*(problem.shape for problem in problems), strict=True)
    assert fleets(problems) == len(problems) >= 12
    assert (min(units), max(units), min(periods), max(periods)) == (20, 300, 24, 168)
    assert set().union(*(problem.features for problem in problems)) >= {"ramps", "piecewise_costs", "renewables"}
    assert any(((p.demand + p.reserve) > 0.95 * p.p_max.sum()).any() and not p.renewables for p in problems)


@pytest.mark.parametrize(
    ("given", "budget", "runs"),
    [
        ({}, Budget(None, 5000), 10),
        ({"time_limit": 2.0}, Budget(2.0, None), 10),
        ({"runs": 20}, Budget(None, 5000), 20),
    ],
)
def test_a_suite_supplies_what_is_left_open(given, budget, runs):
    study = with_suite(Study().extended(["kazarlis10"], ["ga"], given | {"suite": "core"}))
    assert (Budget(study.time_limit, study.max_evals), study.runs) == (budget, runs)
    assert (study.suite, study.cases, study.solvers[0].solver) == ("core-1", ["core-1/*", "kazarlis10"], "ga")


def test_the_other_suites():
    assert len(make_plan(Study(suite="classic"), {}).problems) == 8
    assert sum(len(expand(case)) for case in find_suite("pglib").study.cases) == 56
    with pytest.raises(ucbench.InputError, match="Did you mean 'classic'"):
        ucbench.compare(suite="clasic")


@ucbench.solver
def guess(run, encoding: ucbench.Encoding = "keys"):
    objective = run.objective(encoding)
    objective(run.rng.uniform(objective.lower, objective.upper))


@ucbench.solver(deterministic=True)
def all_off(run):
    run.evaluate(np.zeros(run.problem.shape))


@ucbench.solver(deterministic=True)
def reader(run, from_units: int = 0):
    """It reads the case only if that is large enough."""
    on = np.zeros(run.shape)
    if run.shape[0] >= from_units:
        on[run.problem.priority[0]] = 1
    run.evaluate(on)


@pytest.fixture(scope="module")
def mine(tmp_path_factory, study):
    """A folder that held other work before a solver ran on the suite."""
    path = study(tmp_path_factory.mktemp("mine"), ["kazarlis10"], ["priority-list"])
    return study(path, [], [{"label": "mine", "settings": {"draws": 3}}], runs=10, suite="core")


def test_a_solver_is_ranked_among_the_stored_runs_of_its_track(mine, report):
    text = report(mine)
    runs, summary = (pd.read_csv(mine / f"{name}.csv") for name in ("runs", "summary"))
    assert set(runs.solver) == {"mine", "priority-list"}
    stored = summary[summary.stored]
    assert (set(stored.solver), set(stored.case)) == (stored_on("commitments"), set(CASES))
    assert set(stored.track) == {"commitments"}
    assert set(stored[stored.solver != "no-search"].runs) == {10}
    assert stored.seconds.isna().all()

    gaps = summary.query("solver == 'mine'").gap_average_percent
    low, high = stats.ttest_1samp(gaps, 0).confidence_interval()
    last = len(stored_on("commitments"))  # the line has no place
    assert (
        f"On ucbench {ucbench.__version__}'s core-1, track commitments, mine has a mean gap of {gaps.mean():.2f}% "
        f"(95% interval {low:.2f} to {high:.2f}), and 0 of 120 runs failed. The data put it in place {last} of {last}. "
        "That gap is no better than not searching."
    ) in plain(text)
    assert text.index("| mine |") < text.index("## Other work in this folder") < text.index("| priority-list |")
    assert "The terms of" not in text
    assert "Friedman test on 12 systems" in text
    assert re.search(r"\+/=/\$-\$( & \d+/\d+/\d+){5} ", (mine / "paper/wilcoxon.tex").read_text())
    assert "We compared mine with" in (mine / "paper/method.tex").read_text()
    pairs = pd.read_csv(mine / "tables/pairwise.csv").query("first == 'mine' and second == 'ga'")
    assert (len(pairs), pairs.holm_p.max() < 0.05) == (len(CASES), True)
    assert len(list(mine.glob("tables/*-schedule-*.csv"))) == len(CASES) + 1
    assert pd.read_csv(mine / "tables/standings.csv").set_index("solver").low["mine"] == pytest.approx(low)


def test_the_folders_study_is_the_suite_again(mine):
    again = read_study(mine / "study.toml")
    plan = make_plan(again.model_copy(update={"solvers": []}), {})
    assert (plan.study.suite, [problem.name for problem in plan.problems]) == ("core-1", CASES)
    assert {planned.row.budget for planned in plan.rows} == {CORE.budget}


def test_stored_runs_are_never_set_against_time(mine):
    folder = open_folder(mine)
    blocks = walk([document(Results([(folder, folder.manifests()[-1:])]))])
    [mean] = [b for b in blocks if isinstance(b, Figure) and b.name.endswith(("convergence", "targets"))]
    drawn = mean.draw()
    assert [axes.get_xlabel() for axes in drawn.axes] == ["Evaluations"]
    assert len(drawn.axes[0].lines) == len(stored_on("commitments") - {"no-search"}) + 1


def test_another_level_of_repair_is_a_reason_for_no_stored_runs():
    reason = why_no_field(CORE, "commitments", CORE.budget, "feasible", stored_field(CORE).revision)
    assert reason == "they had repair full, and these runs feasible"


def test_each_track_has_its_own_table_and_the_line(study, tmp_path):
    solvers = [{"solver": guess, "grid": {"encoding": ["keys", "prices"]}}]
    with drawing():
        comparison = ucbench.make_report(study(tmp_path, [], solvers, runs=1, suite="core"))
    for table, track in zip(comparison._tables(), ["keys", "prices"], strict=True):
        names = {row[0].removesuffix(f" ({track})") for row in table.groups[""]}
        assert names == stored_on(track) | {f"guess[encoding={track}]"}
        assert "Those of guess" in table.caveats[0]
    assert not comparison.summary.duplicated(["case", "solver", "repair"]).any()
    assert len(comparison.runs) == 24


def test_without_a_solver_it_shows_every_stored_field(study, summarise, tmp_path):
    tables = summarise(study(tmp_path, [], [], runs=10, suite="core"))._tables()
    assert [re.search(r"track (\w+)", table.title)[1] for table in tables] == ["commitments", "keys", "prices"]
    assert all(["no-search", "to beat", "1.16"] in [row[:3] for row in table.groups[""]] for table in tables)


def test_a_clean_sweep_is_no_draw(study, summarise, tmp_path):
    [table] = summarise(study(tmp_path, [], [all_off], runs=10, suite="core"))._tables()
    duels = {row[0]: row[-1] for row in table.groups[""]}
    assert (duels["ga"], duels["no-search"]) == ("0/0/12", "0/12/0")


def test_failed_runs_are_cited_and_cost_the_place(study, summarise, tmp_path):
    comparison = summarise(study(tmp_path, [], [{"settings": {"share": 0, "fails": 0.5}}], runs=10, suite="core"))
    failed = (comparison.runs.status == "crashed").sum()
    assert f"in the {120 - failed} runs that succeeded; {failed} of 120 runs failed, so it has no place." in plain(
        repr(comparison)
    )
    assert set(comparison.runs.track) == {"commitments"}


@pytest.mark.parametrize(
    ("solver", "terms", "track", "reason"),
    [
        ({}, {}, "commitments", "they had a budget of 5,000 evaluations, and these runs 3 evaluations"),
        ({"solver": guess, "settings": {"encoding": "cycles"}}, {}, "cycles", "there are none on the track cycles"),
        ({}, {"repair": "feasible"}, "commitments", "they had a budget"),
    ],
)
def test_where_none_are_stored_the_controls_run_beside_it(solver, terms, track, reason, study, report, tmp_path):
    text = report(study(tmp_path, [], [solver | {"label": "climb"}], runs=1, suite="core", max_evals=3, **terms))
    assert f"No stored runs stand beside these: {reason}" in text
    assert "| untested |" in text
    summary = pd.read_csv(tmp_path / "summary.csv")
    controls = ["random (cycles)", "climb (cycles)"] if track == "cycles" else ["random", "climb (built in)"]
    assert summary.groupby("solver").track.first().to_dict() == {
        **dict.fromkeys(["climb", *controls], track),
        "no-search": "commitments",
    }
    assert (summary.stored.any(), set(summary.repair)) == (False, {terms.get("repair", "full")})


@pytest.mark.parametrize("from_units", [0, 300], ids=["seen at once", "seen on the last case"])
def test_an_open_solver_competes_by_time(from_units, study, tmp_path, monkeypatch, caplog):
    quick = Study(time_limit=0.2, solvers=["priority-list"])
    monkeypatch.setattr(type(CORE), "open_terms", quick)
    solvers = [{"solver": reader, "settings": {"from_units": from_units}}]
    with drawing():
        comparison = ucbench.make_report(study(tmp_path, [], solvers, runs=1, suite="core"))
    assert "reader read problem.priority, so it competes by time" in caplog.text
    [table] = comparison._tables()
    assert table.title == "core-1, track open: 0.2 s a run, repair full"
    assert {row[0]: row[1] for row in table.groups[""]} == {"reader": "yours", "priority-list": "baseline"}
    assert (set(comparison.summary.budget), comparison.summary.stored.any()) == ({"0.2 s"}, False)

    made = set(tmp_path.glob("runs/*"))
    assert len(made) == (36 if from_units else 24)
    assert set(study(tmp_path, [], solvers, runs=1, suite="core").glob("runs/*")) == made


def rewrite_runs(folder, **changes):
    for file in folder.glob("runs/*.json"):
        edit(file, **changes)
    return folder


def test_stored_runs_are_tied_to_the_scoring_and_not_to_the_version(study, summarise, report, tmp_path, monkeypatch):
    monkeypatch.setattr("ucbench.harness.plan.__version__", "9.9")
    monkeypatch.setitem(environment()["versions"], "ucbench", "9.9")
    study(tmp_path, [], [all_off], runs=10, suite="core")
    assert summarise(rewrite_runs(tmp_path)).summary.stored.any()
    assert "scored schedules otherwise" in report(rewrite_runs(tmp_path, revision=99))
    assert not pd.read_csv(tmp_path / "summary.csv").stored.any()


def test_runs_stored_without_a_track_say_so_and_get_no_place(study, summarise, tmp_path):
    study(tmp_path, [], [all_off, {}], runs=1, suite="core")
    comparison = summarise(rewrite_runs(tmp_path, without=("track", "revision")))
    assert set(comparison.runs.track) == set(comparison.summary.track) == {"unrecorded"}
    [table] = comparison._tables()
    assert "Place" not in table.header
    assert "stored without a track" in table.caveats[0]


def test_rows_on_another_budget_are_a_contest_of_their_own(study, summarise, tmp_path):
    study(tmp_path, [], [{"label": "mine"}], runs=1, suite="core")
    study(tmp_path, [], [{"label": "short"}], runs=1, suite="core", max_evals=2)
    latest, earlier = ({row[0] for row in table.groups[""]} for table in summarise(tmp_path)._tables())
    assert latest == {"short", "random", "climb", "no-search"}
    assert earlier == {"mine", "ga", "ep", "random (stored)", "climb (stored)", "no-search (stored)"}


def test_a_suite_without_tracks_opens_with_its_standings_and_says_if_it_is_unfinished(study, report, tmp_path):
    text = report(study(tmp_path, [], [{}, "priority-list"], runs=2, suite="classic", max_evals=1))
    assert "Standings on classic" in text[:200]
    assert text.index("These are whole methods") < text.index("\n## ")
    for file in tmp_path.glob("runs/*.json"):
        if "four-unit" not in file.read_text():
            file.unlink()
    text = report(tmp_path)
    assert "Standings on 2 cases" in text[:200]
    assert "The study is not finished: 6 of 24 runs" in text


@pytest.mark.slow
def test_one_command_against_the_field(cli, tmp_path):
    done = cli("compare", "--suite", "core", "--solver", "random", "--runs", "1")
    assert "core-1, track commitments, random has a mean gap" in plain(done.stdout)
    assert "Those of random differ" in plain(done.stdout)
    summary = pd.read_csv(tmp_path / "results/summary.csv").set_index("solver")
    assert summary.loc["random (stored)"].stored.all()
    [member] = [m for m in stored_field(CORE).members if (m.solver, m.track) == ("random", "commitments")]
    assert list(summary.loc["random"].best) == pytest.approx([member.runs[case][0].trace[-1][1] for case in CASES])
    assert "--suite core-1" in (tmp_path / "results/report.html").read_text()


@pytest.mark.slow
def test_one_command_against_the_baselines(cli, tmp_path):
    done = cli("compare", "--suite", "core", "--solver", "ucc-ga", "--runs", "1", "--time-limit", "0.3")
    assert "core-1, track open, ucc-ga has" in plain(done.stdout)
    runs = pd.read_csv(tmp_path / "results/runs.csv")
    assert (set(runs.solver), set(runs.track)) == ({"ucc-ga", "priority-list", "dive", "anneal"}, {"open"})
