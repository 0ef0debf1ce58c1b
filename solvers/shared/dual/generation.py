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

_WIDEST_BOX = 1e5  # typical prices. A branch that is still infeasible at such prices is taken to be infeasible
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
    """The relaxation's bound, and each unit's least net cost with the column that has it."""
    net_costs, on, power, reserve, bound = relaxation.respond(
        prices.system, forced, for_running=pay.for_running, limit_prices=prices.limits
    )
    columns = Columns(np.arange(len(on)), on, np.hstack([power, reserve]), net_costs)
    return bound, net_costs, columns._replace(cost=net_costs + columns.earnings(pay))


class Generation:
    def __init__(
        self, problem: ucbench.Problem, relaxation: ucbench.Relaxation, keys: Columns, typical_price: float
    ) -> None:
        self._problem, self._relaxation, self._typical_price = problem, relaxation, typical_price
        self._room = problem.shape[0] + _COLUMNS_PER_PERIOD * problem.shape[1]  # columns
        self.master = Master(problem, relaxation.parts, keys)

    def afresh(self, mixture: Mixture) -> "Generation":
        """A new column generation, whose master holds only this mixture's columns. Each unit's heaviest is its key."""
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
        """Generate columns until the bound is within `tolerance` of the master's cost, or reaches `cutoff`, all in $.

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
            value, net_costs, columns = responses(self._relaxation, prices, pay, branch.forced)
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
                if unproved <= tolerance and not shared.at_box_edge.any() and master.is_complete(mixture):
                    return Dual(bound, centre, mixture, True)
                self._resize_box(gain, unproved, tolerance, box)
            least, held = master.net_costs(pay)
            if mixture is not None and len(held) > 2 * self._room:
                master.drop(np.argsort(held - np.nan_to_num(least)[master.columns.unit], kind="stable")[self._room :])
            master.add(columns.take(net_costs < least - 0.1 * tolerance / len(net_costs)))
            if (latest := master.solve(centre, effort.seconds_left)) is None:
                break
            mixture, prices = latest, latest.prices
        return Dual(bound, centre, mixture, False)

    def _resize_box(self, gain: float, unproved: float, tolerance: float, first_box: float) -> None:
        """Widen the box where it holds the prices back, and narrow it after a round that did not raise the bound."""
        shared = self.master.shared
        if unproved <= tolerance:
            if shared.at_box_edge.any():
                shared.widths *= 3
        elif gain > 0.4 * unproved:
            shared.widths[shared.at_box_edge] *= 2
        elif gain <= 0 and unproved > 10 * tolerance:
            shared.widths /= 2
        if self._relaxation.parts.has_limits:
            if gain > 0 or unproved <= _NEAR * tolerance:
                shared.widths[shared.at_box_edge] *= 2
            # With so many prices, rounds often fail, so the box has a least width. It has no greatest width for a
            # price at its edge, which must be free to grow until it shows that a branch is infeasible.
            widest = np.where(shared.at_box_edge, np.inf, 10 * self._typical_price)
            shared.widths[:] = shared.widths.clip(_NARROWEST * first_box * self._typical_price, widest)
