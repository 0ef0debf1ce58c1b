"""The units, the renewables and the demand: all of a case but its parts, and the rules derived from them."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.load_observer import announce
from ucbench.problem.rules import Load, RampRule, Ramps, Segments, Timing
from ucbench.problem.scale import power_scale_of, typical_size

_SAME_MW = 1e-9  # in standard units


@dataclass(frozen=True, eq=False, repr=False)
class System:
    name: str
    description: str

    demand: Floats  # (periods,)
    reserve: Floats

    units: tuple[str, ...]
    p_min: Floats  # (units,)
    p_max: Floats
    min_up: Ints  # at least 1, but where 0 lets a unit with no `initial_periods` switch in period 1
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

    ramp_rule: RampRule = "pglib"

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(self, field.name, frozen(value))
        announce()

    @property
    def shape(self) -> tuple[int, int]:
        """(units, periods)"""
        return len(self.units), len(self.demand)

    @cached_property
    def ramp_limited(self) -> Bools:
        """Per unit: whether any of its four ramp limits can bind."""
        slow = np.minimum(self.ramp_up, self.ramp_down) < self.p_max - self.p_min
        return frozen(slow | (np.minimum(self.ramp_startup, self.ramp_shutdown) < self.p_max))

    @cached_property
    def ramps(self) -> Ramps:
        """The ramp limits, as they bind under `ramp_rule`."""
        span = self.p_max - self.p_min
        first, last = ((limit - self.p_min).clip(0, span) for limit in (self.ramp_startup, self.ramp_shutdown))
        up, down, last_output = np.minimum(self.ramp_up, span), np.minimum(self.ramp_down, span), last
        if self.ramp_rule == "pglib":  # a unit ramps from p_min at a start, and to it at a stop
            first, last_output = np.minimum(first, up), np.minimum(last, down)
        initial = np.where(self.initially_on, (self.initial_power - self.p_min).clip(0, span), 0)
        return Ramps._make(map(frozen, (span, up, down, first, last, last_output, initial)))

    @cached_property
    def timing(self) -> Timing:
        """The minimum times and the costs of switching, as tables."""
        period = np.arange(self.shape[1])
        min_up = np.where(self.cannot_stop, len(period), np.maximum(self.min_up, 1))
        min_down = np.where(self.cannot_start, len(period), np.maximum(self.min_down, 1))
        cold_after = np.maximum(self.startup_lags[:, -1], min_down)
        start_costs = self.startup_cost(period), self.startup_cost(self.initial_periods[:, None] + period)
        held = self.initially_on, self.held_on, self.held_off
        return Timing._make(map(frozen, (min_up, min_down, *held, cold_after, *start_costs, self.shutdown_cost)))

    @cached_property
    def load(self) -> Load:
        """What the renewables leave. Without parts, that is what the thermal units must give."""
        least, most = (frozen(self.demand - limit.sum(axis=0)) for limit in (self.renewable_max, self.renewable_min))
        return Load(least, most, self.reserve)

    @cached_property
    def held_on(self) -> Ints:
        """Per unit: for how many of the first periods it cannot be off."""
        periods, ramps = self.shape[1], self.ramps
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = ramps.initial - ramps.last_output - _SAME_MW * self._power_scale  # to be shed before it may stop
            descent = np.where(excess > 0, np.ceil(excess / ramps.down), 0)
        held = np.where(self.cannot_stop, periods, np.maximum(self.min_up - self.initial_periods, descent))
        return frozen(np.where(self.must_run, periods, self.initially_on * held.clip(0, periods)).astype(np.int64))

    @cached_property
    def held_off(self) -> Ints:
        """Per unit: for how many of the first periods it cannot be on."""
        periods = self.shape[1]
        held = np.where(self.cannot_start, periods, self.min_down - self.initial_periods)
        return frozen(np.where(self.initially_on, 0, held.clip(0, periods)))

    @property
    def cannot_start(self) -> Bools:
        """Per unit: whether its start-up limit is below p_min."""
        return self.ramp_startup < self.p_min - _SAME_MW * self._power_scale

    @property
    def cannot_stop(self) -> Bools:
        return self.ramp_shutdown < self.p_min - _SAME_MW * self._power_scale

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
    def full_load_price(self) -> Floats:
        """Per unit: its cost per MWh at full load."""
        base_cost, width, price, curvature = self.segments
        cost = base_cost + (width * (price + curvature * width)).sum(axis=1)
        per_mwh: Floats = np.divide(cost, self.p_max, out=np.full_like(cost, np.inf), where=self.p_max > 0)
        return frozen(per_mwh)

    @cached_property
    def priority(self) -> Ints:
        """The units in order of `full_load_price`, cheapest first."""
        return frozen(np.argsort(self.full_load_price, kind="stable"))

    @cached_property
    def merit_price(self) -> Floats:
        """Per period: the `full_load_price` of the last unit that the priority order needs for the load."""
        order = self.priority[: max(np.count_nonzero(self.p_max), 1)]
        needed = np.searchsorted(np.cumsum(self.p_max[order]), self.load.least)
        price: Floats = np.nan_to_num(self.full_load_price[order[needed.clip(max=len(order) - 1)]], posinf=0)
        return frozen(price)

    def startup_cost(self, periods_off: ArrayLike) -> Floats:
        """What each unit pays to start after `periods_off`, which broadcasts to (units, n)."""
        cost = np.broadcast_arrays(self.startup_costs[:, :1], periods_off)[0]
        for lags, costs in zip(self.startup_lags.T, self.startup_costs.T, strict=True):
            cost = np.where(np.greater_equal(periods_off, lags[:, None]), costs[:, None], cost)
        return cost

    @cached_property
    def _power_scale(self) -> float:
        return power_scale_of(typical_size(self.p_max, self.demand + self.reserve))
