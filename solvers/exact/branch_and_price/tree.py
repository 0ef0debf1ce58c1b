"""Branch and price, lowest bound first, which raises the bound above the dual's.

It branches on how many units of a class run in a period. To branch on one unit would only move its fraction to the
next one like it.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

import ucbench

from ...shared.arrays import Bools
from ...shared.dual.columns import Branch, Count, Prices
from ...shared.dual.generation import Dual, Generation
from ...shared.effort import Effort
from .classes import Classes
from .descent import Terms, fractional, sizes

_CANDIDATES = 12  # kept for each node
_TRIALS = 3  # of those, how many that were never branched on are tried at a node
_PROMISING = 4
_LARGE = 0.5  # of the mean unit
_MOST_NODES = 4000
_MOST_COUNTS = 200  # rows of the master, before it is built afresh


class Candidate(NamedTuple):
    what: Count
    value: float


class Node(NamedTuple):
    bound: float
    number: int  # breaks ties
    branch: Branch
    prices: Prices
    candidates: list[Candidate]


class Tree:
    def __init__(self, problem: ucbench.Problem, generation: Generation, root: Dual) -> None:
        self._generation, self._root, self._classes = generation, root, Classes(problem)
        self._sizes = sizes(problem)
        self._open: list[Node] = []
        self._closed = math.inf  # the least bound of the nodes that will not be branched on
        self._numbers = count()
        self._gains: dict[Count, tuple[float, float]] = {}  # as last seen: $ per unit rounded down, and up
        self.leaves: list[tuple[Bools, Prices]] = []  # commitments found on the way, for the caller to take
        self._file(Branch.everything(problem.shape), root, root.bound)

    @property
    def bound(self) -> float:
        return min(self._closed, self._open[0].bound if self._open else math.inf)

    @property
    def most_promising(self) -> Node | None:
        return self._open[0] if self._open else None

    def promising(self, rng: np.random.Generator) -> Node:
        """One near the top of the heap."""
        return self._open[rng.integers(min(_PROMISING, len(self._open)))]

    def can_grow(self, cutoff: float) -> bool:
        return 0 < len(self._open) < _MOST_NODES and self._open[0].bound < cutoff

    def grow(self, effort: Effort, terms: Terms) -> None:
        """Branch on the node with the lowest bound."""
        if len(self._generation.master.counts.numbers) > _MOST_COUNTS and self._root.mixture:
            self._generation = self._generation.afresh(self._root.mixture)
        node, (cutoff, _, tolerance, accuracy, patience, box) = self._open[0], terms

        def solve(branch: Branch) -> Dual:
            dual = self._generation.solve(effort, branch, node.prices, box, tolerance, cutoff, patience)
            if dual.solved and not fractional(dual.usage).any():  # a leaf's bound is final
                return self._generation.solve(effort, branch, dual.prices, box, accuracy, cutoff, 10 * patience)
            return dual

        def try_out(candidate: Candidate) -> list[tuple[Branch, Dual]]:
            branches = _children(node.branch, candidate)
            duals = list(map(solve, branches))
            down, up = (max(min(dual.bound, cutoff) - node.bound, 0.1 * tolerance) for dual in duals)
            self._gains[candidate.what] = down / (candidate.value % 1), up / (1 - candidate.value % 1)
            return list(zip(branches, duals, strict=True))

        unknown = [candidate for candidate in node.candidates[: _TRIALS * 2] if candidate.what not in self._gains]
        trials = {candidate: try_out(candidate) for candidate in unknown[:_TRIALS]}
        chosen = max(node.candidates, key=self._promise)
        children = trials.get(chosen) or try_out(chosen)
        if not effort.over:  # else they may be unfinished
            heapq.heappop(self._open)
            for branch, dual in children:
                self._file(branch, dual, max(dual.bound, node.bound))

    def plunge(self, branch: Branch, dual: Dual, solve: Callable[[Branch, Prices], Dual]) -> tuple[Branch, Dual]:
        """Round the counts of large units, each to its cheaper side. The tree itself stays as it is."""
        while dual.solved and (candidates := self._candidates(dual)):
            if self._sizes[list(candidates[0].what.units)].mean() < _LARGE:
                break
            children = [(child, solve(child, dual.prices)) for child in _children(branch, candidates[0])]
            branch, dual = min(children, key=lambda child: child[1].bound if child[1].solved else math.inf)
        return branch, dual

    def _promise(self, candidate: Candidate) -> float:
        down, up = self._gains.get(candidate.what, (0, 0))
        return down * up * (candidate.value % 1) * (1 - candidate.value % 1)

    def _file(self, branch: Branch, dual: Dual, bound: float) -> None:
        if dual.solved and (candidates := self._candidates(dual)):
            heapq.heappush(self._open, Node(bound, next(self._numbers), branch, dual.prices, candidates))
        else:
            self._closed = min(self._closed, bound)
            self.leaves += [(dual.usage > 0.5, dual.prices)] if dual.solved else []

    def _candidates(self, dual: Dual) -> list[Candidate]:
        counts = self._classes.counts(dual.usage)
        kinds, periods = np.nonzero(fractional(counts))
        part = counts[kinds, periods] % 1
        order = np.argsort(-part * (1 - part) * self._classes.weight[kinds], kind="stable")
        # The same fraction shows in every period of a spell, and in every class above it. Two of each will do.
        chosen: list[Candidate] = []
        for k in order:
            if len(chosen) < _CANDIDATES and sum(abs(other.value % 1 - part[k]) < 1e-6 for other in chosen) < 2:
                chosen.append(
                    Candidate(Count(self._classes.members[kinds[k]], int(periods[k])), counts[kinds[k], periods[k]])
                )
        return chosen


def _children(branch: Branch, candidate: Candidate) -> list[Branch]:
    """With the count rounded down, and up."""
    (units, period), below = candidate.what, math.floor(candidate.value)
    if len(units) == 1:
        off, on = branch.forced.copy(), branch.forced.copy()
        off[units, period], on[units, period] = -1, 1
        return [Branch(off, branch.counts), Branch(on, branch.counts)]
    least, most = branch.counts.get(candidate.what, (0, len(units)))
    return [
        Branch(branch.forced, branch.counts | {candidate.what: limits})
        for limits in ((least, below), (below + 1, most))
    ]
