"""Tests and intervals. A failed run is infinitely dear, so it ranks last. Where a number would mislead,
a function gives the reason in words instead.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from ucbench.problem.arrays import Floats
from ucbench.report.data.entries import Entry
from ucbench.report.statistics.rank_sum import rank_sum_test

ALPHA = 0.05
_SAME_COST = 1e-9  # relative: the same schedule, summed in another order
FEWEST_CASES = 3
FEWEST_PAIRS = 6  # with fewer, not even a clean sweep is significant in a paired test
_PERMUTATIONS = 20_000  # all of them, up to 14 pairs
SIGN_TEST = "sign test"
_ALL_TIE, _BOTH_CONSTANT = "all runs tie", "both deterministic"

Outcome = Literal["wins", "draws", "loses", "untested"]


@dataclass
class Pair:
    first: Entry
    second: Entry
    effect: float  # Vargha and Delaney's A: the chance that a run of `first` is cheaper, ties counting half
    test: str  # its name, or why there is none
    p: float | None = None
    adjusted: float | None = None  # by Holm's method, over the tested pairs of its family

    @property
    def significant(self) -> bool:
        return self.adjusted is not None and self.adjusted < ALPHA

    @property
    def all_tie(self) -> bool:
        return self.test == _ALL_TIE

    @property
    def certain(self) -> bool:
        """Whether both are deterministic and their costs differ, so that no test is needed."""
        return self.test == _BOTH_CONSTANT

    @property
    def favoured(self) -> Entry | None:
        """The one whose runs are more often the cheaper. It need not have the lower average."""
        return None if self.effect == 0.5 else self.first if self.effect > 0.5 else self.second

    def outcome(self, entry: Entry) -> Outcome:
        """The outcome for `entry`, which is one of the two."""
        if self.significant or self.certain:
            return "wins" if self.favoured is entry else "loses"
        return "draws" if self.p is not None or self.all_tie else "untested"


@dataclass
class Friedman:
    statistic: float  # χ², with one degree of freedom fewer than there are solvers
    p: float
    critical_difference: float  # Nemenyi's, in mean rank


def tied(costs: Floats) -> Floats:
    """Whole numbers in the order of the costs, equal where the costs differ only by rounding."""
    levels, level = np.unique(costs, return_inverse=True)
    rises = np.diff(levels) > _SAME_COST * np.abs(levels[:-1])
    return np.append(0.0, np.cumsum(rises))[level]


def mean_interval(entry: Entry) -> tuple[float, float] | str:
    """Student's 95% interval for the mean cost of the feasible runs."""
    costs = entry.costs
    if costs.size and entry.constant:
        return "deterministic"
    if costs.size < 3:
        return "too few feasible runs"
    if not tied(costs).any():
        return _ALL_TIE
    return t_interval(costs)


def t_interval(values: Floats) -> tuple[float, float]:
    mean, standard_error = values.mean(), values.std(ddof=1) / math.sqrt(values.size)
    reach = special.stdtrit(values.size - 1, 1 - ALPHA / 2) * standard_error
    return float(mean - reach), float(mean + reach)


def paired_test(differences: Floats) -> float:
    """The two-sided p-value of their mean, if each were as likely to have the other sign."""
    from scipy import stats  # it takes a second to import, and a study of one case does without it

    differences = np.where(np.abs(differences) > 100 * _SAME_COST, differences, 0)  # they are percentages
    test = stats.permutation_test(
        (differences,), np.mean, permutation_type="samples", vectorized=True, n_resamples=_PERMUTATIONS, random_state=0
    )
    return float(test.pvalue)


def pairwise(entries: list[Entry]) -> list[Pair]:
    begun = [entry for entry in entries if entry.runs]
    return with_holm([compare(*two) for two in combinations(begun, 2) if _is_worth_testing(*two)])


def with_holm(pairs: list[Pair]) -> list[Pair]:
    """The same pairs, as one family of tests."""
    tested = [pair for pair in pairs if pair.p is not None]
    for pair, adjusted in zip(tested, holm(np.array([pair.p for pair in tested])).tolist(), strict=True):
        pair.adjusted = adjusted
    return pairs


def _is_worth_testing(first: Entry, second: Entry) -> bool:
    """Whether to test the pair. Solvers that differ in both search and repair would only weaken the other tests."""
    return first.repair == second.repair or first.name == second.name or "own" in (first.repair, second.repair)


def holm(p: Floats) -> Floats:
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return adjusted


def compare(first: Entry, second: Entry) -> Pair:
    ours, theirs = np.split(tied(np.append(first.scores, second.scores)), [len(first.scores)])
    ordered = np.sort(theirs)
    cheaper = int((len(theirs) - np.searchsorted(ordered, ours, "right")).sum())
    dearer = int(np.searchsorted(ordered, ours, "left").sum())
    effect = 0.5 + (cheaper - dearer) / (2 * len(ours) * len(theirs))
    constants = first.constant + second.constant
    if not cheaper + dearer:
        return Pair(first, second, effect, _ALL_TIE)
    if any(len(entry.runs) == 1 and entry.runs[0].clock_ended for entry in (first, second)):
        return Pair(first, second, effect, "a single run, which the clock ended")
    if any(entry.repeats and len(entry.runs) == 1 for entry in (first, second)):
        return Pair(first, second, effect, "identical runs count as one")
    if constants == 2:
        return Pair(first, second, effect, _BOTH_CONSTANT)
    # With so few runs that even a clean sweep is not significant, a p-value says nothing about the solvers.
    outcomes = (
        2 ** min(cheaper + dearer, 64)
        if constants
        else math.comb(len(ours) + len(theirs), min(len(ours), len(theirs), 9))
    )
    ties = constants and cheaper + dearer < len(ours) * len(theirs)
    if 2 / outcomes >= ALPHA or (not constants and min(len(ours), len(theirs)) < 2):
        return Pair(first, second, effect, "too few runs differ" if ties else "too few runs")
    if constants:
        tail = float(special.bdtr(min(cheaper, dearer), cheaper + dearer, 0.5))
        return Pair(first, second, effect, SIGN_TEST, min(2 * tail, 1.0))
    return Pair(first, second, effect, *rank_sum_test(ours, theirs))


def ranks(entries: list[Entry]) -> Floats:
    """From 1 for the best standing; ties share their ranks."""
    failed, cost = np.array([entry.standing for entry in entries]).T
    return np.asarray(pd.Series(tied(failed) * len(entries) + tied(cost)).rank(), float)


def friedman(table: Floats) -> Friedman | str:
    """`table` holds ranks, with a row per system or case and a column per solver."""
    cases, solvers = table.shape
    if solvers < 3:
        return "it takes at least 3 solvers that ran on every case"
    if cases < FEWEST_CASES:
        return f"it takes at least {FEWEST_CASES} cases"
    if not np.ptp(table, axis=1).any():
        return "the solvers tie on every case"
    from scipy import stats

    q = stats.studentized_range.ppf(1 - ALPHA, solvers, np.inf) / math.sqrt(2)
    statistic, p = stats.friedmanchisquare(*table.T)
    return Friedman(float(statistic), float(p), q * math.sqrt(solvers * (solvers + 1) / (6 * cases)))
