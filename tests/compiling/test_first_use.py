"""The first command, with an empty cache, and the worker that `solve` forks."""

import os
import re
import subprocess
import sys

import psutil
import pytest

import ucbench

SOLVE = "solve", "kazarlis10", "--solver", "ga", "--max-evals", 200


def cost_in(printed):
    return re.search(r"Total cost: (\S+)", printed)[1]


@pytest.mark.usefixtures("fresh_workers")
def test_only_the_first_solve_says_that_it_compiles_and_all_agree(cli, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = cli(*SOLVE, env=environment), cli(*SOLVE, env=environment)
    assert first.stderr.count("Compiling") == 1
    assert second.stderr == ""
    in_a_new_process = ucbench.solve("kazarlis10", "ga", max_evals=200)
    assert cost_in(first.stdout) == cost_in(second.stdout) == f"{in_a_new_process.cost:,.2f}"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_forked_worker_that_dies_costs_only_its_run():
    command = [sys.executable, "-m", "ucbench", "solve", "kazarlis100", "--solver", "ga", "--time-limit", "200"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as solve:
        parent, working = psutil.Process(solve.pid), []
        while not working and solve.poll() is None:
            working = [child for child in parent.children() if child.cpu_times().user > 1]
        assert working[0].cmdline() == parent.cmdline()
        working[0].kill()
        assert "Status: crashed" in solve.communicate(timeout=100)[0]
