"""What is known of the front: the least cost found at each level of emissions, and lines that lie under it."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ..shared.arrays import Bools, Floats

_LEVELS = 601
_CAP_IS_DEARER = 30
_SPACING = 1 / 250  # of the front's extent: points that lie further apart get others between them


class Subproblem(NamedTuple):
    """Minimise cost + price × tonnes, under this cap on tonnes."""

    price: float
    cap: float = math.inf


class KnownFront:
    def __init__(self) -> None:
        self._curves: dict[bytes, Floats] = {}  # by commitment: rows of cost and tonnes, the cleanest first
        self._closed: list[tuple[Subproblem, float]] = []  # each with the best answer that was found

    def has(self, on: Bools) -> bool:
        return on.tobytes() in self._curves

    def add(self, on: Bools, points: Floats) -> list[float]:
        """Returns the caps at which this commitment is the best known, and has no point nearby."""
        if not points.size:
            return []
        is_new, points = not self.has(on), np.vstack([points, self._curves.get(on.tobytes(), points)])
        points = points[np.lexsort((points[:, 0], points[:, 1]))]
        self._curves[on.tobytes()] = curve = points[points[:, 0] <= np.minimum.accumulate(points[:, 0])]
        levels, costs = self._attained()
        extent = np.maximum([np.ptp(costs), np.ptp(levels)], 1e-100)
        steps = np.ceil(np.hypot(*(np.diff(curve, axis=0) / extent).T) / _SPACING / 2).clip(1, 1 / _SPACING) * is_new
        pairs = zip(curve[:-1, 1], curve[1:, 1], steps.astype(int), strict=True)
        caps = np.concatenate([[], *(np.linspace(low, high, count + 1)[1:-1] for low, high, count in pairs)])
        return list(caps[(_along(curve, caps) <= self._least_at(caps)) & (caps <= levels[-1])])

    def close(self, subproblem: Subproblem) -> None:
        """Mark the subproblem as done, whether or not its optimum was proved."""
        points = np.vstack([np.zeros((0, 2)), *self._curves.values()])
        answers = (points @ (1, subproblem.price))[points[:, 1] <= subproblem.cap]
        if subproblem.cap < math.inf:
            answers = np.append(answers, self._least_at(np.array([subproblem.cap])) + subproblem.price * subproblem.cap)
        self._closed.append((subproblem, float(answers.min(initial=math.inf))))

    def next_subproblem(self, band: float) -> Subproblem | None:
        """The subproblem that would settle the largest area, if it finds nothing better than the known front."""
        if not self._curves:
            return None
        levels, costs = self._attained()
        if not (np.ptp(costs) > 1e-9 * abs(costs[0]) and np.ptp(levels) > 1e-9 * abs(levels[0])):
            return None
        lines = [np.where(levels <= cap, value - price * levels, -np.inf) for (price, cap), value in self._closed]
        settled = np.minimum(np.max([np.full(_LEVELS, costs[-1]), *lines], axis=0), costs)
        if (costs - settled).mean() <= band * np.ptp(costs):
            return None
        by_price, gain = _best_price(levels, costs, settled)
        by_cap, gain_by_cap = _best_cap(levels, costs, settled)
        if max(gain, gain_by_cap) <= 1e-6 * np.ptp(costs):
            return None
        # Until the prices have had their turn, most dents in the known front are not in the true one.
        return by_cap if gain_by_cap > _CAP_IS_DEARER * gain else by_price

    def _attained(self) -> tuple[Floats, Floats]:
        """Levels from the cleanest point to the cheapest, and the least cost at each."""
        points = np.vstack(list(self._curves.values()))
        cleanest, of_the_cheapest = points[:, 1].min(), points[np.lexsort((points[:, 1], points[:, 0]))[0], 1]
        levels = np.linspace(cleanest, of_the_cheapest, _LEVELS)
        return levels, self._least_at(levels)

    def _least_at(self, levels: Floats) -> Floats:
        return np.asarray(
            np.min([np.full(len(levels), np.inf), *(_along(one, levels) for one in self._curves.values())], axis=0)
        )


def _along(curve: Floats, levels: Floats) -> Floats:
    """The least cost at each level of emissions. Dispatches of one commitment can be mixed, so it is interpolated."""
    return np.interp(levels, curve[:, 1], curve[:, 0], left=np.inf)


def _best_price(levels: Floats, costs: Floats, settled: Floats) -> tuple[Subproblem, float]:
    """The best price among the slopes of the known front's convex hull, and the area that it would settle."""
    prices = np.unique(-isotonic_regression(np.diff(costs) / np.diff(levels)).x).clip(0)
    lines = (costs + prices[:, None] * levels).min(axis=1, keepdims=True) - prices[:, None] * levels
    gains = (lines - settled).clip(0).sum(axis=1)
    return Subproblem(float(prices[gains.argmax()])), float(gains.max())


def _best_cap(levels: Floats, costs: Floats, settled: Floats) -> tuple[Subproblem, float]:
    """A cap gets the steepest line through the front there that stays under it on the cleaner side."""
    cleaner, saved = np.tri(len(levels), k=-1, dtype=bool), levels[:, None] - levels
    prices = np.where(cleaner, (costs - costs[:, None]) / np.where(cleaner, saved, 1), np.inf).min(axis=1)
    prices[0] = 0
    gains = ((costs[:, None] + prices[:, None] * saved - settled).clip(0) * cleaner).sum(axis=1)
    return Subproblem(float(prices[gains.argmax()]), float(levels[gains.argmax()])), float(gains.max())
