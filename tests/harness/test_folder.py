"""Resuming, reusing and sharing a results folder."""

import json
import resource
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

import ucbench
from tests.support import case
from ucbench.harness.guard import FAMILY

COUNTING = """
@ucbench.solver
def counting(run, batch: int = 4, pause: float = 0):
    with open(os.environ["CALLS"], "a") as calls:
        calls.write(f"{os.getpid()}\\n")
    time.sleep(pause)
    run.evaluate(run.rng.random((batch, *run.problem.shape)) < 0.5)
"""
COMPARE = "compare", "--no-report", "--out", "out"


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """The process of each run that the `counting` plugin has begun."""
    (file := tmp_path / "calls").touch()
    monkeypatch.setenv("CALLS", str(file))
    return lambda: list(map(int, file.read_text().split()))


def start(tmp_path, *arguments):
    command = [sys.executable, "-m", "ucbench", *COMPARE, *map(str, arguments)]
    return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_results_do_not_depend_on_jobs_order_or_company():
    alone = ucbench.compare("kazarlis20", "hpso", runs=4, max_evals=500, jobs=1).runs
    mixed = ucbench.compare(["kazarlis10", "kazarlis20"], ["random", "hpso"], runs=6, max_evals=500, jobs=2).runs
    same = mixed.query("case == 'kazarlis20' and solver == 'hpso' and run <= 4")
    assert same[["seed", "cost"]].to_numpy().tolist() == alone[["seed", "cost"]].to_numpy().tolist()
    assert alone.cost.nunique() == 4
    assert ucbench.solve("kazarlis20", "hpso", seed=alone.seed[2], max_evals=500, isolated=False).cost == alone.cost[2]


def test_stored_runs_are_reused_until_something_is_edited(plugin, calls, tmp_path):
    path, out = plugin(COUNTING), tmp_path / "out"

    def new_runs(problem="kazarlis10", runs=3, **options):
        before = len(calls())
        ucbench.compare(problem, path, runs=runs, out=out, report=False, jobs=1, **options)
        assert len(pd.read_csv(out / "runs.csv")) == runs
        return len(calls()) - before

    assert new_runs(runs=2) == 2
    assert new_runs() == 1
    assert new_runs(settings={"counting.batch": 4}) == 0
    assert new_runs(settings={"counting.batch": 5}) == 3
    assert new_runs(max_evals=3) == 3
    assert new_runs(case([50]) | {"name": "kazarlis10"}) == 3
    assert new_runs() == 0
    plugin(COUNTING.replace("0.5", "0.6"))
    assert new_runs() == 3


def test_a_damaged_or_doctored_run_file_is_made_again(plugin, calls, tmp_path):
    def compare():
        return ucbench.compare("kazarlis10", plugin(COUNTING), runs=4, out=tmp_path, report=False, jobs=1).runs

    before = compare()
    cut, doctored, empty, _ = (tmp_path / path for path in before.schedule)
    cut.write_text(cut.read_text()[:500])
    doctored.write_text(json.dumps(json.loads(doctored.read_text()) | {"cost": 500_000}))
    empty.write_text("{}")
    assert compare().cost.tolist() == before.cost.tolist()
    assert len(calls()) == 7


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
def test_the_same_command_resumes_and_no_worker_is_left(cli, plugin, calls, tmp_path, blow):
    arguments = "--solver", plugin(COUNTING), "--set", "counting.pause=0.3", "--runs", 8, "--jobs", 2
    with start(tmp_path, *arguments) as first:
        wait_until(lambda: len(list(tmp_path.glob("out/runs/*.json"))) >= 2)
        family = psutil.Process(first.pid).children(recursive=True)
        assert any(FAMILY in process.environ() for process in family)
        first.send_signal(blow)
        assert "Traceback" not in first.communicate()[1]
    wait_until(lambda: not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in family), 20)
    stored, begun = len(list(tmp_path.glob("out/runs/*.json"))), len(calls())
    assert stored < 8

    assert cli(*COMPARE, *arguments).returncode == 0
    assert len(calls()) == begun + 8 - stored
    assert pd.read_csv(tmp_path / "out/runs.csv").status.tolist() == ["ok"] * 8


def test_a_full_disk_stops_the_study_cleanly(cli, plugin, tmp_path):
    source = "@ucbench.solver\ndef talks(run):\n    run.note('x' * 200_000)\n    run.submit(np.ones(run.problem.shape))"
    arguments = "compare", "--solver", plugin(source), "--runs", 2, "--no-report"
    full = cli(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert full.returncode == 2
    assert "cannot be written" in full.stderr
    assert not list((tmp_path / "results/runs").iterdir())
    assert cli(*arguments).returncode == 0
    assert pd.read_csv(tmp_path / "results/runs.csv").status.tolist() == ["ok", "ok"]


def test_two_commands_in_one_folder_lose_nothing(plugin, calls, tmp_path):
    solvers = plugin(COUNTING), plugin(COUNTING.replace("counting", "other"), "other.py")
    commands = [start(tmp_path, "--solver", solver, "--runs", 10, "--jobs", 1) for solver in solvers]
    assert [command.communicate() and command.returncode for command in commands] == [0, 0]
    assert pd.read_csv(tmp_path / "out/runs.csv").solver.value_counts().to_dict() == {"counting": 10, "other": 10}


def test_a_folder_can_be_rerun_without_the_original_files(plugin, calls, tmp_path):
    ucbench.save_case(ucbench.generate(8), tmp_path / "mine" / "case.json")
    plugin("SHARE = 0.3", "mine/helper.py")
    path = plugin("from helper import SHARE\n" + COUNTING.replace("0.5", "SHARE"), "mine/plugin.py")
    options = {"settings": {"counting.batch": [2, 3]}, "runs": 2, "seed": 5, "report": False}
    first = ucbench.compare(tmp_path / "mine/case.json", path, out=tmp_path / "out", **options).runs
    shutil.rmtree(tmp_path / "mine")
    again = ucbench.compare(study=tmp_path / "out/study.toml").runs
    assert again.drop(columns=["seconds", "cpu_seconds"]).equals(first.drop(columns=["seconds", "cpu_seconds"]))


def test_an_edit_during_a_study_does_not_reach_its_runs(plugin):
    path = plugin("""
        @ucbench.solver
        def rewrites_itself(run):
            run.submit(np.ones(run.problem.shape))
            open(__file__, "w").write("raise SystemExit")
            os._exit(1)
    """)
    assert ucbench.compare("kazarlis10", path, runs=2, jobs=1).runs.cost.notna().all()
