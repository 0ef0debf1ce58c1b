"""The one problem type."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ucbench.problem.arrays import Bools, Floats, Ints, frozen

FEATURES = ("ramps", "piecewise_costs", "quadratic_costs", "renewables", "must_run", "shutdown_costs")


class Segments(NamedTuple):
    """Every fuel curve in one form. Output above `p_min` fills a unit's segments in order.

    `x` MW in a segment cost `price * x + curvature * x**2`. Unused segments have no width.
    """

    base_cost: Floats  # (units,): $ per period at p_min
    width: Floats  # (units, segments): MW
    price: Floats  # (units, segments): $/MWh where the segment begins
    curvature: Floats  # (units, segments): $/MW²h


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A unit-commitment case, from `load_case`. Power is in MW, money in $, time in periods."""

    name: str
    description: str

    demand: Floats  # (periods,)
    reserve: Floats

    units: tuple[str, ...]
    p_min: Floats  # (units,)
    p_max: Floats
    min_up: Ints
    min_down: Ints
    must_run: Bools
    initially_on: Bools
    initial_periods: Ints  # spent in the initial state before period 1
    initial_power: Floats  # NaN where the case leaves it open
    ramp_up: Floats  # all four are infinite where the case sets no limit
    ramp_down: Floats
    ramp_startup: Floats
    ramp_shutdown: Floats

    fuel_constant: Floats  # all three are zero for a piecewise unit
    fuel_linear: Floats
    fuel_quadratic: Floats
    curve_points: Ints  # zero for a quadratic unit
    curve_mw: Floats  # (units, points); short rows repeat their last entry
    curve_cost: Floats
    startup_lags: Ints  # (units, entries); short rows repeat their last entry
    startup_costs: Floats
    shutdown_cost: Floats

    renewables: tuple[str, ...]
    renewable_min: Floats  # (renewables, periods)
    renewable_max: Floats

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(self, field.name, frozen(value))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a copy is frozen too.
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.shape[0]} units, {self.shape[1]} periods>"

    @property
    def shape(self) -> tuple[int, int]:
        """(units, periods)"""
        return len(self.units), len(self.demand)

    @cached_property
    def features(self) -> frozenset[str]:
        """The optional parts of the model that matter in this case."""
        present = {
            "ramps": self.ramp_limited,
            "piecewise_costs": self.curve_points,
            "quadratic_costs": self.fuel_quadratic,
            "renewables": self.renewable_max,
            "must_run": self.must_run,
            "shutdown_costs": self.shutdown_cost,
        }
        return frozenset(feature for feature in FEATURES if present[feature].any())

    @cached_property
    def ramp_limited(self) -> Bools:
        """Per unit: whether any of its four ramp limits can bind."""
        slow = np.minimum(self.ramp_up, self.ramp_down) < self.p_max - self.p_min
        return frozen(slow | (np.minimum(self.ramp_startup, self.ramp_shutdown) < self.p_max))

    @cached_property
    def held_on(self) -> Ints:
        """Per unit: for how many of the first periods it cannot be off."""
        periods = self.shape[1]
        held = np.where(self.initially_on, self.min_up - self.initial_periods, 0)
        # A unit may stop only from an output within both its shut-down and its ramp-down limit.
        last_output = np.minimum(self.ramp_shutdown, self.p_min + self.ramp_down)
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = self.initial_power - last_output - 1e-9
            descent = np.where(excess > 0, np.maximum(np.ceil(excess / self.ramp_down), 1), 0)
        held = np.maximum(held, np.where(self.initially_on, descent, 0))
        never_stops = self.initially_on & (self.ramp_shutdown < self.p_min - 1e-9)
        return frozen(np.where(self.must_run | never_stops, periods, held.clip(0, periods)).astype(np.int64))

    @cached_property
    def held_off(self) -> Ints:
        """Per unit: for how many of the first periods it cannot be on."""
        periods = self.shape[1]
        held = np.where(self.ramp_startup < self.p_min - 1e-9, periods, self.min_down - self.initial_periods)
        return frozen(np.where(self.initially_on, 0, held.clip(0, periods)))

    @cached_property
    def segments(self) -> Segments:
        """The fuel curves, quadratic and piecewise alike."""
        width = np.diff(self.curve_mw)
        price = np.divide(np.diff(self.curve_cost), width, out=np.zeros_like(width), where=width > 0)
        curvature = np.zeros_like(width)
        smooth = self.curve_points == 0
        width[smooth, 0] = (self.p_max - self.p_min)[smooth]
        price[smooth, 0] = (self.fuel_linear + 2 * self.fuel_quadratic * self.p_min)[smooth]
        curvature[:, 0] = self.fuel_quadratic
        at_minimum = self.fuel_constant + (self.fuel_linear + self.fuel_quadratic * self.p_min) * self.p_min
        parts = np.where(smooth, at_minimum, self.curve_cost[:, 0]), width, price, curvature
        return Segments(*map(frozen, parts))

    @cached_property
    def priority(self) -> Ints:
        """The units in order of their cost per MWh at full load, cheapest first."""
        base_cost, width, price, curvature = self.segments
        full_load = base_cost + (width * (price + curvature * width)).sum(axis=1)
        per_mwh = np.divide(full_load, self.p_max, out=np.full_like(full_load, np.inf), where=self.p_max > 0)
        return frozen(np.argsort(per_mwh, kind="stable"))

    def startup_cost(self, periods_off: ArrayLike) -> Floats:
        """What each unit pays to start after `periods_off`, which broadcasts to (units, n)."""
        cost = np.broadcast_arrays(self.startup_costs[:, :1], periods_off)[0]
        for lags, costs in zip(self.startup_lags.T, self.startup_costs.T, strict=True):
            cost = np.where(np.greater_equal(periods_off, lags[:, None]), costs[:, None], cost)
        return cost

    @cached_property
    def digest(self) -> str:
        """A hash of the content: everything but the case's name and description."""
        content = {field.name: getattr(self, field.name) for field in fields(self)}
        del content["name"], content["description"]
        text = json.dumps(content, sort_keys=True, default=np.ndarray.tolist)
        return hashlib.sha256(text.encode()).hexdigest()[:20]
