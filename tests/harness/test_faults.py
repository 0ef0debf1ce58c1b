"""A faulty solver costs its own run, and nothing else."""

import json

import psutil
import pytest

import ucbench
from ucbench.harness import supervisor

FAULTS = """
def offer(run):
    run.submit(np.ones(run.problem.shape))
    print("so far so good")

@ucbench.solver
def raises(run):
    offer(run)
    raise KeyError("oops")

@ucbench.solver
def segfaults(run):
    offer(run)
    if not os.fork():
        time.sleep(300)  # a child that holds the worker's pipes open
    ctypes.string_at(0)

@ucbench.solver
def exits(run):
    offer(run)
    sys.exit(0)

@ucbench.solver
def vanishes(run):
    offer(run)
    os._exit(0)

@ucbench.solver
def hangs(run):
    offer(run)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    print("child", subprocess.Popen(["sleep", "300"], start_new_session=True).pid)
    sum(range(10**15))

@ucbench.solver
def ignores_the_budget(run):
    offer(run)
    time.sleep(run.time_left)
    while True:
        try:
            run.evaluate(np.zeros(run.problem.shape))
        except BaseException:
            pass

@ucbench.solver
def tampers(run):
    object.__setattr__(run._problem, "demand", run.problem.demand / 2)  # the harness's own copy
    run.evaluate(np.zeros(run.problem.shape))

@ucbench.solver
def floods(run):
    offer(run)
    for _ in range(3000):
        print("x" * 1000)

@ucbench.solver
def idles(run):
    pass

@ucbench.solver(unsupported=["quadratic_costs"])
def declines(run):
    raise AssertionError
"""


def alive(pid):
    return psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE


@pytest.mark.usefixtures("fresh_workers")
def test_each_fault_costs_its_own_run(plugin):
    comparison = ucbench.compare("kazarlis10", [plugin(FAULTS), "random"], runs=1, time_limit=0.5, jobs=2)
    runs = comparison.runs.set_index("solver")
    assert runs.status.to_dict() == {
        **dict.fromkeys(["raises", "segfaults", "exits", "vanishes"], "crashed"),
        **dict.fromkeys(["hangs", "ignores_the_budget"], "timeout"),
        **dict.fromkeys(["floods", "random"], "ok"),
        **{"tampers": "infeasible", "idles": "no_solution", "declines": "unsupported"},
    }
    files = {name: json.loads((comparison.folder / path).read_text()) for name, path in runs.schedule.items()}
    all_on = ucbench.check("kazarlis10", files["floods"]).cost
    for name in ("raises", "segfaults", "exits", "vanishes", "hangs", "ignores_the_budget"):
        assert runs.cost[name] == ucbench.check("kazarlis10", files[name]).cost == all_on
        assert "so far so good" in files[name]["output"]
    assert runs.cost[["tampers", "idles", "declines"]].isna().all()
    assert 'raise KeyError("oops")' in files["raises"]["traceback"]
    assert "in segfaults" in files["segfaults"]["output"]
    assert "in hangs" in files["hangs"]["output"]
    assert not alive(int(files["hangs"]["output"].split("child ")[1].split()[0]))
    assert len(files["floods"]["output"]) < 50_000
    assert "quadratic costs" in runs.note["declines"]
    assert comparison.summary.solver[comparison.summary.feasible == 1].tolist() == ["floods", "random"]


@pytest.mark.usefixtures("fresh_workers")
def test_a_run_leaves_nothing_behind_for_the_next(plugin):
    path = plugin("""
        @ucbench.solver
        def litters(run):
            assert run.problem.demand[0] == 700
            run.evaluate(np.ones(run.problem.shape))
            object.__setattr__(run.problem, "demand", run.problem.demand / 2)
            if run.rng.random() < 0.5:
                run.note(subprocess.Popen(["sleep", "300"]).pid)
    """)
    runs = ucbench.compare("kazarlis10", path, runs=4, jobs=1).runs
    assert set(runs.status) == {"ok"}
    assert (children := [int(note) for note in runs.note if note])
    assert not any(map(alive, children))


def test_a_hang_is_ended_without_a_time_limit_too(plugin, monkeypatch):
    monkeypatch.setattr(supervisor, "SILENCE", 1.0)
    result = ucbench.solve("kazarlis10", plugin("@ucbench.solver\ndef f(run):\n    time.sleep(300)"), max_evals=10)
    assert result.status == "timeout"
    assert "without a call" in result.note


@pytest.mark.parametrize(
    ("body", "check"),
    [
        ("run.evaluate(np.random.default_rng().random((9, *run.problem.shape)) < 0.5)", "same seed"),
        ("run.evaluate(np.ones(run.problem.shape)); run.report_bound(564_000)", "bounds are valid"),
        ("run.submit(np.zeros(run.problem.shape))", "feasible on kazarlis10"),
        ("time.sleep(300)", "keeps the time limit"),
        ("run.problem.demand[0] = 0", "runs without crashing"),
    ],
)
def test_test_solver_finds_the_fault(cli, plugin, body, check):
    done = cli("test-solver", plugin(f"@ucbench.solver\ndef f(run):\n    {body}"))
    assert done.returncode == 1
    assert f"FAIL  {check}" in done.stdout
