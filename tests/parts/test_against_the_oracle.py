"""The referee, the evaluator and the solvers on cases with parts, against an LP of the tests' own and brute force."""

from collections import Counter

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import parts_case, solve_here
from ucbench.evaluation.evaluator import Evaluator
from ucbench.problem.capacity import dearest

SLOW = pytest.mark.slow
RAMPS = pytest.mark.parametrize("ramps", [False, True], ids=["no ramps", "ramps"])
NETWORK = pytest.mark.parametrize("network", [False, True], ids=["one bus", "network"])
ERROR = 5 * oracle.ERROR


@NETWORK
@RAMPS
@pytest.mark.parametrize("seeds", [20, pytest.param(100, marks=SLOW)])
def test_every_commitment_gets_the_oracles_cost_and_no_repair_spoils_it(network, ramps, seeds):
    seen = Counter()
    for seed in range(seeds):
        data, rng = parts_case(seed, 4, 6, ramps, network), np.random.default_rng(seed)
        problem = ucbench.load_case(data)
        evaluator, flips = Evaluator(problem), rng.random((5, 4, 6)) < np.linspace(0.1, 0.95, 5)[:, None, None]
        batch = np.concatenate([flips[:2], evaluator.evaluate(flips, True, trim=False).commitments])
        plain, mended, trimmed = (evaluator.evaluate(batch, *level) for level in [(False,), (True, False), (True,)])
        for k, on in enumerate(batch):
            exact = oracle.commitment_cost(data, on.astype(int).tolist())
            verdict = ucbench.check(problem, ucbench.dispatch(problem, on), tolerance=1e-6)
            assert verdict.feasible == (plain.violations[k] == 0) == (exact < np.inf), (seed, k)
            seen[verdict.feasible] += 1
            if verdict.feasible:
                assert verdict.cost == pytest.approx(exact, abs=ERROR), (seed, k)
                assert verdict.cost < dearest(problem)
                assert plain.costs[k] >= verdict.cost - 1e-4 - 1e-10 * abs(verdict.cost)  # the LP's own gap
                assert ramps or plain.costs[k] == pytest.approx(verdict.cost, rel=1e-8, abs=1e-4)
                assert (mended.commitments[k] == on).all()
                assert mended.violations[k] == trimmed.violations[k] == 0
                assert (trimmed.commitments[k] == on).all() or trimmed.costs[k] <= verdict.cost + 1e-4
    assert min(seen[True], seen[False]) > 2 * seeds


@NETWORK
@RAMPS
@pytest.mark.parametrize("seeds", [42, pytest.param(400, marks=SLOW)])
def test_the_referee_accepts_what_the_evaluator_calls_feasible_at_its_cost(network, ramps, seeds):
    feasible = 0
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        problem = ucbench.load_case(parts_case(seed, int(rng.integers(1, 8)), int(rng.integers(1, 13)), ramps, network))
        evaluator = Evaluator(problem)
        for on in rng.random((6, 1, *problem.shape)) < np.linspace(0, 1, 6)[:, None, None, None]:
            [cost], [violation], [repaired] = evaluator.evaluate(on, True)
            verdict = ucbench.check(problem, evaluator.schedule(repaired), tolerance=1e-6)
            assert verdict.feasible == (violation == 0), seed
            assert violation or verdict.cost == pytest.approx(cost, rel=1e-9, abs=1e-5), seed
            feasible += verdict.feasible
    assert feasible > 3 * seeds


@NETWORK
@RAMPS
@pytest.mark.parametrize("seeds", [7, pytest.param(50, marks=SLOW)])
def test_no_cost_is_below_brute_force_no_bound_above_and_the_exact_solvers_meet_it(network, ramps, seeds, subtests):
    feasible = 0
    for seed in range(seeds):
        data, optimum = oracle.small_parts_case(seed, ramps, network)
        feasible += optimum < np.inf
        for name in ("milp", "dive", "lr", "lrga", "anneal", "ga"):
            with subtests.test(seed=seed, solver=name):
                must_prove = name in ("milp", "dive") and optimum < np.inf
                try:
                    result = solve_here(data, name, max_evals=2000 if must_prove else 100)
                except ucbench.InfeasibleCase:
                    assert optimum == np.inf
                    continue
                assert result.refuted_bound is None
                assert result.cost is None or result.cost >= optimum - 1e-5
                if name != "ga" and optimum < np.inf:
                    assert result.lower_bound <= optimum + oracle.ERROR
                if must_prove:
                    both = result.cost, result.lower_bound
                    assert both == pytest.approx((optimum, optimum), rel=2e-6, abs=2 * oracle.ERROR)
    assert feasible >= seeds / 2


@NETWORK
@RAMPS
def test_the_relaxations_bound_holds_at_any_prices(network, ramps):
    held = 0
    for seed in range(14):
        data, optimum = oracle.small_parts_case(seed, ramps, network)
        relaxation, rng = ucbench.Relaxation(ucbench.load_case(data)), np.random.default_rng(seed)
        for _ in range(30):
            prices = rng.normal(12, rng.choice([2, 30, 3000]), 3), rng.exponential(rng.choice([0.01, 5]), 3)
            assert relaxation.respond(prices).bound <= optimum + oracle.ERROR
            held += optimum < np.inf
    assert held > 200


@NETWORK
@RAMPS
def test_the_repair_finds_a_feasible_commitment_in_nearly_every_small_case_that_has_one(network, ramps):
    found = []
    for seed in range(14):
        data, optimum = oracle.small_parts_case(seed, ramps, network)
        if optimum < np.inf:
            batch = np.random.default_rng(seed).random((20, 3, 3)) < 0.5
            found.append((Evaluator(ucbench.load_case(data)).evaluate(batch, True).violations == 0).mean())
    assert min(found) > 0
    assert np.mean(found) > 0.9


def test_a_unit_that_must_run_and_cannot_is_never_called_feasible():
    problem = ucbench.load_case(parts_case(86, 7, 8, ramps=True))
    assert (problem.must_run & (problem.held_off > 0)).any()
    assert Evaluator(problem).evaluate(np.zeros((1, 7, 8), bool), True).violations[0] > 0
