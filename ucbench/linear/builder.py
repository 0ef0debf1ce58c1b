"""What a part writes its columns and rows on."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem

NO_COLUMN = -1

Term = tuple[Ints, float | Floats]  # per row: a column, and its coefficient


class Limits(NamedTuple):
    """Rows that say `output @ power.ravel() + columns @ values <= bound`."""

    output: sparse.csr_array  # (rows, units × periods)
    columns: sparse.csr_array
    bound: Floats
    period: Ints  # each lies within one

    def take(self, rows: Ints) -> "Limits":
        return Limits(self.output[rows], self.columns[rows], self.bound[rows], self.period[rows])


class LimitFinder(Protocol):
    """For limits that are too many to list. Each has a number for a name, and becomes a row only once it is broken."""

    places: Ints  # per unit: those in one place count alike in every limit

    def broken(self, power: Floats, values: Floats, held: Ints) -> Ints:
        """The names of some that a batch of dispatches breaks, other than those `held`.

        It may find none while a held one is broken.
        """

    def rows(self, names: Ints) -> Limits: ...


class Columns(NamedTuple):
    """Each is in MW, and has finite bounds."""

    cost: Floats  # $ per MW
    low: Floats
    high: Floats
    deferred: Bools  # seldom used, and in no equality: an LP may leave it at 0 until it pays


class LpBuilder:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.least, self.most, _ = problem.load
        self.columns = Columns(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool))
        self.series: dict[str, Ints] = {}  # the columns behind a schedule's series
        self.renewable = np.full(problem.renewable_max.shape, NO_COLUMN)  # and behind renewables' MW above their least
        self.equalities: list[tuple[Floats, list[Term]]] = []
        self.levels = np.zeros((0, problem.shape[1]), np.int64)  # the columns from `add_levels`
        self.finders: list[LimitFinder] = []

    def add_columns(self, high: Floats, low: ArrayLike = 0.0, cost: ArrayLike = 0.0, deferred: bool = False) -> Ints:
        """Their numbers, in the shape of `high`. Where that is 0, there is `NO_COLUMN`. `low` is never negative."""
        wanted = high > 0
        numbers = np.full(high.shape, NO_COLUMN)
        numbers[wanted] = len(self.columns.cost) + np.arange(wanted.sum())
        new = (np.broadcast_to(values, high.shape)[wanted] for values in (cost, low, high, deferred))
        self.columns = Columns._make(map(np.concatenate, zip(self.columns, new, strict=True)))
        return numbers

    def add_equalities(self, total: Floats, *terms: Term) -> None:
        """A row for each element of `total`, in whose shape the terms are."""
        self.equalities.append((total, list(terms)))

    def add_levels(self, low: Floats, high: Floats, inflow: Floats, *gains: Term) -> None:
        """Columns that accumulate, with a row for each store: level = level before + inflow + gains.

        They are equalities like any other, but the evaluator has a quick way for them.
        """
        level = self.add_columns(high, low)
        before = np.column_stack([np.full(len(level), NO_COLUMN), level[:, :-1]])
        self.add_equalities(inflow, (level, 1.0), (before, -1.0), *((columns, -gain) for columns, gain in gains))
        self.levels = np.vstack([self.levels, level])


class Entries(NamedTuple):
    """A matrix by its rows, under SciPy's names. To make one of SciPy's takes longer than to solve a small LP."""

    data: Floats
    indices: Ints
    indptr: Ints


def entries_of(terms: Sequence[Term], shape: tuple[int, ...]) -> Entries:
    """With a row for each element of `shape`. No column may occur twice in a row."""
    numbers, factors = np.empty((*shape, len(terms)), np.int64), np.empty((*shape, len(terms)))
    for k, (columns, factor) in enumerate(terms):
        numbers[..., k], factors[..., k] = columns, factor
    present = numbers != NO_COLUMN
    return Entries(factors[present], numbers[present], np.append(0, present.sum(axis=-1).cumsum()))


def matrix_of(terms: Sequence[Term], shape: tuple[int, ...], columns: int) -> sparse.csr_array:
    matrix = sparse.csr_array(tuple(entries_of(terms, shape)), shape=(math.prod(shape), columns))
    matrix.sort_indices()
    return matrix
