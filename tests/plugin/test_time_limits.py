"""A time limit holds inside ucbench's own work. The clock here moves only when a test moves it."""

import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

import ucbench
from tests.support import solve_here
from ucbench import deadline
from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.evaluator import Evaluator
from ucbench.evaluation.scoring.parts import PartsScorer
from ucbench.linear.lp import Lp
from ucbench.plugin import budget
from ucbench.plugin.front_keeper import FrontKeeper
from ucbench.referee.scenarios import Outcomes


class FakeTime:
    def __init__(self, monkeypatch):
        self.now, self._monkeypatch = 0.0, monkeypatch
        clocks = SimpleNamespace(perf_counter=lambda: self.now, process_time=time.process_time)
        monkeypatch.setattr(budget, "time", clocks)

    def charge(self, owner, name, seconds):
        """Each call of this method takes `seconds(its arguments)`. Returns the list of calls."""
        method, calls = getattr(owner, name), []

        def slow(*arguments, **options):
            calls.append(arguments)
            answer = method(*arguments, **options)
            self.now += seconds(*arguments)
            return answer

        self._monkeypatch.setattr(owner, name, slow)
        return calls


@pytest.fixture
def clock(monkeypatch):
    return FakeTime(monkeypatch)


@ucbench.solver
def one_batch(run):
    batch = run.rng.random((200, *run.shape)) < 0.5
    if len(run.objectives) > 1:
        run.evaluate_front(batch, np.linspace(0, 1, len(batch)))
    else:
        run.evaluate(batch)


def test_a_slow_first_batch_counts_as_far_as_it_came(clock):
    clock.charge(Evaluator, "evaluate", lambda _, batch, *rest: len(batch))
    result = solve_here("kazarlis10", one_batch, time_limit=50.5)
    assert (result.status, result.evaluations, result.seconds) == ("ok", 50, 51)


def test_so_it_does_with_two_objectives(clock):
    problem = ucbench.generate(6, 6, ramps=True, emissions=True)
    clock.charge(Evaluator, "evaluate_front", lambda _, batch, *rest: len(batch))
    result = solve_here(problem, one_batch, time_limit=20.5, objectives="cost,emissions")
    assert (result.status, result.evaluations) == ("ok", 20)


def test_without_a_time_limit_a_batch_is_scored_whole(clock):
    calls = clock.charge(Evaluator, "evaluate", lambda *_: 1)
    solve_here("kazarlis10", one_batch, max_evals=200)
    assert len(calls) == 1


@pytest.fixture
def many_scenarios():
    return ucbench.generate(5, 6, ramps=True, scenarios=200, error="20%", lost_load_cost=1000)


@pytest.mark.parametrize("in_a_thread", [False, True])
def test_an_evaluation_is_abandoned_at_the_limit(clock, many_scenarios, in_a_thread):
    @ucbench.solver
    def all_on(run):
        thread = threading.Thread(target=run.evaluate, args=[np.ones(run.shape)])
        if in_a_thread:
            thread.start()
            thread.join()
        else:
            thread.run()

    clock.charge(PartsScorer, "dispatch", lambda *_: 10)
    result = solve_here(many_scenarios, all_on, time_limit=95)
    assert (result.status, result.evaluations, result.seconds) == ("timeout", 0, 100)
    assert "while its first schedule was being scored" in result.note


@pytest.mark.parametrize("call", [lambda run, on: run.submit(on), lambda run, on: ucbench.dispatch(run.problem, on)])
def test_so_is_a_dispatch_of_every_scenario(clock, many_scenarios, call):
    clock.charge(ExactDispatch, "cheapest", lambda *_: 10)
    result = solve_here(many_scenarios, ucbench.solver(lambda run: call(run, np.ones(run.shape))), time_limit=25)
    assert (result.cost, result.seconds) == (None, 30)


def test_a_submission_whose_dispatch_ends_after_the_limit_does_not_count(clock):
    clock.charge(Evaluator, "optimal_schedule", lambda *_: 60)
    result = solve_here("kazarlis10", ucbench.solver(lambda run: run.submit(np.ones(run.shape))), time_limit=50)
    assert (result.status, result.cost, result.evaluations) == ("timeout", None, 0)


def test_what_was_scored_in_time_is_kept_though_its_schedule_comes_later(clock, monkeypatch):
    schedule = Evaluator.schedule

    def slow(evaluator, on):
        clock.now += 100
        deadline.require_time()
        return schedule(evaluator, on)

    monkeypatch.setattr(Evaluator, "schedule", slow)
    result = solve_here("kazarlis10", one_batch, time_limit=50)
    assert (result.status, result.evaluations) == ("ok", 1)


def test_the_final_dispatch_is_bounded_by_the_limit(clock):
    problem = ucbench.generate(12, 24, seed=2, ramps=True)
    exact = solve_here(problem, "priority-list", time_limit=50)
    solves = clock.charge(Lp, "solve", lambda _: 30)
    result = solve_here(problem, "priority-list", time_limit=50)
    assert (result.status, result.seconds, len(solves)) == ("ok", 0, 3)
    assert "the final exact dispatch ran out of time" in result.note
    assert result.cost > exact.cost


def test_the_final_dispatch_of_a_front_is_too_and_loses_no_point(clock):
    problem = ucbench.generate(6, 6, ramps=True, emissions=True)

    @ucbench.solver
    def sweep(run):
        run.evaluate_front(np.ones((20, *run.shape)), np.linspace(0, 1, 20), repair=False)

    whole = solve_here(problem, sweep, time_limit=50, objectives="cost,emissions")
    dispatches = clock.charge(ExactDispatch, "cheapest", lambda *_: 20)
    result = solve_here(problem, sweep, time_limit=50, objectives="cost,emissions")
    assert (result.status, len(dispatches), whole.note) == ("ok", 3, "")
    assert "rough ones stood in for" in result.note
    assert result.front.emissions.min() == pytest.approx(whole.front.emissions.min(), rel=2e-3)


@pytest.mark.parametrize(("limit", "kept"), [(4, 2), (50, 4), (9000, None)])
def test_under_scenarios_a_front_keeps_what_the_referee_can_check_in_time(clock, limit, kept):
    problem = ucbench.generate(12, 3, ramps=True, emissions=True, scenarios=2, error="5%", lost_load_cost=1000)
    whole = solve_here(problem, one_batch, objectives="cost,emissions").front
    dispatches = clock.charge(ExactDispatch, "cheapest", lambda *_: 30)
    result = solve_here(problem, one_batch, time_limit=limit, objectives="cost,emissions")
    assert len(whole.costs) > 4
    assert (result.status, len(result.front.costs)) == ("ok", kept or len(whole.costs))
    assert result.front.points[[0, -1]] == pytest.approx(whole.points[[0, -1]])
    if kept:
        assert f"the referee check only {kept} of its" in result.note
        assert len(dispatches) <= 2 + 2 * kept
    else:
        assert result.note == ""


def test_a_front_makes_each_schedule_once_while_the_clock_runs(clock):
    problem, made_by_then = ucbench.generate(6, 6, ramps=True, emissions=True), []
    made = clock.charge(Evaluator, "schedule", lambda *_: 0)

    @ucbench.solver
    def sweep(run):
        for weight in np.linspace(0, 1, 10):
            clock.now += 1
            run.evaluate_front(np.ones(run.shape), weight, repair=False)
        made_by_then.append(len(made))

    solve_here(problem, sweep, time_limit=50, objectives="cost,emissions")
    assert 3 <= made_by_then[0] <= 10


def test_a_run_within_a_run_leaves_time_to_use_its_result(clock):
    problem = ucbench.generate(12, 24, seed=2, ramps=True)

    @ucbench.solver
    def outer(run):
        run.submit(solve_here(run.problem, "priority-list").schedule)

    clock.charge(Lp, "solve", lambda _: 30)
    result = solve_here(problem, outer, time_limit=100)
    assert (result.status, result.seconds) == ("ok", 60)  # two LPs pass half of the time left


def test_of_a_front_only_the_cheapest_schedule_meets_the_test_scenarios(clock):
    problem = ucbench.generate(12, 3, emissions=True, test_scenarios=5, error="5%", lost_load_cost=1000)
    trials = clock.charge(Outcomes, "trial", lambda *_: 0)
    result = solve_here(problem, one_batch, objectives="cost,emissions")
    assert len(result.front.costs) > 4
    assert len({outcomes for outcomes, _ in trials}) == 1
    assert result.test_cost == pytest.approx(ucbench.check(problem, result.schedule).test_cost)


def test_a_front_is_not_sent_again_after_every_quick_batch(clock):
    @ucbench.solver
    def many_batches(run):
        for _ in range(30):
            run.evaluate_front(run.rng.random((4, *run.shape)) < 0.5, run.rng.random(4))

    sent = clock.charge(FrontKeeper, "_send_front", lambda *_: 0)
    solve_here("kazarlis10-emissions", many_batches, objectives="cost,emissions")
    assert len(sent) <= 3  # at the first slice, after its batch, and at the end
