"""What keeps a contest fair: repair levels, exact schedules, and an honest clock."""

import json
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import ucbench
from tests.support import case, fig1_commitment, quadratic, solve_here, unit
from ucbench.evaluation.dispatch.exact import dispatch as exact_dispatch
from ucbench.plugin import incumbent

ISLAND = case(
    [6, 7.5, 9, 8],
    A=unit(power_output_minimum=1, power_output_maximum=6, quadratic_production=quadratic(20, 60, 2)),
    B=unit(power_output_minimum=1, power_output_maximum=5, quadratic_production=quadratic(15, 70, 3)),
)
ISLAND_OPTIMUM = 2352.30


def scores_at(level, commitment, **options):
    seen = []
    result = solve_here(
        "kazarlis10", ucbench.solver(**options)(lambda run: seen.append(run.evaluate(commitment))), repair=level
    )
    return seen[0].commitments[0], seen[0].violations[0], result.repair


def test_each_level_does_its_share_and_no_more():
    everything, nothing = np.ones((10, 24), bool), np.zeros((10, 24), bool)
    for level, keeps_surplus, mends in [("none", True, False), ("feasible", True, True), ("full", False, True)]:
        on, violation, recorded = scores_at(level, everything)
        assert (on.all(), violation, recorded) == (keeps_surplus, 0, level)
        on, violation, _ = scores_at(level, nothing)
        assert (on.any(), violation == 0) == (mends, mends)


def test_own_handling_is_seen_or_declared():
    assert solve_here("kazarlis10", ucbench.solver(lambda run: run.evaluate(fig1_commitment(), False))).repair == "own"
    assert scores_at("none", np.zeros((10, 24)), own_repair=True)[1:] == (0, "own")


@pytest.mark.parametrize("short", [0.00099, 1e-5, 9e-7, 1e-8])
def test_spending_the_tolerance_buys_nothing(short):
    best = solve_here(ISLAND, "milp")
    on, power = best.schedule.commitment, best.schedule.power - [[short], [0]]
    assert ucbench.check(ISLAND, ucbench.Schedule(on, power, np.zeros((0, 4)))).cost < best.cost
    result = solve_here(ISLAND, ucbench.solver(lambda run: (run.report_bound(best.lower_bound), run.submit(on, power))))
    assert best.cost == pytest.approx(ISLAND_OPTIMUM)
    assert best.cost - 1e-9 <= result.cost == result.trace[-1][2] <= best.cost + 100 * short
    assert result.refuted_bound is None


def test_a_unit_saved_within_the_tolerance_is_a_violation():
    data = case([90], [10.0005], A=unit(), B=unit())
    result = solve_here(data, ucbench.solver(lambda run: run.submit([[1], [0]], [[90], [0]])))
    assert (result.status, result.cost) == ("infeasible", None)
    assert "reserve in period 1, by 0.0005 MW" in result.note


def test_a_stored_run_that_spent_the_tolerance_is_settled(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "released/0.1.0/results", tmp_path / "old")
    [problem] = map(ucbench.load_case, tmp_path.glob("old/cases/*"))
    file = min(tmp_path.glob("old/runs/*"))
    run = json.loads(file.read_text())
    honest, largest = run["cost"], max(run["power"], key=lambda name: sum(run["power"][name]))
    run["power"][largest] = [mw - 0.0009 for mw in run["power"][largest]]
    run["cost"] = run["trace"][-1][2] = ucbench.check(problem, run).cost
    file.write_text(json.dumps(run))
    runs = ucbench.make_report(tmp_path / "old").runs
    assert run["cost"] < honest - 0.01
    assert (len(runs), runs.cost.min()) == (4, pytest.approx(honest, abs=1e-4))


def test_time_left_falls_only_with_time():
    drops = []

    def watch(run):
        run.evaluate(np.zeros(run.problem.shape), repair=False)  # loads the kernels, and is infeasible
        began, left = time.perf_counter(), run.time_left
        run.evaluate(np.ones(run.problem.shape))
        drops.append(left - run.time_left - (time.perf_counter() - began))

    assert solve_here(ucbench.generate(100, 48, ramps=True), ucbench.solver(watch), time_limit=1000).status == "ok"
    assert drops[0] <= 0


def test_the_last_dispatch_is_exact_though_the_time_is_up():
    problem = ucbench.generate(60, 48, seed=1, ramps=True, renewables=True)
    result = solve_here(problem, "lr", time_limit=0.3)
    assert result.cost == pytest.approx(
        ucbench.check(problem, ucbench.dispatch(problem, result.schedule.commitment)).cost
    )
    assert result.trace[-1][0] <= 0.3
    assert result.clock_ended


@pytest.mark.parametrize(
    ("module", "name", "value", "reason"),
    [(incumbent, "POLISH_SECONDS", 0, "ran out of time"), (exact_dispatch, "MAX_ROUNDS", 1, "did not converge")],
)
def test_an_exact_dispatch_that_fails_says_so(monkeypatch, module, name, value, reason):
    problem = ucbench.generate(12, 24, seed=2, ramps=True)
    monkeypatch.setattr(module, name, value)
    result = solve_here(problem, "priority-list")
    assert (result.status, f"an exact dispatch {reason}" in result.note) == ("ok", True)


def test_highs_may_have_run_on_two_threads_before(tmp_path):
    free = {"power_output_minimum": 0}
    data = case(
        [50, 100],
        A=unit(**free, ramp_up_limit=30, power_output_t0=30, quadratic_production=quadratic(0, 11, 0)),
        B=unit(**free, power_output_maximum=50, quadratic_production=quadratic(0, 10, 0)),
        C=unit(**free, quadratic_production=quadratic(0, 100, 0)),
    )
    script = f"""
import highspy, numpy, ucbench
highs = highspy.Highs()
highs.silent(), highs.setOptionValue("threads", 2), highs.minimize(highs.addVariable())
print(ucbench.check({data}, ucbench.dispatch({data}, numpy.ones((3, 2)))).cost)
print(*(ucbench.solve({data}, name, isolated=False).cost for name in ("dive", "milp", "lr")))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert list(map(float, done.stdout.split())) == pytest.approx([1570] * 4)


def test_milp_leaves_no_thread_behind_in_this_process():
    before = set(threading.enumerate())
    result = solve_here(ucbench.generate(200, 48, ramps=True, piecewise=True), "milp", time_limit=1)
    assert "time limit" in result.note
    assert set(threading.enumerate()) <= before


def test_processor_time_and_uncounted_schedules_are_recorded():
    def busy(run):
        for _ in range(7):
            ucbench.check(run.problem, ucbench.dispatch(run.problem, fig1_commitment()))
        subprocess.run([sys.executable, "-c", "import time\nwhile time.process_time() < 0.3: pass"], check=True)
        time.sleep(0.3)
        run.submit(fig1_commitment())

    result = solve_here("kazarlis10", ucbench.solver(busy))
    assert (result.uncounted, result.evaluations) == (6, 1)  # the submission pays for the last
    assert 0.28 <= result.cpu_seconds <= result.seconds - 0.25


def test_a_schedule_that_is_dispatched_and_then_submitted_counts_once():
    @ucbench.solver(stops_itself=True)
    def careful(run, submit: bool = True):
        for _ in range(3):
            schedule = ucbench.dispatch(run.problem, np.ones(run.problem.shape))
            run.submit(schedule.commitment if submit else np.zeros(run.problem.shape), schedule.power)

    assert solve_here("kazarlis10", careful).uncounted == 0
    assert solve_here("kazarlis10", careful, settings={"submit": False}).uncounted == 3
    assert solve_here("kazarlis10", "milp").uncounted == 0
