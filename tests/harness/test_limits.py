"""When a worker is killed, and what is kept of its run."""

import json
import tomllib
from types import SimpleNamespace

import pytest

import ucbench
from ucbench.errors import InputError
from ucbench.harness import ticker
from ucbench.harness.single import make_task
from ucbench.harness.task import hash_of, method_hash
from ucbench.harness.watch import Watch
from ucbench.plugin.budget import Budget
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.outcome import Outcome


def task_on(problem, limit):
    return make_task(ucbench.load_case(problem), find_plugin("random"), {}, 0, limit, None)


def watch_of(problem, limit, **news):
    watch = Watch(task_on(problem, limit), Outcome(), 0)
    watch.hear({"paused": False, "seconds": 0} | news, 0)
    return watch


def test_the_grace_is_in_proportion_to_the_limit_however_large_the_case():
    problem = ucbench.generate(10, 24, ramps=True, scenarios=2000, error="5%", lost_load_cost=1000)
    for limit, grace in [(2, 2.1), (20, 12)]:
        watch = watch_of(problem, limit)
        assert watch.fault(limit + grace - 0.01, 300) is None
        assert "after its time limit" in watch.fault(limit + grace + 0.01, 300)


def test_a_schedule_that_was_scored_in_time_may_take_longer_to_keep():
    watch = watch_of("kazarlis10", 10, busy="keeping")
    assert (watch.fault(21, 300), watch.own_delay(21)) == (None, None)
    assert watch.fault(22, 300)


def test_the_work_after_the_clock_is_ended_but_compiling_does_not_count():
    watch = watch_of("kazarlis10", 10, paused=True, finishing="dispatching", loading=True)
    watch.hear({"loading": False}, 100)
    watch.hear({}, 111)
    assert watch.own_delay(111) is None
    watch.hear({}, 112)
    assert "ran out of time" in watch.own_delay(112)


def test_an_evaluation_that_cannot_be_interrupted_is_no_fault_of_the_solver(plugin):
    path = plugin("""
        from ucbench.evaluation.evaluator import Evaluator

        @ucbench.solver
        def unlucky(run):
            run.submit(np.ones(run.shape))
            Evaluator.evaluate = lambda *_: sum(range(10**15))
            print(time.process_time())
            run.evaluate(np.zeros(run.shape))
    """)
    result = ucbench.solve("kazarlis10", path, time_limit=1)
    assert (result.status, result.evaluations, len(result.output.splitlines())) == ("ok", 1, 1)
    assert "its last evaluation went on after the time limit" in result.note


@pytest.mark.usefixtures("fresh_workers")
def test_a_killed_run_is_charged_its_processor_time(plugin):
    path = plugin("""
        @ucbench.solver
        def spins(run):
            began = time.process_time()
            while time.process_time() < began + 0.2:
                pass
            held = np.ones(100_000_000)
            time.sleep(300)
    """)
    result = ucbench.solve("kazarlis10", path, max_evals=1, memory_limit=0.6)
    assert result.status == "crashed"
    assert "above its limit of 0.6 GB" in result.note
    assert result.cpu_seconds > 0.15


def test_the_work_after_the_clock_shows_its_progress(monkeypatch, caplog):
    now = [0]
    monkeypatch.setattr(ticker, "time", SimpleNamespace(monotonic=lambda: now[0]))
    shown = ticker.Ticker(task_on("kazarlis10", 10))
    for now[0] in range(15):
        shown.show("it is dispatched" if now[0] >= 5 else "")
    assert caplog.messages == [
        f"random on kazarlis10 has ended. Now it is dispatched ({s} s so far)." for s in (2, 4, 8)
    ]


def test_a_memory_limit_counts_children_and_costs_only_the_greedy_run(plugin, cli, tmp_path):
    path = plugin("""
        @ucbench.solver
        def greedy(run):
            run.submit(np.ones(run.shape))
            subprocess.run([sys.executable, "-c", "import time; held = b'x' * 800_000_000; time.sleep(300)"])
    """)
    terms = "--runs", 1, "--max-evals", 5, "--jobs", 1, "--no-report", "--memory-limit", 0.7
    assert cli("compare", "--solver", path, "--solver", "random", *terms).returncode == 0
    runs = ucbench.make_report(tmp_path / "results", out=tmp_path / "again").runs.set_index("solver")
    assert runs.status.to_dict() == {"greedy": "crashed", "random": "ok"}
    assert runs.cost.notna().all()
    study = tomllib.loads((tmp_path / "results" / "study.toml").read_text())
    assert (study["format"], study["memory_limit"]) == (4, 0.7)
    [manifest] = (tmp_path / "results" / "studies").glob("*.json")
    assert "--memory-limit 0.7" in json.loads(manifest.read_text())["command"]


def test_only_a_run_with_a_memory_limit_gets_another_name():
    terms = "ga", "source", {}, "0.3.0", Budget(1.0), 1
    assert method_hash(*terms) == hash_of("ga", "source", {}, "0.3.0", {"time_limit": 1.0, "max_evals": None})
    assert len({method_hash(*terms, limit) for limit in (None, 1.0, 2.0)}) == 3


@pytest.mark.parametrize("options", [{"memory_limit": 0}, {"memory_limit": 1, "isolated": False}])
def test_a_memory_limit_that_cannot_hold_is_refused(options):
    with pytest.raises(InputError, match="memory_limit"):
        ucbench.solve("kazarlis10", "random", **options)
