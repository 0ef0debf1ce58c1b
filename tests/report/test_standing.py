from itertools import product

import numpy as np
import pytest

from ucbench.report.statistics.significance import paired_test
from ucbench.report.statistics.standing import place_ranges


def test_the_paired_test_matches_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(20):
        differences = rng.normal(0.5, 1, 8)
        sums = np.abs(np.array(list(product([1, -1], repeat=8))) @ differences)
        assert paired_test(differences) == pytest.approx(np.mean(sums >= sums[0] - 1e-12))
    assert paired_test(np.full(12, 1e-12)) == 1


def test_a_place_is_narrowed_only_by_rivals_that_differ_significantly():
    base, noise = np.linspace(1, 9, 12), 0.1 * (-1) ** np.arange(12)
    gaps = np.array([base - 0.5, base + noise, base - noise, base + 0.01, base + 0.5])
    assert place_ranges(gaps) == [(1, 1), (2, 4), (2, 4), (2, 4), (5, 5)]


def test_the_ranges_hold_the_true_place():
    rng, truth = np.random.default_rng(1), np.array([0, 0.01, 0.02, 1.5])
    ranges = np.array([place_ranges(truth[:, None] + rng.normal(0, 1, (4, 9))) for _ in range(60)])
    held = (ranges[..., 0] <= np.arange(1, 5)) & (np.arange(1, 5) <= ranges[..., 1])
    assert held.mean() >= 0.95
    assert (ranges[:, 3, 0] > 1).mean() > 0.5  # and they are not just the whole field
