import json
import subprocess
import sys

import pandas as pd
import pytest

import ucbench
from tests.support import case, unit
from ucbench.harness.plan import make_plan
from ucbench.harness.study import Study


def test_compare_without_arguments_prints_table_two_on_one_screen(cli, tmp_path):
    done = cli("compare", "--runs", 2, fresh=True)
    assert done.returncode == 0
    lines = done.stdout.splitlines()
    assert len(lines) <= 26  # which leaves room for the progress, and for where the report is
    assert max(map(len, lines)) <= 100
    measured, published = done.stdout.split("Published, not rerun")
    tracks = {line[:20].strip(): line[20:].split()[0] for line in measured.splitlines()[2:]}
    assert tracks == {
        **dict.fromkeys(["hpso", "hpso + shared repair", "lr", "milp"], "open"),
        **dict.fromkeys(["ga", "random"], "commitments"),
    }
    assert "564,772.3" in published
    assert "Runs finished" in done.stderr
    verdict, whole_methods = " ".join(published.split("\n\n")[-1].split()).split(". ")
    assert verdict.startswith("Best on kazarlis10: ")
    assert whole_methods.startswith("These are whole methods")
    rest = cli("compare", "--runs", 2, "--verbose", "--no-report").stdout
    assert all(said in rest for said in ("Pairwise tests", "hot-start rule", "With repair full, random averages"))

    runs = pd.read_csv(tmp_path / "results/runs.csv")
    fixed = "case, solver, run, seed, status, cost, lower_bound, evaluations, seconds, schedule"
    assert list(runs.columns[:10]) == fixed.split(", ")
    assert runs.solver.value_counts().to_dict() == dict.fromkeys(tracks, 2) | {"lr": 1, "milp": 1}
    assert set(runs.status) == {"ok"}
    for run in runs.itertuples():
        assert ucbench.check("kazarlis10", tmp_path / "results" / run.schedule).cost == pytest.approx(
            run.cost, abs=1e-6
        )
    assert pd.read_csv(tmp_path / "results/summary.csv").set_index("solver").best.round(2)["milp"] == 563_937.69


def test_a_sweep_of_repair_reaches_the_runs_and_can_be_repeated(cli, tmp_path):
    options = "--solver", "random", "--runs", 1, "--max-evals", 20, "--jobs", 1, "--no-report"
    cli("compare", *options, "--repair", "full,none", "--repair", "feasible")
    runs = pd.read_csv(tmp_path / "results/runs.csv")
    assert runs[["repair", "status"]].to_numpy().tolist() == [
        ["none", "infeasible"],
        ["feasible", "ok"],
        ["full", "ok"],
    ]
    assert runs.cost[1] > runs.cost[2]
    [manifest] = tmp_path.glob("results/studies/*.json")
    assert json.loads(manifest.read_text())["command"].endswith('--repair "none,feasible,full"')
    again = ucbench.solve("kazarlis10", "random", seed=runs.seed[1], max_evals=20, repair="feasible", isolated=False)
    assert (again.cost, again.repair) == (pytest.approx(runs.cost[1], abs=1e-6), "feasible")


def test_solve_prints_and_writes_a_schedule_that_check_accepts(cli, tmp_path):
    done = cli("solve", "kazarlis10", "--solver", "lr", "--set", "lr.iterations=50", "--out", "best.json")
    assert done.stdout.splitlines()[2].split()[:3] == ["1", "455", "245"]
    verdict = json.loads(cli("check", "kazarlis10", "best.json", "--json").stdout)
    assert (verdict["feasible"], verdict["violations"]) == (True, [])
    assert f"Total cost: {verdict['cost']:,.2f}" in done.stdout
    assert "Repair: full" in done.stdout
    assert "CPU seconds: " in done.stdout
    assert "Track: open (it read problem." in done.stdout

    schedule = json.loads((tmp_path / "best.json").read_text())
    schedule["power"]["G2"][0] -= 100
    (tmp_path / "bad.json").write_text(json.dumps(schedule))
    refused = cli("check", "kazarlis10", "bad.json", "--json", fresh=True)
    assert refused.returncode == 1
    assert json.loads(refused.stdout)["violations"] == [
        {"constraint": "demand", "unit": None, "period": 1, "amount": pytest.approx(100)},
        {"constraint": "min_output", "unit": "G2", "period": 1, "amount": pytest.approx(5)},
    ]


@pytest.mark.parametrize("large", ["kazarlis40", "kazarlis10-week"])
def test_solve_sums_up_a_schedule_that_does_not_fit(cli, large):
    brief = cli("solve", large, "--solver", "no-search").stdout
    assert len(brief.splitlines()) <= 12
    assert "--out FILE.csv saves it" in brief
    assert "is in best.csv" in cli("solve", large, "--solver", "no-search", "--out", "best.csv").stdout
    assert "\nTotal  " in cli("solve", large, "--solver", "no-search", "--verbose").stdout


def test_the_earlier_default_command_gives_the_rows_that_it_gave():
    plan = make_plan(Study(), {"hpso.shared_repair": [False, True]})
    labels = [planned.row.label for planned in plan.rows]
    assert labels == ["hpso[shared_repair=false]", "hpso[shared_repair=true]", "ga", "random", "lr", "milp"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("compare kazarlis11", 2, "Did you mean"),
        ("compare --solver hspo", 2, "Did you mean 'hpso'"),
        ("compare --solver random --set random.bach=3", 2, "Did you mean 'batch'"),
        ("compare --solver random --set randm.batch=3", 2, "Did you mean 'random'"),
        ("compare --set nonsense", 2, "SOLVER.SETTING=VALUE"),
        ("compare --repair none,ful", 2, "repair: there is no level 'ful'. Did you mean 'full'"),
        ("solve kazarlis10 --solver ga --repair none --repair full", 2, "takes one level"),
        ("compare --time-limit nan", 2, "time_limit"),
        ("compare --solver random --out wrong.json", 2, "cannot be written"),
        ("solve wrong.json --solver random", 2, "wrong.json: unit 'A': power_output_minimum"),
        ("solve short.json --solver random", 1, "hour 2 is short by 20 MW"),
        ("check kazarlis10 absent.json", 2, "absent.json: cannot be read"),
        ("report .", 2, "holds no results"),
        ("new-solver json", 2, "is taken"),
    ],
)
def test_bad_input_gets_one_message(cli, tmp_path, arguments, status, message):
    (tmp_path / "wrong.json").write_text(json.dumps(case([50], A=unit(power_output_minimum=200))))
    (tmp_path / "short.json").write_text(json.dumps(case([50, 120])))
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert done.stderr.count("\n") == 1


def test_listings(cli):
    assert "5,612,686.43" in cli("cases").stdout
    assert "pull towards gbest" in cli("solvers", "hpso").stdout


def test_help_and_check_import_nothing_heavy():
    code = "import sys, ucbench.cli.app; ucbench.check, ucbench.convert, ucbench.solve; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "pandas", "pyomo", "scipy", "matplotlib", "highspy"} & set(loaded)


def test_a_new_solver_passes_its_own_tests(cli, tmp_path):
    assert cli("new-solver", "my-method").returncode == 0
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path / "my-method", capture_output=True, text=True
    )
    assert "2 passed" in done.stdout
    assert cli("new-solver", "my-method").returncode == 2
