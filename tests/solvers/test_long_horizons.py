"""`dive` on horizons that it takes in windows, and its exact windows."""

import numpy as np
import pytest

import ucbench
from tests.support import solve_here
from ucbench_solvers.exact.branch_and_price import search
from ucbench_solvers.exact.branch_and_price.sub_mip import SubMip
from ucbench_solvers.exact.branch_and_price.time_window import time_window_of

TIMING = {"min_up", "min_down", "must_run"}


def three_days(seed, ramps):
    return ucbench.generate(5, 72, seed=seed, ramps=ramps, piecewise=True, renewables=ramps)


def broken_times(problem, on):
    schedule = ucbench.Schedule(on, on * problem.p_min[:, None], problem.renewable_min)
    return [broken for broken in ucbench.check(problem, schedule).violations if broken.constraint in TIMING]


@pytest.mark.parametrize("ramps", [False, True])
def test_whatever_a_stretch_allows_keeps_the_minimum_times_of_the_whole(ramps):
    problem, rng, changed = three_days(1, ramps), np.random.default_rng(0), 0
    on = solve_here(problem, "priority-list").schedule.commitment
    for first in range(0, 70, 3):
        short, periods, forced = time_window_of(problem, on, first, min(first + 10, 72))
        assert broken_times(short, on[:, periods]) == []
        prices = np.array([rng.uniform(0, 3, short.shape[1]) * short.merit_price, np.zeros(short.shape[1])])
        other = on.copy()
        other[:, periods] = ucbench.Relaxation(short).respond(prices, forced).commitment
        assert broken_times(problem, other) == []
        changed += (other != on).any()
    assert changed > 15


@pytest.mark.parametrize("ramps", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_its_bound_holds_and_its_schedule_is_near_the_optimum(ramps):
    problem = three_days(2, ramps)
    exact, dived = solve_here(problem, "milp"), solve_here(problem, "dive", max_evals=2000)
    assert exact.cost == pytest.approx(exact.lower_bound, rel=1e-6)
    assert dived.lower_bound <= exact.cost + 1e-6
    assert exact.lower_bound - 1e-6 <= dived.cost <= 1.005 * exact.cost


@pytest.mark.parametrize("evaluations", [1, 25, 330, 400])
def test_it_keeps_its_budget_in_every_phase_and_repeats_by_seed(evaluations):
    first, again = (solve_here(three_days(3, False), "dive", max_evals=evaluations) for _ in range(2))
    assert (first.status, first.evaluations, first.cost) == ("ok", evaluations, again.cost)


def test_under_a_time_limit_anneal_takes_part():
    result = solve_here(three_days(3, False), "dive", time_limit=3)
    assert result.status == "ok"
    assert result.lower_bound <= result.cost


def test_exact_windows_improve_on_dives_that_have_stalled(monkeypatch):
    gains, improve = [], SubMip.improve_a_window

    def watched(self, free):
        before = self._run.best_cost
        improve(self, free)
        gains.append(before - self._run.best_cost)

    monkeypatch.setattr(SubMip, "improve_a_window", watched)
    monkeypatch.setattr(search.Search, "_begin", lambda self: self._offer(dispatch_of_the_rounding(self)))
    monkeypatch.setattr(search, "_THOROUGH", search._THOROUGH._replace(patience=0))
    monkeypatch.setattr(search, "_TREE_SHARES", (0, 0))
    monkeypatch.setattr(search, "_STALLED", -1)
    monkeypatch.setattr(search, "_ROUNDS_BEFORE_WINDOWS", 0)
    monkeypatch.setattr(search, "_ROUNDS_BETWEEN_WINDOWS", 40)
    problem = ucbench.generate(8, 24, seed=4, ramps=True, piecewise=True)
    result = solve_here(problem, "dive", max_evals=300)
    assert max(gains) > 0
    assert result.lower_bound <= solve_here(problem, "milp").cost + 1e-6 <= result.cost + 2e-6 * result.cost


def dispatch_of_the_rounding(self):
    return self._descent(self._generation).dispatch(self._run.best_commitment, self.root.prices)
