import contextlib
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests import oracle
from tests.support import random_case, solve_here
from ucbench_solvers.shared.dual.multipliers import dual_value


@pytest.mark.parametrize("ramps", [False, True])
def test_the_bound_never_exceeds_brute_force(ramps):
    gaps = []
    for seed in range(40):
        data, optimum = oracle.small_case(seed, ramps, False)
        with contextlib.suppress(ucbench.InfeasibleCase):
            result = solve_here(data, "lr", settings={"iterations": 200})
            assert result.refuted_bound is None
            if optimum < np.inf:
                assert result.lower_bound <= optimum + oracle.ERROR
                gaps.append((optimum - result.lower_bound) / abs(optimum))
    assert len(gaps) > 20
    assert np.median(gaps) < 0.1


@given(st.integers(0, 10**6), st.integers(1, 10))
def test_under_ramps_the_subgradient_belongs_to_the_dual(seed, periods):
    rng, problem = np.random.default_rng(seed), ucbench.load_case(random_case(seed, periods=periods, ramps=True))
    dual, prices = partial(dual_value, problem, ucbench.Relaxation(problem)), rng.uniform(0, [[40], [3]], (2, periods))
    response = dual(prices)
    for _ in range(5):  # concavity: the subgradient's plane lies above the dual everywhere
        elsewhere = np.abs(prices + rng.normal(0, 3, prices.shape))
        plane = response.bound + (response.subgradient * (elsewhere - prices)).sum()
        assert dual(elsewhere).bound <= plane + 1e-6


def test_meets_its_targets_on_ten_units():
    result = solve_here("kazarlis10", "lr")
    assert 558_000 <= result.lower_bound <= 559_407  # the LP bound, which no dual can pass
    assert result.cost <= 565_825
