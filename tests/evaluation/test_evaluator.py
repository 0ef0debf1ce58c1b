from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucbench
from tests import oracle
from tests.oracle import small_case
from tests.support import case, corner_case, fig1_commitment, quadratic, random_case, unit
from ucbench.evaluation.evaluator import Evaluator

TIMING = {"min_up", "min_down", "must_run"}


@pytest.mark.parametrize("make", [random_case, partial(random_case, ramps=True), corner_case])
@settings(max_examples=300)
@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 12), st.booleans())
def test_agrees_with_the_referee(make, seed, units, periods, repair):
    problem = ucbench.load_case(make(seed, units, periods))
    evaluator = Evaluator(problem)
    batch = np.random.default_rng(seed).random((8, units, periods)) < np.linspace(0, 1, 8)[:, None, None]
    original = batch.copy()
    for cost, violation, commitment in zip(*evaluator.evaluate(batch, repair), strict=True):
        verdict = ucbench.check(problem, evaluator.schedule(commitment), tolerance=1e-6)
        assert verdict.feasible == (violation == 0)
        if verdict.feasible:
            assert verdict.cost == pytest.approx(cost, rel=1e-9, abs=1e-6)
        if repair and not (problem.must_run & (problem.held_off > 0)).any():
            assert not TIMING & {violation.constraint for violation in verdict.violations}
    assert (batch == original).all()


@given(st.integers(0, 10**6))
def test_repair_never_makes_a_feasible_commitment_worse(seed):
    evaluator = Evaluator(ucbench.load_case(random_case(seed, 6, 8)))
    once = evaluator.evaluate(np.random.default_rng(seed).random((16, 6, 8)) < 0.6, True)
    twice = evaluator.evaluate(once.commitments, True)
    feasible = once.violations == 0
    assert (twice.violations[feasible] == 0).all()
    assert (twice.costs[feasible] <= once.costs[feasible] + 1e-9).all()


@pytest.mark.parametrize("seeds", [40, pytest.param(600, marks=pytest.mark.slow)])
def test_under_ramps_feasibility_is_exact_and_no_level_of_repair_spoils_it(seeds):
    seen = Counter()
    for seed in range(seeds):
        data, rng = corner_case(seed, 5, 8), np.random.default_rng(seed)
        problem = ucbench.load_case(data)
        evaluator = Evaluator(problem)
        # Repaired without regard for the ramps, so that these alone decide.
        loose = Evaluator(replace(problem, ramp_up=problem.p_max, ramp_down=problem.p_max))
        batch = np.unique(loose.evaluate(rng.random((12, 5, 8)) < 0.7, True, trim=False).commitments, axis=0)
        plain, mended, trimmed = (evaluator.evaluate(batch, *level) for level in [(False,), (True, False), (True,)])
        for k, given_on in enumerate(batch):
            exact = oracle.commitment_cost(data, given_on.astype(int).tolist())
            assert (plain.violations[k] == 0) == (exact < np.inf)
            seen[exact < np.inf] += 1
            if exact < np.inf:
                assert (mended.commitments[k] == given_on).all()
                assert mended.violations[k] == trimmed.violations[k] == 0
                assert evaluator.least_cost(given_on) <= exact + 5 * oracle.ERROR <= plain.costs[k] + 10 * oracle.ERROR
                assert (trimmed.commitments[k] == given_on).all() or trimmed.costs[k] <= exact + 5 * oracle.ERROR
    assert min(seen.values()) > 40


def test_a_stop_ends_the_descent_from_the_initial_output():
    initially = {"unit_on_t0": 1, "time_up_t0": 1, "time_down_t0": 0, "power_output_t0": 100}
    slow = unit(power_output_minimum=0, power_output_maximum=100, ramp_down_limit=10, **initially)
    problem = ucbench.load_case(case([0, 5, 5], A=slow) | {"ramp_rule": "running"})
    scored = Evaluator(problem).evaluate(on := np.array([[[False, True, True]]]), False)
    verdict = ucbench.check(problem, ucbench.Schedule(on[0], np.array([[0.0, 5, 5]]), problem.renewable_min))
    assert (verdict.feasible, scored.violations[0], scored.costs[0]) == (True, 0, pytest.approx(verdict.cost))


def test_outputs_that_only_an_lp_finds_are_accepted():
    found = 0
    for seed in range(400):
        problem = ucbench.load_case(corner_case(seed, 5, 8))
        evaluator, on = Evaluator(problem), np.arange(8) >= problem.held_off[:, None]
        [cost], [violation], _ = evaluator.evaluate(on[None], False)
        if violation == 0 and not ucbench.check(problem, evaluator._scorer.quick_schedule(on)).feasible:
            found += 1
            verdict = ucbench.check(problem, evaluator.schedule(on), tolerance=1e-6)
            assert (verdict.feasible, verdict.cost) == (True, pytest.approx(cost))
    assert found


def test_the_optimum_survives_the_repair():
    scores = Evaluator(ucbench.load_case("kazarlis10")).evaluate(fig1_commitment()[None], True)
    assert (scores.commitments[0] == fig1_commitment()).all()
    assert scores.costs[0] == pytest.approx(563_937.69, abs=0.005)


def test_a_reserve_met_exactly_survives_rounding():
    data = case([900], [1.1 * 900 - 900], A=unit(power_output_maximum=990))
    assert data["reserves"][0] > 90
    assert Evaluator(ucbench.load_case(data)).evaluate(np.ones((1, 1, 1), bool), False).violations[0] == 0


@pytest.mark.parametrize("name", ["kazarlis10", "kazarlis100-short"])
def test_repairs_any_commitment_of_the_bundled_cases(name):
    problem = ucbench.load_case(name)
    batch = np.random.default_rng(0).random((200, *problem.shape)) < np.linspace(0, 1, 200)[:, None, None]
    assert not Evaluator(problem).evaluate(batch, True).violations.any()


@pytest.mark.parametrize("ramps", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_repair_finds_a_feasible_commitment_in_nearly_every_small_case_that_has_one(ramps):
    found = []
    for seed in range(60):
        data, optimum = small_case(seed, ramps)
        if optimum < np.inf:
            batch = np.random.default_rng(seed).random((20, 3, 4)) < 0.5
            found.append((Evaluator(ucbench.load_case(data)).evaluate(batch, True).violations == 0).mean())
    assert min(found) > 0
    assert np.mean(found) > 0.95


def test_sheds_minimum_output_by_swapping_a_large_unit_for_a_small_one():
    large = unit(power_output_minimum=60)
    small = unit(unit_on_t0=0, power_output_maximum=40, quadratic_production=quadratic(50, 9, 0))
    evaluator = Evaluator(ucbench.load_case(case([90, 30, 90], A=large, B=small)))
    scores = evaluator.evaluate(np.array([[[1, 1, 1], [0, 0, 0]]], bool), True)
    assert scores.commitments[0].tolist() == [[1, 0, 1], [0, 1, 0]]
    assert scores.violations[0] == 0


@pytest.mark.parametrize("square", [0, 1e-300, 1e-14, 1e-9, 3e-8, 1e-6])
def test_vanishing_quadratic_terms_do_not_spoil_the_dispatch(square):
    fleet = {
        "A": unit(quadratic_production=quadratic(0, 20, square)),
        "B": unit(quadratic_production=quadratic(0, 20, square / 3)),
        "C": unit(quadratic_production=quadratic(0, 18, 0.02)),
    }
    data = case([60, 120, 280], **fleet)
    evaluator, on = Evaluator(ucbench.load_case(data)), np.ones((3, 3), bool)
    verdict = ucbench.check(data, evaluator.schedule(on), tolerance=1e-6)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(oracle.fuel_cost(data, on.tolist()), abs=oracle.ERROR)
    assert verdict.cost == pytest.approx(evaluator.evaluate(on[None], False).costs[0], rel=1e-7)


@pytest.mark.parametrize("piecewise", [False, True])
def test_under_ramps_it_repairs_anything_and_dispatches_nearly_optimally(piecewise):
    problem = ucbench.generate(30, 48, seed=4, ramps=True, piecewise=piecewise, renewables=True)
    evaluator = Evaluator(problem)
    batch = np.random.default_rng(0).random((40, *problem.shape)) < np.linspace(0, 1, 40)[:, None, None]
    costs, violations, commitments = evaluator.evaluate(batch, True)
    assert not violations.any()
    exact = ucbench.check(problem, ucbench.dispatch(problem, commitments[0]), tolerance=1e-6)
    assert exact.feasible
    assert exact.cost <= costs[0] <= 1.005 * exact.cost


def test_a_dear_slow_unit_climbs_ahead_of_a_steep_hour():
    slow = unit(ramp_up_limit=20, power_output_t0=10, quadratic_production=quadratic(0, 9, 0))
    evaluator = Evaluator(ucbench.load_case(case([80, 80, 80, 165], A=unit(), B=slow)))
    assert evaluator.schedule(np.ones((2, 4), bool)).power[1].tolist() == [10, 25, 45, 65]


def test_a_cheap_slow_unit_descends_ahead_of_a_trough():
    slow, dear = unit(ramp_down_limit=20), unit(quadratic_production=quadratic(0, 9, 0))
    evaluator = Evaluator(ucbench.load_case(case([110, 110, 110, 40], A=slow, B=dear)))
    assert evaluator.schedule(np.ones((2, 4), bool)).power[0].tolist() == [90, 70, 50, 30]
