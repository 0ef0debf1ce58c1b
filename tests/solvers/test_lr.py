import contextlib
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests import oracle
from tests.support import random_case, solve_here
from ucbench_solvers.lr.dual import Dual
from ucbench_solvers.lr.unit import best_commitment, new_paths, timing_of


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_the_unit_program_finds_the_best_row(seed, periods):
    data = random_case(seed, units=1, periods=periods)
    unit, running = data["thermal_generators"]["U0"], np.random.default_rng(seed).normal(0, 80, periods)
    on = np.zeros(periods, bool)
    timing = timing_of(ucbench.load_case(data))
    cost = best_commitment(timing, 0, np.append(0, running.cumsum()), new_paths(periods), on)
    best = min(oracle.switching_cost(unit, row) + running @ row for row in product((0, 1), repeat=periods))
    assert cost == pytest.approx(best)
    assert oracle.switching_cost(unit, on) + running @ on == pytest.approx(best)


@pytest.mark.parametrize("ramps", [False, True])
def test_the_bound_never_exceeds_brute_force(ramps):
    gaps = []
    for seed in range(oracle.SMALL_CASES):
        data, optimum = oracle.small_case(seed, ramps, False)
        with contextlib.suppress(ucbench.InfeasibleCase):
            result = solve_here(data, "lr", settings={"iterations": 200})
            assert result.refuted_bound is None
            assert result.lower_bound <= optimum + oracle.ERROR
            gaps += [(optimum - result.lower_bound) / abs(optimum)] * (optimum < np.inf)
    assert len(gaps) > 10
    assert np.median(gaps) < 0.15


@given(st.integers(0, 10**6), st.integers(1, 10))
def test_under_ramps_the_subgradient_belongs_to_the_dual(seed, periods):
    rng, problem = np.random.default_rng(seed), ucbench.load_case(random_case(seed, periods=periods, ramps=True))
    dual, prices = Dual(problem), rng.uniform(0, [[40], [3]], (2, periods))
    response = dual.respond(prices)
    for _ in range(5):  # concavity: the subgradient's plane lies above the dual everywhere
        elsewhere = np.abs(prices + rng.normal(0, 3, prices.shape))
        plane = response.bound + (response.subgradient * (elsewhere - prices)).sum()
        assert dual.respond(elsewhere).bound <= plane + 1e-6


def test_meets_its_targets_on_ten_units():
    result = solve_here("kazarlis10", "lr")
    assert 558_000 <= result.lower_bound <= 559_407  # the LP bound, which no dual can pass
    assert result.cost <= 565_825
