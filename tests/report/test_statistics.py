from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from ucbench.report.data.entries import Entry
from ucbench.report.statistics.curves import EVALUATIONS, convergence, share_reached, times_to_targets
from ucbench.report.statistics.rank_sum import rank_sum_test
from ucbench.report.statistics.significance import friedman, holm, mean_interval, pairwise, ranks

LONE = "a single run, which the clock ended"


def entry(*costs, deterministic=False, traces=None, clock_ended=False):
    """None is a failed run."""
    runs = [
        SimpleNamespace(status="crashed" if cost is None else "ok", cost=cost, evaluations=100, clock_ended=clock_ended)
        for cost in costs
    ]
    for run, trace in zip(runs, traces or [], strict=False):
        run.trace = np.array(trace, float)
    return Entry(SimpleNamespace(deterministic=deterministic), None, "case", "label", runs=runs)


def test_the_rank_sum_test_matches_counting_and_failures_rank_last():
    [pair] = pairwise([entry(1, 2, 4, 6, None), entry(3, 5, 7, 8, 9)])
    wins = [sum(a < b for a in ours for b in set(range(10)) - set(ours)) for ours in combinations(range(10), 5)]
    assert pair.effect == pytest.approx(17 / 25)
    assert pair.p == pytest.approx(2 * np.mean(np.array(wins) >= 17))


def test_ties_do_not_shrink_the_p_value():
    [pair] = pairwise([entry(*[1] * 20), entry(*[1] * 16, 2, 3, 4, 5)])
    assert pair.p == pytest.approx(0.106, abs=5e-4)
    pairs = pairwise([entry(*[cost] * 4) for cost in (1, 2, 3)])
    assert [pair.adjusted for pair in pairs] == pytest.approx([0.086] * 3, abs=5e-4)


def test_the_rank_sum_test_matches_enumeration_under_any_ties():
    rng = np.random.default_rng(0)
    for _ in range(150):
        m, n = rng.integers(1, 7, 2)
        costs = rng.integers(rng.integers(2, 9), size=m + n).astype(float)
        sums = np.array([sum(chosen) for chosen in combinations(stats.rankdata(costs), m)])
        side = np.sign(sums[0] - m * (m + n + 1) / 2)  # the first choice is the observed one
        expected = min(2 * np.mean(side * sums >= side * sums[0]), 1)
        assert rank_sum_test(costs[:m], costs[m:]) == ("Wilcoxon rank-sum", pytest.approx(expected))


def test_a_hundred_runs_each_are_counted_exactly():
    ours, theirs = np.random.default_rng(0).normal([[0], [0.4]], size=(2, 100))
    expected = stats.mannwhitneyu(ours, theirs, method="exact").pvalue
    assert rank_sum_test(ours, theirs) == ("Wilcoxon rank-sum", pytest.approx(expected))
    # With two costs only, the test is Fisher's.
    hits = [np.repeat([0.0, 1], [count, 100 - count]) for count in (90, 60)]
    assert rank_sum_test(*hits)[1] == pytest.approx(stats.fisher_exact([[90, 10], [60, 40]]).pvalue)


def test_thousands_of_runs_get_a_valid_p_value_under_its_own_name():
    hits, misses = np.zeros(3000), np.append(np.zeros(2996), [1, 2, 3, 4])
    # The normal approximation gives 0.045.
    assert rank_sum_test(hits, misses) == ("Wilcoxon rank-sum, sampled", pytest.approx(2 / 2**4, abs=0.01))
    ours, theirs = np.random.default_rng(1).normal([[0], [0.1]], size=(2, 400))
    expected = stats.mannwhitneyu(ours, theirs).pvalue
    assert rank_sum_test(ours, theirs) == ("Wilcoxon rank-sum, sampled", pytest.approx(expected, rel=0.15))
    name, p = rank_sum_test(np.repeat([0.0, 1], [900, 100]), np.repeat([0.0, 1], [500, 500]))
    assert name == "Wilcoxon rank-sum, upper bound"
    assert stats.fisher_exact([[900, 100], [500, 500]]).pvalue < p < 1e-8


def test_a_deterministic_solver_is_a_constant():
    [pair] = pairwise([entry(5, deterministic=True), entry(6, 7, 8, 9, 6, 7, 8, 4, 5)])
    assert (pair.test, pair.p) == ("sign test", pytest.approx(2 * 9 / 2**8))


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        (entry(1, 2, 3), entry(4, 5, 6), "too few runs"),
        (entry(1, deterministic=True), entry(2, 3, 4, 1, 1, 1, 1), "too few runs differ"),
        (entry(1, deterministic=True), entry(2, deterministic=True), "both deterministic"),
        (entry(*[563_937.68749] * 9), entry(*[563_937.6874899999] * 9), "all runs tie"),
        (entry(1, deterministic=True, clock_ended=True), entry(2, deterministic=True), LONE),
        (entry(1, deterministic=True, clock_ended=True), entry(*range(2, 60)), LONE),
        (entry(*[None] * 9), entry(*[None] * 9), "all runs tie"),
    ],
)
def test_no_number_where_none_is_meaningful(first, second, reason):
    [pair] = pairwise([first, second])
    assert (pair.test, pair.p, pair.significant) == (reason, None, False)


def test_runs_that_the_clock_ended_are_a_sample():
    timed = entry(1, 2, 3, 4, deterministic=True, clock_ended=True)
    [pair] = pairwise([timed, entry(5, 6, 7, 8)])
    assert (pair.test, pair.p) == ("Wilcoxon rank-sum", pytest.approx(2 / 70))
    assert mean_interval(timed) == mean_interval(entry(1, 2, 3, 4))


def test_holm():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005, 0.9])) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_interval():
    assert mean_interval(entry(9, 10, 11)) == pytest.approx((10 - 4.303 / 3**0.5, 10 + 4.303 / 3**0.5), abs=1e-3)
    assert mean_interval(entry(9, 10, None)) == "too few feasible runs"
    assert mean_interval(entry(9, 9, 9)) == "all runs tie"


def test_failures_rank_behind_any_cost():
    assert ranks([entry(1, None), entry(9, 9), entry(9, 9), entry(None), entry(5)]).tolist() == [4, 2.5, 2.5, 5, 1]


def test_friedman():
    test = friedman(np.array([[1.0, 2, 3]] * 6))
    assert test.p == pytest.approx(np.exp(-12 / 2))  # chi-squared is 12, with 2 degrees of freedom
    assert test.critical_difference == pytest.approx(2.343 * (12 / 36) ** 0.5, abs=1e-3)  # Demšar's Table 5
    assert "3 cases" in friedman(np.array([[1.0, 2, 3]] * 2))
    assert "tie" in friedman(np.full((5, 3), 2.0))


def test_curves_follow_the_traces():
    traces = [[[0.1, 1, 150], [0.5, 10, 100]], [[0.2, 1, 120]], [[0.3, 1, 1]]]
    runs = entry(100, 120, None, traces=traces)
    band = convergence(runs, EVALUATIONS)
    assert (band.median[0], band.median[-1], band.low[-1], band.high[-1]) == (150, 120, 100, np.inf)
    seconds, share = share_reached([times_to_targets(runs, 100)])
    assert (seconds.tolist(), share.tolist()) == ([0.5], [pytest.approx(100 / 3)])
