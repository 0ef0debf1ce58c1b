import random
import time

import numba
import numpy as np
import pytest

import ucbench
from tests.support import case, fig1_commitment, solve_here


def run_with(function, data="kazarlis10", **options):
    return solve_here(data, ucbench.solver(function), **options)


def test_evaluate_never_scores_past_the_budget_and_then_ends_the_run():
    seen = []

    def greedy(run):
        while True:
            try:
                seen.append(run.evaluate(run.rng.random((64, *run.problem.shape)) < 0.5))
            except Exception:
                continue

    result = run_with(greedy, max_evals=100)
    assert (result.status, result.evaluations, len(seen)) == ("ok", 100, 2)
    assert np.isfinite(seen[1].costs).tolist() == np.isfinite(seen[1].violations).tolist() == [True] * 36 + [False] * 28
    costs = np.concatenate([scores.costs for scores in seen])
    improvements = [k + 1 for k in range(100) if costs[k] < costs[:k].min(initial=np.inf)]
    assert [evaluations for _, evaluations, _ in result.trace] == improvements
    assert result.cost == pytest.approx(costs.min())


def test_a_solver_without_a_stopping_rule_gets_a_default_budget():
    assert solve_here("kazarlis10", "random").evaluations == 20_000


def test_what_comes_after_the_time_limit_does_not_count():
    def late(run):
        run.submit(np.ones(run.problem.shape))
        time.sleep(run.time_left + 0.01)
        run.report_bound(1)
        run.submit(fig1_commitment())

    result = run_with(late, time_limit=0.5)
    assert result.status == "ok"
    assert result.cost > 600_000
    assert result.lower_bound is None


def test_submit_counts_unless_charge_has_paid_for_it():
    def own_fitness(run):
        run.submit(np.ones(run.problem.shape))
        run.charge(9)
        run.submit(fig1_commitment())

    result = run_with(own_fitness, max_evals=10)
    assert (result.evaluations, result.self_counted) == (10, 9)
    assert result.cost == pytest.approx(563_937.69, abs=0.005)


def test_only_the_latest_charge_pays_for_submissions_and_each_evaluation_for_one():
    def own_fitness(run):
        run.charge(5)
        run.charge(2)
        for _ in range(3):
            run.submit(fig1_commitment())

    assert run_with(own_fitness).evaluations == 5 + 2 + 1


def test_a_charge_past_the_budget_buys_nothing():
    def cheat(run):
        run.charge(11)
        run.submit(fig1_commitment())

    result = run_with(cheat, max_evals=10)
    assert (result.status, result.evaluations) == ("no_solution", 10)


def test_submit_keeps_the_solvers_own_powers_and_does_not_repair():
    verdicts = []
    result = run_with(lambda run: verdicts.append(run.submit([[1]], [[49]])), case([50]))
    assert (result.status, result.cost) == ("infeasible", None)
    assert "demand in period 1, by 1 MW" in result.note
    assert not verdicts[0].feasible


def test_changing_an_array_after_offering_it_changes_nothing():
    def sloppy(run):
        scores = run.evaluate(fig1_commitment())
        scores.commitments[:] = False
        run.best_commitment[:] = False

    assert run_with(sloppy).cost == pytest.approx(563_937.69, abs=0.005)


def test_a_bound_above_the_runs_own_cost_is_refuted():
    def boast(run):
        run.submit(fig1_commitment())
        run.report_bound(600_000)

    result = run_with(boast)
    assert (result.lower_bound, result.refuted_bound) == (None, 600_000)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda run: run.evaluate(np.ones((3, 24, 10))), r"shape \(batch, 10, 24\)"),
        (lambda run: run.evaluate(np.full((1, 10, 24), 0.7)), "only 0 and 1, not 0.7"),
        (lambda run: run.submit(fig1_commitment(), np.full((10, 24), np.nan)), "NaN"),
        (lambda run: run.report_bound(np.nan), "finite"),
        (lambda run: run.charge(-1), "count"),
    ],
)
def test_misuse_is_explained(misuse, message):
    with pytest.raises(ucbench.InputError, match=message):
        run_with(misuse)


def test_imports_and_compilation_are_off_the_clock(tmp_path, monkeypatch):
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(1.5)")
    monkeypatch.syspath_prepend(tmp_path)

    def lazy(run):
        import slow_to_import  # noqa: F401

        @numba.extending.overload(marker)
        def slow_to_compile():
            time.sleep(1.5)
            return lambda: 1

        numba.njit(lambda: marker())()
        run.submit(fig1_commitment())

    assert run_with(lazy, time_limit=1.2).status == "ok"


def test_the_global_generators_follow_the_seed_in_compiled_code_too():
    compiled = numba.njit(lambda: np.random.random() + random.random())
    notes = [run_with(lambda run: run.note((compiled(), compiled.py_func())), seed=seed).note for seed in (1, 2, 1)]
    assert notes[0] == notes[2] != notes[1]


def marker():
    raise NotImplementedError


def test_under_ramps_the_best_commitment_is_dispatched_exactly_at_the_end():
    problem = ucbench.generate(12, 24, seed=2, ramps=True)
    rough = []
    result = run_with(lambda run: rough.extend(run.evaluate(np.zeros(problem.shape)).costs), problem)
    exact = ucbench.check(problem, ucbench.dispatch(problem, result.schedule.commitment)).cost
    assert result.cost == pytest.approx(exact, rel=1e-9)
    assert result.cost < rough[0]
    assert result.evaluations == 1
