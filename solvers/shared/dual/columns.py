"""Columns, which are schedules of single units, and what a search may require of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ucbench

from ..arrays import Bools, Floats, Ints

Forced = NDArray[np.int8]  # as `Relaxation.respond` takes it


class Count(NamedTuple):
    """How many of some units run in one period."""

    units: tuple[int, ...]
    period: int


class Branch(NamedTuple):
    """A part of the search space."""

    forced: Forced
    counts: dict[Count, tuple[int, int]]  # the least and the most

    @staticmethod
    def everything(shape: tuple[int, int]) -> "Branch":
        return Branch(np.zeros(shape, np.int8), {})


class Pay(NamedTuple):
    """Prices, as each unit sees them."""

    system: Floats
    for_running: Floats | None  # (units, periods), in $
    tolls: Floats | None  # (units, periods), in $/MW of output


class Prices(NamedTuple):
    system: Floats  # (2, periods): of output and of reserve
    counts: dict[Count, float]  # $ for each unit that runs
    limits: Floats = np.zeros(0)  # $/MW, for the first so many limits of the parts

    def of_limits(self, numbers: Ints) -> Floats:
        prices: Floats = np.append(self.limits, 0)[np.minimum(numbers, len(self.limits))]
        return prices

    def pay(self, shape: tuple[int, int], parts: ucbench.LinearParts) -> Pay:
        tolls = parts.tolls(self.limits) if self.limits.size else None
        if not self.counts:
            return Pay(self.system, None, tolls)
        for_running = np.zeros(shape)
        for (units, period), price in self.counts.items():
            for_running[units, period] += price
        return Pay(self.system, for_running, tolls)


class Columns(NamedTuple):
    unit: Ints
    on: Bools  # (columns, periods)
    supply: Floats  # (columns, 2 × periods): MW of output, then of reserve
    cost: Floats

    @property
    def power(self) -> Floats:
        return self.supply[:, : self.on.shape[1]]

    def take(self, which: Ints | Bools) -> "Columns":
        return Columns(self.unit[which], self.on[which], self.supply[which], self.cost[which])

    def joined(self, more: "Columns") -> "Columns":
        return Columns._make(map(np.concatenate, zip(self, more, strict=True)))

    def earnings(self, pay: Pay) -> Floats:
        earned = self.supply @ pay.system.ravel()
        if pay.for_running is not None:
            earned += np.einsum("ij,ij->i", pay.for_running[self.unit], self.on)
        if pay.tolls is not None:
            earned -= np.einsum("ij,ij->i", pay.tolls[self.unit], self.power)
        return earned

    def obey(self, forced: Forced) -> Bools:
        return np.asarray(((2 * self.on.view(np.int8) - 1) * forced[self.unit]).min(axis=1, initial=0) >= 0)
