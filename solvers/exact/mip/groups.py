"""Merging identical units into counts, and splitting counts back into units.

After B. Knueven, J. Ostrowski and J.-P. Watson, "Exploiting identical generators in unit commitment", 2018.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import ucbench

from ...shared.arrays import Bools, Floats, Ints

_ALIKE_IN = (
    *("p_min", "p_max", "min_up", "min_down", "initially_on", "held_on", "held_off", "shutdown_cost"),
    *("ramp_startup", "ramp_shutdown", "startup_lags"),
)


@dataclass(frozen=True)
class Group:
    """Units that the model cannot tell apart. Their data is that of the first."""

    problem: ucbench.Problem
    units: tuple[int, ...]

    @property
    def name(self) -> str:
        return self.problem.units[self.units[0]]

    @property
    def size(self) -> int:
        return len(self.units)

    def __getitem__(self, field: str) -> Any:
        return getattr(self.problem, field)[self.units[0]].tolist()

    def timing(self, field: str) -> Any:
        return getattr(self.problem.timing, field)[self.units[0]].tolist()

    @cached_property
    def segments(self) -> list[tuple[float, float]]:
        """The width and price of each piece of the fuel curve."""
        _, width, price, _ = (part[self.units[0]].tolist() for part in self.problem.segments)
        return [piece for piece in zip(width, price, strict=True) if piece[0] > 0]

    @cached_property
    def curvature(self) -> float:
        """Of its variable `square`, which under a cap stands for the emissions' quadratic term too."""
        if self.problem.emission_cap is None:
            return float(self["fuel_quadratic"])
        _, tonnes, rate = self.problem.tradeoff
        return float(self["fuel_quadratic"] + rate * tonnes.fuel_quadratic[self.units[0]])

    def start_cost(self, periods_off: Ints) -> Floats:
        entry = np.searchsorted(self["startup_lags"], periods_off, side="right") - 1
        return np.take(self.problem.startup_costs[self.units[0]], np.maximum(entry, 0))

    def switches(self, running: Ints, starts: Ints) -> Ints:
        """The stops that go with these counts."""
        return starts - np.diff(running, prepend=self.size * self["initially_on"])

    def split(self, running: Ints, starts: Ints) -> Bools:
        """A row per unit, with these counts in each period, at the least start-up cost."""
        if self.size == 1:
            return np.array([running > 0])
        periods = np.arange(len(running))
        off_at_first = 0 if self["initially_on"] else self.size
        stop_periods = np.repeat(periods, self.switches(running, starts))
        stops = np.concatenate([np.full(off_at_first, -self["initial_periods"]), stop_periods])
        start_periods = np.repeat(periods, starts)
        gaps = start_periods[:, None] - stops
        rested = (gaps >= self.timing("min_down")) | (np.arange(len(stops)) < off_at_first)  # the bounds see to those
        _, stop_before = linear_sum_assignment(np.where(rested, self.start_cost(gaps), np.inf))

        on = np.zeros((self.size, len(running)), bool)
        stopped = list(range(off_at_first))  # the unit behind each entry of `stops`
        free_from = dict.fromkeys(range(off_at_first, self.size), self["held_on"])  # of the running units
        for t in periods:
            for _ in range(np.count_nonzero(stop_periods == t)):
                # The latest to start stops first: a one-period run loses its capacity once, not twice.
                unit = next(unit for unit in reversed(free_from) if free_from[unit] <= t)
                del free_from[unit]
                stopped.append(unit)
            for stop in stop_before[start_periods == t]:
                free_from[stopped[stop]] = t + self.timing("min_up")
            on[list(free_from), t] = True
        return on


def groups_of(problem: ucbench.Problem, merge: bool, places: Ints) -> list[Group]:
    """`places` are those of `LinearParts`."""
    slow = np.minimum(problem.ramps.up, problem.ramps.down) < problem.ramps.span
    # Counts are exact unless a unit's output depends on its own past, or unequal loads meet a curved cost.
    curves = [problem] if problem.emission_cap is None else [problem, problem.tradeoff.tonnes]
    mergeable = merge & ~slow & ~(problem.ramp_limited & np.any([one.fuel_quadratic for one in curves], axis=0))
    of_curves = [values for one in curves for values in (*one.segments, one.startup_costs)]
    periods_off = np.where(problem.initially_on, 0, problem.initial_periods)
    traits = np.column_stack([*(getattr(problem, field) for field in _ALIKE_IN), *of_curves, periods_off, places])
    members = defaultdict(list)
    for unit, row in enumerate(traits):
        members[row.tobytes() if mergeable[unit] else unit].append(unit)
    return [Group(problem, tuple(units)) for units in members.values()]
