"""Fronts of cost against emissions."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.schedule import Schedule

OBJECTIVES = ("cost", "emissions")
MOST_POINTS = 200  # that a run keeps


class FrontBound(NamedTuple):
    """No schedule that emits at most `cap` has a cost + `price` × tonnes below `value`."""

    value: float
    price: float
    cap: float = math.inf


@dataclass(frozen=True, eq=False)
class Front:
    """Schedules of which none is both as cheap and as clean as another, the cheapest first."""

    costs: Floats
    emissions: Floats  # tonnes
    schedules: tuple[Schedule, ...] = field(repr=False)
    bounds: tuple[FrontBound, ...] = field(repr=False, default=())

    @property
    def points(self) -> Floats:
        return np.column_stack([self.costs, self.emissions])


def best_points(points: Floats, most: int | None = None) -> Ints:
    """The places of the non-dominated rows, the cheapest first.

    Beyond `most`, the one that adds least hypervolume goes, again and again. The two ends always stay.
    """
    order = np.lexsort((points[:, 1], points[:, 0]))
    cleanest_before = np.minimum.accumulate(np.append(np.inf, points[order, 1]))[:-1]
    order = order[points[order, 1] < cleanest_before]
    while most is not None and (spare := len(order) - most) > 0:
        costs, tonnes = points[order].T
        shares = np.concatenate([[np.inf], np.diff(costs)[1:] * -np.diff(tonnes)[:-1], [np.inf]])
        # Some of the least can go together, if no two are neighbours: then none changes what another adds.
        small = np.argsort(shares, kind="stable")[: (spare + 3) // 4]
        order = np.delete(order, small[(shares[small] < shares[small - 1]) & (shares[small] <= shares[small + 1])])
    return order


def are_refuted(bounds: tuple[FrontBound, ...], points: Floats) -> bool:
    """Whether some point lies below some bound, by more than a solver's rounding."""
    costs, tonnes = points.T
    for value, price, cap in bounds:
        size = (np.abs(costs) + price * np.abs(tonnes)).max(initial=0)  # for a bound near 0
        rounding = 1e-6 * abs(value) + 1e-9 * size
        if ((costs + price * tonnes < value - rounding) & (tonnes <= cap)).any():
            return True
    return False
