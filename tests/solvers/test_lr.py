import contextlib
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests import oracle
from tests.support import random_case, solve_here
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


def test_the_bound_never_exceeds_brute_force():
    gaps = []
    for seed in range(40):
        data = random_case(seed)
        with contextlib.suppress(ucbench.InfeasibleCase):
            result, optimum = solve_here(data, "lr", settings={"iterations": 300}), oracle.optimum(data)
            assert result.refuted_bound is None
            assert result.lower_bound <= optimum + oracle.ERROR
            gaps += [(optimum - result.lower_bound) / abs(optimum)] * (optimum < np.inf)
    assert len(gaps) > 20
    assert np.median(gaps) < 0.1


def test_meets_its_targets_on_ten_units():
    result = solve_here("kazarlis10", "lr")
    assert 558_000 <= result.lower_bound <= 559_407  # the LP bound, which no dual can pass
    assert result.cost <= 565_825
