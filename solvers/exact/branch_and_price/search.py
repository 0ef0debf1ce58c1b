"""The whole method: the dual, a dive from it, then dives around good schedules while the tree raises the bound."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import ucbench

from ...shared.arrays import Bools, Floats
from ...shared.dual.columns import Branch, Prices
from ...shared.dual.generation import Dual, Generation
from ...shared.dual.start import lagrangian_start
from ...shared.effort import Effort
from .descent import BOX, Descent, Solution, Style, Terms, fractional, random_style, signs, sizes
from .neighbourhoods import differences, window
from .tree import Tree

if TYPE_CHECKING:
    from .sub_mip import SubMip

_ACCURACY = 1e-6  # relative
_TOLERANCE = 0.02  # of the room

_TREE_SHARES = 0.25, 0.45  # of the rounds: while the dives gain, and long after their last gain
_DIVE_AGAINST_ROUNDING = 0.1  # a dive loses about this share of what a rounding of the dual does
_ELITE = 6
_CROSSING = 0.15  # the share of dives between two schedules, rather than in a window
_ROUNDS_BETWEEN_ROUNDINGS = 100
_ROUNDS_BEFORE_JUDGING = 500  # by then a dual that guides well has led to a good schedule
_ROUNDS_BEFORE_WINDOWS, _ROUNDS_BETWEEN_WINDOWS = 12_000, 3000
_STALLED = 0.5
_EXACT_WINDOW = 10, 24  # periods
_SECONDS_TO_BUILD = 1.5e-3  # per unit and period, with room to spare
_WEAK_DUAL = 0.01  # a relative gap


class DiveSettings(NamedTuple):
    rough: bool  # it leaves the last dispatch to the referee's LP
    dual_gap: float  # relative
    first_room: tuple[float, float]  # relative: the least and most that the first dive may be expected to lose
    rounds_at_the_root: float
    rounds_in_a_branch: float
    sure: float  # see `Style`
    box: float  # see `Terms`
    tree_tolerance: float  # times that of the dives
    guided: float  # the share of dives that start from a node of the tree
    patience: int  # dives that fail in a row, before a line of search ends


_THOROUGH = DiveSettings(
    rough=False,
    dual_gap=_ACCURACY,
    first_room=(5e-4, 3e-3),
    rounds_at_the_root=math.inf,
    rounds_in_a_branch=math.inf,
    sure=1.0,
    box=0.03,
    tree_tolerance=1.4,
    guided=0.7,
    patience=6,
)
# With line limits the dual has thousands of prices and a long tail. So each solve is cut short, and a step fixes more.
_ROUGH = DiveSettings(
    rough=True,
    dual_gap=1e-4,
    first_room=(0, 1e-2),
    rounds_at_the_root=240,
    rounds_in_a_branch=30,
    sure=0.9,
    box=BOX,
    tree_tolerance=1 / 3,
    guided=0,
    patience=12,
)


class Search:
    def __init__(
        self, run: ucbench.Run, effort: Effort, rng: np.random.Generator, prices: Floats | None = None
    ) -> None:
        self._run, self._effort, self._rng = run, effort, rng
        self.relaxation = ucbench.Relaxation(run.problem)
        self._settings = settings = _ROUGH if self.relaxation.parts.has_limits else _THOROUGH
        self._generation, self.root = lagrangian_start(
            run, self.relaxation, effort, settings.dual_gap, settings.rounds_at_the_root, prices
        )
        self._scale = max(abs(self.root.bound), 1)
        if settings.rough and self.root.solved and not fractional(self.root.usage).any():
            self.root = self._finished(self.root)
            run.report_bound(self.root.bound)
        self._tree = Tree(run.problem, self._generation, self.root)
        self._elite: list[Solution] = []  # where earlier lines of search ended, the best first
        self._current: Solution | None = None
        self._next_rounding = 0
        self._next_window = _ROUNDS_BEFORE_WINDOWS
        self._last_gain = 0  # the rounds spent by then
        self._failures = 0  # to improve on it, in a row
        self._has_judged_the_dual = not settings.rough

    @property
    def bound(self) -> float:
        return min(self._tree.bound, self._run.best_cost)

    @property
    def gap(self) -> float:
        cost = self._run.best_cost
        return (cost - self.bound) / max(abs(cost), 1) if cost < math.inf else math.inf

    def improve(self, gap: float) -> None:
        """Until the effort is spent, or the relative `gap` is reached."""
        if not self.root.solved:
            return
        if self.gap > gap:
            self._begin()
        in_tree = 0
        while not self._effort.over and self.gap > gap:
            self._judge_the_dual()
            cutoff = self._run.best_cost - gap * self._scale / 2
            # Until there is a schedule, nothing but the tree is sure to find one.
            if self._tree.can_grow(cutoff) and (in_tree < self._tree_share * self._effort.spent or not self._current):
                before = self._effort.spent
                self._grow(cutoff)
                in_tree += self._effort.spent - before
            elif not self._current or not self._tree.most_promising or self._tree.most_promising.bound >= cutoff:
                return  # every branch is closed
            elif self._is_time_for_a_window:
                self._solve_a_window()
            elif self._failures >= self._settings.patience:
                self._start_over(self._current)
            elif self._settings.guided and self._rng.random() < self._settings.guided:
                self._dive_from_the_tree(self._current)
            else:
                self._dive_near(self._current)

    @property
    def _staleness(self) -> float:
        """The share of the rounds so far that came after the last gain."""
        return 1 - self._last_gain / max(self._effort.spent, 1)

    @property
    def _tree_share(self) -> float:
        least, most = _TREE_SHARES
        return least + (most - least) * self._staleness

    @property
    def _is_time_for_a_window(self) -> bool:
        """Where the dives have stalled in a long run. The model's building cannot be cut short."""
        has_time = self._effort.seconds_left > _SECONDS_TO_BUILD * (math.prod(self._run.shape) + 3000)
        return has_time and self._effort.spent >= self._next_window and self._staleness > _STALLED

    def _solve_a_window(self) -> None:
        before = self._run.best_cost
        self._sub_mip.improve_a_window(window(self._rng, self._run.shape, _EXACT_WINDOW))
        self._next_window = self._effort.spent + _ROUNDS_BETWEEN_WINDOWS
        if (best := self._run.best_commitment) is not None and self._run.best_cost < before:
            self._offer(self._descent(self._generation).dispatch(best, self.root.prices))

    @cached_property
    def _sub_mip(self) -> "SubMip":
        from .sub_mip import SubMip  # Pyomo is slow to import

        return SubMip(self._run, self.relaxation, self.root, self._effort)

    def _finished(self, root: Dual) -> Dual:
        """With nothing to branch on, the root's bound would be final, so it must not stay rough."""
        everything = Branch.everything(self._run.problem.shape)
        dual = self._generation.solve(self._effort, everything, root.prices, BOX, _ACCURACY * self._scale)
        return replace(dual if dual.solved else root, bound=max(dual.bound, root.bound))

    def _begin(self) -> None:
        everything = Branch.everything(self._run.problem.shape)
        watch = self._round_now_and_then if self._settings.rough else None
        self._offer(self._descent(self._generation).dive(everything, self.root.prices, watch))
        if (rounded := self._run.best_commitment) is not None and self._run.best_cost < self._cutoff:
            self._offer(self._descent(self._generation).dispatch(rounded, self.root.prices))

    def _round_now_and_then(self, usage: Floats) -> None:
        """On a large network the first dive may take the whole budget."""
        if self._effort.spent >= self._next_rounding and not self._run.exhausted:
            self._next_rounding = self._effort.spent + _ROUNDS_BETWEEN_ROUNDINGS
            self._run.evaluate(np.array([usage > 0.3, usage > 0.6]))
        self._judge_the_dual()

    def _judge_the_dual(self) -> None:
        """Once. If the dives have got nowhere near it, HiGHS has a turn."""
        if self._has_judged_the_dual or self._effort.spent < _ROUNDS_BEFORE_JUDGING or self.gap == math.inf:
            return
        self._has_judged_the_dual = True
        if self.gap > _WEAK_DUAL:
            self._sub_mip.improve()

    def _grow(self, cutoff: float) -> None:
        terms = self._terms(cutoff)
        self._tree.grow(
            self._effort, terms._replace(tolerance=max(terms.tolerance * self._settings.tree_tolerance, terms.accuracy))
        )
        while self._tree.leaves:
            self._offer(self._descent(self._generation, self._cutoff).dispatch(*self._tree.leaves.pop()))
        self._run.report_bound(self.bound)

    def _dive_from_the_tree(self, solution: Solution) -> None:
        """A node knows better than the root how many large units to run. What it shares with `solution` stays."""
        assert self.root.mixture
        node, style = self._tree.promising(self._rng), self._random_style()._replace(gambles=())
        descent = self._descent(self._generation.afresh(self.root.mixture), self._cutoff, style)
        self._failures += 1
        if not (dual := descent.solve(node.branch, node.prices)).solved:
            return
        free = differences(solution.on, dual.usage, margin=2) | (node.branch.forced != 0)
        branch = Branch(np.where(free, node.branch.forced, signs(solution.on)), node.branch.counts)
        branch, dual = self._tree.plunge(branch, dual, descent.solve)
        if dual.solved:
            self._offer(descent.dive(branch, dual.prices))

    def _dive_near(self, solution: Solution) -> None:
        others = [other for other in self._elite if (other.on != solution.on).any()]
        if others and self._rng.random() < _CROSSING:
            self._dive_within(solution, differences(solution.on, others[self._rng.integers(len(others))].on))
        else:
            self._dive_within(solution, window(self._rng, self._run.problem.shape))

    def _dive_within(self, solution: Solution, free: Bools) -> None:
        branch = Branch(signs(solution.on) * ~free, {})
        root, own, periods = self.root.prices, solution.mixture.prices, np.asarray(free.any(axis=0))
        of_limits = self.relaxation.parts.limits.period[: max(len(root.limits), len(own.limits))]
        every = np.arange(len(of_limits))
        limits = np.where(periods[of_limits], root.of_limits(every), own.of_limits(every))
        prices = Prices(np.where(periods, root.system, own.system), {}, limits)
        descent = self._descent(self._generation.afresh(solution.mixture), self._cutoff, self._random_style())
        self._failures += 1
        self._offer(descent.dive(branch, prices))

    def _start_over(self, ended: Solution) -> None:
        """Cross this line of search with the best one. If that leads nowhere, begin another from the tree."""
        best, *_ = self._elite = sorted([*self._elite, ended], key=lambda solution: solution.cost)[:_ELITE]
        rival = ended if ended is not best else self._elite[-1]
        self._current = best
        if rival is not best:
            self._dive_within(best, differences(best.on, rival.on))
        if self._current is best and (node := self._tree.most_promising) and self.root.mixture:
            descent = self._descent(self._generation.afresh(self.root.mixture), style=self._random_style())
            self._current, self._failures = None, 0
            self._offer(descent.dive(node.branch, node.prices))
            self._current = self._current or best

    def _random_style(self) -> Style:
        return random_style(self._run.problem, self._rng)

    @property
    def _cutoff(self) -> float:
        return self._current.cost - _ACCURACY * self._scale if self._current else math.inf

    def _terms(self, cutoff: float) -> Terms:
        room, accuracy = self._run.best_cost - self.root.bound, _ACCURACY * self._scale
        if not (self._current or self._elite):
            least, most = self._settings.first_room
            expected = room if self._settings.rough else _DIVE_AGAINST_ROUNDING * room
            room = min(max(expected, least * self._scale), most * self._scale)
        return Terms(
            cutoff,
            room,
            max(_TOLERANCE * room, accuracy),
            accuracy,
            self._settings.rounds_in_a_branch,
            self._settings.box,
        )

    def _descent(self, generation: Generation, cutoff: float = math.inf, style: Style | None = None) -> Descent:
        terms = self._terms(cutoff)
        style = style or Style(sizes(self._run.problem), 30)
        if self._settings.rough:
            terms = terms._replace(accuracy=terms.tolerance, cutoff=min(cutoff, self._run.best_cost + 3 * terms.room))
            style = style._replace(sure=self._settings.sure)
        return Descent(self._run.problem, generation, self._effort, terms, style)

    def _offer(self, solution: Solution | None) -> None:
        run, best_before = self._run, self._run.best_cost
        if solution and self._settings.rough and run.time_left > 0:
            verdict = run.submit(solution.on)
            solution = solution._replace(cost=verdict.cost if verdict.feasible else math.inf)
        if solution is None or solution.cost >= self._cutoff:
            return
        self._current, self._failures = solution, 0
        if solution.cost < best_before - _ACCURACY * self._scale:
            self._last_gain = self._effort.spent
        if solution.cost >= run.best_cost or run.time_left <= 0:
            return
        schedule = self.relaxation.parts.schedule(solution.on, solution.mixture.power, solution.mixture.values)
        if not run.submit(schedule).feasible:
            run.submit(solution.on)  # the master's rounding was too coarse
