"""Against a real Dask scheduler and two worker processes, all on 127.0.0.1."""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import distributed
import psutil
import pytest

import ucbench

SOLVER = """
@ucbench.solver
def remote(run, pause: float = 0):
    with open(os.environ["CALLS"], "a") as calls:
        calls.write(f"{os.getpid()} {os.getppid()}\\n")
    time.sleep(pause)
    run.evaluate(run.rng.random((5, *run.problem.shape)) < 0.5)
    if run.rng.random() < 0.2:
        ctypes.string_at(0)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gone(pid):
    return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    (calls := tmp_path / "calls").touch()
    monkeypatch.setenv("CALLS", str(calls))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    file, dask = elsewhere / "scheduler.json", str(Path(sys.executable).with_name("dask"))
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    worker = ["worker", *local, "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen([dask, *command], cwd=elsewhere, stderr=subprocess.DEVNULL)
        for command in (["scheduler", *local, "--port", "0"], worker, worker)
    ]
    try:
        with distributed.Client(scheduler_file=str(file), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads(file.read_text())["address"], lambda: [line.split() for line in calls.read_text().splitlines()]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_study_survives_the_loss_of_a_dask_worker_and_matches_a_local_one(cluster, plugin, tmp_path):
    address, calls = cluster
    ucbench.save_case(ucbench.generate(12), file := tmp_path / "case.json")
    options = {"runs": 10, "max_evals": 5, "settings": {"remote.pause": 0.2}}
    path = plugin(SOLVER)

    def sabotage():
        wait_until(lambda: calls())
        path.unlink(), file.unlink()  # whatever starts from now on has no files to read
        wait_until(lambda: len(calls()) >= 4)
        os.kill(int(calls()[-1][1]), 9)

    (saboteur := threading.Thread(target=sabotage)).start()
    remote = ucbench.compare(file, path, scheduler=address, **options).runs
    saboteur.join()
    assert len({parent for _, parent in calls()}) == 2
    assert sum(gone(parent) for parent in {int(parent) for _, parent in calls()}) == 1

    local = ucbench.compare(ucbench.generate(12), plugin(SOLVER), **options).runs
    columns = ["seed", "status", "cost", "evaluations"]
    assert remote[columns].equals(local[columns])
    assert set(remote.status) == {"ok", "crashed"}


def test_no_solver_outlives_its_coordinator(cluster, plugin, tmp_path):
    address, calls = cluster
    arguments = ["compare", "--solver", plugin(SOLVER), "--set", "remote.pause=250", "--scheduler", address]
    with subprocess.Popen([sys.executable, "-m", "ucbench", *arguments], cwd=tmp_path) as coordinator:
        wait_until(lambda: len(calls()) == 2)
        coordinator.kill()
    wait_until(lambda: all(gone(int(pid)) for pid, _ in calls()))
