"""One dive: fix a fractional spell, generate columns again, and repeat, with a few steps back."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.dual.columns import Branch, Forced, Prices
from ...shared.dual.generation import Dual, Generation
from ...shared.dual.master import Mixture
from ...shared.effort import Effort

_WHOLE = 1e-6
_MOST_GAMBLES = 4
BOX, _DISPATCH_BOX = 0.1, 0.01  # how far the prices may move at first, as a share of the typical one
_LEAN = 0.8  # rounding down counts as this much less sure than rounding up, since it can leave a period short
_PEERS = 0.7  # of a unit's size: the others that could stand in for it
_SECOND_LOOK, _THIRD_LOOK = 0.1, 0.3  # of the room, that a step may use up before another is tried


class Solution(NamedTuple):
    on: Bools
    mixture: Mixture  # of columns with that commitment
    cost: float


class Terms(NamedTuple):
    """In $."""

    cutoff: float  # nothing dearer is of use
    room: float  # what the whole dive may be expected to lose
    tolerance: float  # of the bounds on the way
    accuracy: float  # of the last dispatch
    patience: float = math.inf  # rounds for any one branch
    box: float = BOX


class Style(NamedTuple):
    urgency: Floats  # per unit: how soon to settle it
    steps_back: int
    free_visits: int = 3  # to a period, before large units are kept from taking over its fraction
    gambles: tuple[float, ...] = ()  # random numbers, by which the first steps round
    sure: float = 1.0  # a cell that runs more than this is fixed along with any step


def sizes(problem: ucbench.Problem) -> Floats:
    return np.asarray((problem.p_max + 1e-3) / (problem.p_max.mean() + 1e-3))


def random_style(problem: ucbench.Problem, rng: np.random.Generator) -> Style:
    urgency = sizes(problem) ** rng.uniform(0, 1.2) * rng.lognormal(0, 0.4, problem.shape[0])  # large first, mostly
    return Style(urgency, 2, int(rng.choice([0, 3])), tuple(rng.random(rng.integers(_MOST_GAMBLES + 1))))


class Descent:
    def __init__(
        self, problem: ucbench.Problem, generation: Generation, effort: Effort, terms: Terms, style: Style
    ) -> None:
        self._generation, self._effort, self._terms, self._style = generation, effort, terms, style
        self._p_max, self._visits = problem.p_max, np.zeros(problem.shape[1], int)

    def dive(self, branch: Branch, prices: Prices, watch: Callable[[Floats], None] | None = None) -> Solution | None:
        """`watch` is shown the usage at each step."""
        others: list[tuple[float, Branch, Prices]] = []  # roads not taken, by a guess at their bounds
        dual, steps_back = self.solve(branch, prices), self._style.steps_back
        for chance in self._style.gambles:
            if dual.solved and fractional(dual.usage).any():
                branch = self._gamble(branch, dual.usage, chance)
                dual = self.solve(branch, dual.prices)
        while not self._effort.over:
            if dual.solved:
                if fractional(dual.usage).any():
                    if watch:
                        watch(dual.usage)
                    branch, dual = self._step(branch, dual, others)
                    continue
                if solution := self.dispatch(dual.usage > 0.5, dual.prices):
                    return solution
            if not others or (steps_back := steps_back - 1) < 0:
                break
            # With nothing to beat, the nearest way out will do.
            guesses = [guess for guess, _, _ in others]
            _, branch, prices = others.pop(int(np.argmin(guesses)) if self._terms.cutoff < math.inf else -1)
            dual = self.solve(branch, prices)
        return None

    def dispatch(self, on: Bools, prices: Prices) -> Solution | None:
        cutoff, fixed = self._terms.cutoff, Branch(signs(on), {})
        start = prices._replace(counts={})
        accuracy, patience = self._terms.accuracy, self._terms.patience
        dual = self._generation.solve(self._effort, fixed, start, _DISPATCH_BOX, accuracy, cutoff, patience)
        if not dual.solved or not dual.mixture:
            return None
        cost = dual.mixture.objective  # of a solve that was cut short, it may be far too high
        return Solution(on, dual.mixture, cost) if cost < cutoff or patience < math.inf else None

    def solve(self, branch: Branch, prices: Prices) -> Dual:
        terms = self._terms
        return self._generation.solve(
            self._effort, branch, prices, terms.box, terms.tolerance, terms.cutoff, terms.patience
        )

    def _gamble(self, branch: Branch, usage: Floats, chance: float) -> Branch:
        """Round the weightiest fraction at random. Sure steps alone lead to the same schedule every time."""
        unit, t = np.unravel_index((usage * (1 - usage) * self._style.urgency[:, None] ** 2).argmax(), usage.shape)
        forced = self._holding_peers(branch, usage, unit, np.arange(usage.shape[1]) == t)
        forced[unit, t] = 1 if chance < usage[unit, t] else -1
        return Branch(forced, branch.counts)

    def _holding_peers(self, branch: Branch, usage: Floats, unit: np.intp, periods: Bools) -> Forced:
        """Among many like units, a fraction that is fixed in one only moves to the next. So fix them as they are."""
        peers = (self._p_max >= _PEERS * self._p_max[unit])[:, None] & periods & ~fractional(usage)
        return np.where(peers, signs(usage > 0.5), branch.forced)

    def _step(self, branch: Branch, dual: Dual, others: list[tuple[float, Branch, Prices]]) -> tuple[Branch, Dual]:
        usage = dual.usage
        sureness = fractional(usage) * np.maximum(usage, _LEAN * (1 - usage)) ** 2 * self._style.urgency[:, None]
        unit, t = np.unravel_index(sureness.argmax(), usage.shape)
        side = 1 if usage[unit, t] >= _LEAN * (1 - usage[unit, t]) else -1
        spell = np.abs(usage[unit] - usage[unit, t]) < _WHOLE
        self._visits[spell] += 1
        holding = bool(self._visits[t] > self._style.free_visits)

        def child(cells: Bools | np.intp, value: int, hold: bool) -> Branch:
            forced = self._holding_peers(branch, usage, unit, spell) if hold else branch.forced.copy()
            if value == side:
                forced[fractional(usage) & (usage > self._style.sure)] = 1
            forced[unit, cells] = value
            return Branch(forced, branch.counts)

        room = min(self._terms.room, self._terms.cutoff - dual.bound)
        options = [(child(spell, side, holding), 0.0), (child(t, -side, holding), _SECOND_LOOK)]
        if holding:
            options += [(child(spell, side, False), _THIRD_LOOK), (child(t, -side, False), math.inf)]
        tried: list[tuple[float, Branch, Dual]] = []
        for option, if_worse_than in options:
            least = min((bound for bound, _, _ in tried), default=math.inf)
            if least == math.inf or least - dual.bound > if_worse_than * room:
                result = self.solve(option, dual.prices)
                tried.append((result.bound if result.solved else math.inf, option, result))
            elif if_worse_than == _SECOND_LOOK:
                others.append((least + _SECOND_LOOK * room, option, dual.prices))
        best, *rest = sorted(tried, key=lambda trial: trial[0])
        others += [(bound, option, result.prices) for bound, option, result in rest if result.solved]
        return best[1:]


def fractional(usage: Floats) -> Bools:
    return np.asarray(np.abs(usage - np.rint(usage)) > _WHOLE)


def signs(on: Bools) -> Forced:
    """What forces this commitment."""
    return 2 * on.astype(np.int8) - 1
