"""Column generation, stabilised by a box around the best prices so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import ucbench

from ..arrays import Floats
from ..effort import Effort
from .columns import Branch, Columns, Forced, Pay, Prices
from .master import Master, Mixture

_WIDEST_BOX = 1e5  # what even such prices do not bring about is taken to be impossible
_COLUMNS_PER_PERIOD = 3  # kept beside the keys. More would save rounds, and slow each one down by more
_NEAR = 5  # tolerances: with limits, a box that holds the prices back this near the end is widened
_NARROWEST = 0.03  # of the first box, with limits


@dataclass(frozen=True)
class Dual:
    bound: float  # on every schedule in the branch
    prices: Prices  # that prove it
    mixture: Mixture | None  # the master's latest
    solved: bool  # the mixture is feasible, and costs little more than the bound

    @cached_property
    def usage(self) -> Floats:
        """How much each unit runs in each period, from 0 to 1."""
        assert self.mixture
        return self.mixture.mean(self.mixture.columns.on)


def responses(
    relaxation: ucbench.Relaxation, prices: Prices, pay: Pay, forced: Forced | None = None
) -> tuple[float, Floats, Columns]:
    """The relaxation's bound, and each unit's least loss with the column that has it."""
    losses, on, power, reserve, bound = relaxation.respond(
        prices.system, forced, for_running=pay.for_running, limit_prices=prices.limits
    )
    columns = Columns(np.arange(len(on)), on, np.hstack([power, reserve]), losses)
    return bound, losses, columns._replace(cost=losses + columns.earnings(pay))


class Generation:
    def __init__(
        self, problem: ucbench.Problem, relaxation: ucbench.Relaxation, keys: Columns, typical_price: float
    ) -> None:
        self._problem, self._relaxation, self._typical_price = problem, relaxation, typical_price
        self._room = problem.shape[0] + _COLUMNS_PER_PERIOD * problem.shape[1]  # columns
        self.master = Master(problem, relaxation.parts, keys)

    def afresh(self, mixture: Mixture) -> "Generation":
        """Another, whose master holds only this mixture's columns. Each unit's heaviest is its key."""
        order = np.lexsort((-mixture.weights, mixture.columns.unit))
        is_key = np.diff(mixture.columns.unit[order], prepend=-1) > 0
        fresh = Generation(self._problem, self._relaxation, mixture.columns.take(order[is_key]), self._typical_price)
        fresh.master.add(mixture.columns.take(order[~is_key]))
        return fresh

    def solve(
        self,
        effort: Effort,
        branch: Branch,
        prices: Prices,
        box: float,
        tolerance: float,
        cutoff: float = math.inf,
        patience: float = math.inf,
        on_bound: Callable[[float], None] | None = None,
    ) -> Dual:
        """Until the bound is within `tolerance` of the master's cost, or reaches `cutoff`. All three are in $.

        `box` is how far the prices may move at first, as a share of the typical one. After `patience` rounds, the
        mixture counts as solved however far off it is. The bound holds all the same.
        """
        master, centre, bound, mixture = self.master, prices, -math.inf, None
        master.restrict(branch)
        master.hold(np.flatnonzero(prices.limits))
        shared, began = master.shared, effort.spent
        master.open_box(prices, box, self._typical_price)
        while not effort.over and shared.widths.max() < _WIDEST_BOX * self._typical_price:
            if effort.spent - began >= patience and mixture is not None:
                return Dual(bound, centre, mixture, True)
            effort.spend()
            pay = prices.pay(self._problem.shape, self._relaxation.parts)
            value, losses, columns = responses(self._relaxation, prices, pay, branch.forced)
            value += sum(price * branch.counts[count][int(price < 0)] for count, price in prices.counts.items())
            if value >= cutoff:
                return Dual(value, prices, None, False)
            gain = value - bound
            if gain > 0:
                bound, centre = value, prices
                if on_bound:
                    on_bound(bound)
            if mixture is not None:
                unproved = mixture.objective - bound
                if unproved <= tolerance and shared.at_a_wall.any():
                    shared.widths *= 3
                elif unproved <= tolerance:
                    if master.is_complete(mixture):
                        return Dual(bound, centre, mixture, True)
                elif gain > 0.4 * unproved:
                    shared.widths[shared.at_a_wall] *= 2
                elif gain <= 0 and unproved > 10 * tolerance:
                    shared.widths /= 2
                if self._relaxation.parts.has_limits:
                    if gain > 0 or unproved <= _NEAR * tolerance:
                        shared.widths[shared.at_a_wall] *= 2
                    # Many prices wander, so steps often fail. And only a price at a wall can show what is impossible.
                    widest = np.where(shared.at_a_wall, np.inf, 10 * self._typical_price)
                    shared.widths[:] = shared.widths.clip(_NARROWEST * box * self._typical_price, widest)
            least, held = master.losses(pay)
            if mixture is not None and len(held) > 2 * self._room:
                master.drop(np.argsort(held - np.nan_to_num(least)[master.columns.unit], kind="stable")[self._room :])
            master.add(columns.take(losses < least - 0.1 * tolerance / len(losses)))
            if (latest := master.solve(centre, effort.seconds_left)) is None:
                break
            mixture, prices = latest, latest.prices
        return Dual(bound, centre, mixture, False)
