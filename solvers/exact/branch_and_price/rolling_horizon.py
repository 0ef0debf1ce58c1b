"""On a long horizon: dives on one short window after another, from the first period to the last, again and again."""

import math
import time

import numpy as np

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.dual.columns import Branch, Pay, Prices
from ...shared.dual.generation import Generation, responses
from ...shared.dual.guess import typical_price
from ...shared.effort import Effort
from .descent import BOX, Descent, Terms, random_style
from .time_window import time_window_of

_SHORTEST, _LONGEST = 8, 14  # periods, at first
_ACCURACY = 1e-4  # relative, at first
_FINER = 1.4  # after a sweep that gains little, windows are so much longer and more accurate
_LITTLE = 2e-4  # relative
_LEVELS = 4
_STEP = 0.7  # of a window, to the next one
_TOLERANCE = 0.05  # of the room
_GAINS_UNCHECKED = 5  # the exact dispatch of the whole horizon costs as much as a dive


class RollingHorizon:
    def __init__(self, run: ucbench.Run, effort: Effort, rng: np.random.Generator, prices: Floats) -> None:
        assert run.best_commitment is not None
        self._run, self._effort, self._rng, self._prices = run, effort, rng, prices
        self._on: Bools = run.best_commitment.copy()
        self._unchecked = 0  # gains in `_on` that the referee has not seen
        self._seconds = self._rounds = 0.0  # the most that a window has taken

    def improve(self, enough: float) -> None:
        """Until the effort is spent, the cost is `enough`, or the finest sweep gains little."""
        run, level = self._run, 0
        self._check()
        while level < _LEVELS and not self._effort.over and run.best_cost > enough:
            before = run.best_cost
            self._sweep(_FINER**level)
            if before - run.best_cost <= _LITTLE * abs(before):
                level += 1

    def _sweep(self, fineness: float) -> None:
        periods, length = self._run.shape[1], int(fineness * self._rng.integers(_SHORTEST, _LONGEST))
        step = int(_STEP * length)
        for first in range(-int(self._rng.integers(step)), periods - length + step, step):
            if self._effort.over:
                break
            began, spent = time.perf_counter(), self._effort.spent
            self._dive(max(first, 0), min(first + length, periods), _ACCURACY / fineness)
            self._seconds = max(self._seconds, time.perf_counter() - began)
            self._rounds = max(self._rounds, self._effort.spent - spent)
            is_ending = self._effort.seconds_left < 2 * self._seconds or self._effort.rounds_left < 2 * self._rounds
            if self._unchecked >= (1 if is_ending else _GAINS_UNCHECKED):
                self._check()
        if self._unchecked:
            self._check()

    def _dive(self, first: int, last: int, relative_accuracy: float) -> None:
        problem, periods, forced = time_window_of(self._run.problem, self._on, first, last)
        relaxation, prices = ucbench.Relaxation(problem), Prices(self._prices[:, periods], {})
        keys = responses(relaxation, prices, Pay(prices.system, None, None), forced)[2]
        if not np.isfinite(keys.cost).all():
            return
        generation = Generation(problem, relaxation, keys, typical_price(prices.system))
        accuracy = relative_accuracy * max(abs(self._run.best_cost), 1) * problem.shape[1] / self._run.shape[1]
        style = random_style(problem, self._rng)._replace(steps_back=0)

        def descent(cutoff: float, room: float) -> Descent:
            terms = Terms(cutoff, room, max(_TOLERANCE * room, accuracy), accuracy)
            return Descent(problem, generation, self._effort, terms, style)

        if (now := descent(math.inf, 0).dispatch(self._on[:, periods], prices)) is None:
            return
        branch, cutoff = Branch(forced, {}), now.cost - accuracy
        root = generation.solve(self._effort, branch, prices, BOX, 3 * accuracy, cutoff)
        if root.solved and (better := descent(cutoff, cutoff - root.bound).dive(branch, root.prices)):
            self._on[:, periods] = better.on
            self._unchecked += 1

    def _check(self) -> None:
        """A window does not see all that it changes outside, so the referee has the last word."""
        if not self._run.exhausted:
            self._run.submit(self._on)
        assert self._run.best_commitment is not None
        self._on, self._unchecked = self._run.best_commitment.copy(), 0
