"""The one problem type."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ucbench.errors import InputError
from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.load_observer import announce, derived
from ucbench.problem.parts import PARTS
from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.parts.lost_load import LostLoad
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import Part, Series
from ucbench.problem.parts.period_hours import PeriodHours
from ucbench.problem.parts.scenarios import Scenarios, ScenarioSet, TestScenarios
from ucbench.problem.parts.storage import Storage
from ucbench.problem.parts.surplus import Surplus
from ucbench.problem.rules import Load, RampRule, Ramps, Segments, Timing
from ucbench.problem.scale import Scale, divided, scale_of, tonne_scale_of
from ucbench.problem.tradeoff import Tradeoff, tradeoff_of

PART_NAMES = tuple(part.name for part in PARTS)
FEATURES = ("ramps", "piecewise_costs", "quadratic_costs", "renewables", "must_run", "shutdown_costs", *PART_NAMES)
_SAME_MW = 1e-9  # in standard units

SomePart = TypeVar("SomePart", bound=Part)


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
    parts: tuple[Part, ...] = ()  # only those that it has

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(self, field.name, frozen(value))
        announce(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a copy is frozen too.
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.shape[0]} units, {self.shape[1]} periods>"

    @property
    def shape(self) -> tuple[int, int]:
        """(units, periods)"""
        return len(self.units), len(self.demand)

    @property
    def period_hours(self) -> float:
        part = self._part(PeriodHours)
        return part.period_hours if part else 1.0

    @property
    def storage(self) -> Storage | None:
        """The names of the `stores`, and an array for each key of a store."""
        return self._part(Storage)

    @property
    def network(self) -> Network | None:
        """The names of the `buses` and `lines`, and their arrays."""
        return self._part(Network)

    @property
    def lost_load_cost(self) -> Floats | None:
        """Per period, in $/MWh. None if all demand must be served."""
        part = self._part(LostLoad)
        return part.lost_load_cost if part else None

    @property
    def surplus_cost(self) -> float | None:
        """In $/MWh. None if output must not exceed the demand."""
        part = self._part(Surplus)
        return part.surplus_cost if part else None

    @property
    def scenarios(self) -> Scenarios | None:
        """Their `demand` and `probabilities`. The problem's own `demand` is then only the forecast."""
        return self._part(Scenarios)

    @property
    def test_scenarios(self) -> TestScenarios | None:
        """In the same form. It is None on the problem that a solver gets."""
        return self._part(TestScenarios)

    @cached_property
    def on_average(self) -> "Problem":
        """The case with the scenarios' mean for its one demand. No commitment costs more on it than it does here."""
        if not self.scenarios:
            return self
        others = tuple(part for part in self.parts if not isinstance(part, ScenarioSet))
        return derived(self, demand=self.scenarios.probabilities @ self.scenarios.demand, parts=others)

    @property
    def emissions(self) -> Emissions | None:
        """The units' curves, the `emission_price` and the `emission_cap`."""
        return self._part(Emissions)

    @cached_property
    def tradeoff(self) -> Tradeoff:
        """Its `priced_at(price)` is a plain case whose costs include the emissions at so many $/t."""
        if not self.emissions:
            raise InputError(f"Case {self.name!r} has no emission curves.")
        return tradeoff_of(self, self.emissions)

    @cached_property
    def priced(self) -> "Problem":
        """The same case, with its emission price worked into the costs of fuel and of starts."""
        if not (self.emissions and self.emissions.changes_dispatch):
            return self
        return self.tradeoff.priced_at(self.emissions.emission_price, self.emissions.emission_cap)

    @property
    def emission_cap(self) -> float | None:
        return self.emissions.emission_cap if self.emissions and self.emissions.is_capped else None

    @cached_property
    def dispatch_parts(self) -> tuple[str, ...]:
        """The names of its parts that change the dispatch, and so the optimum."""
        return tuple(part.name for part in self.parts if part.changes_dispatch)

    @cached_property
    def series(self) -> tuple[Series, ...]:
        """What its parts add to a schedule."""
        return tuple(series for part in self.parts for series in part.series(self))

    def _part(self, kind: type[SomePart]) -> SomePart | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)

    @cached_property
    def scale(self) -> Scale:
        """How many of its own units of `power` and `money` make a standard one: 1 for a case in MW and $."""
        return scale_of(self)

    @cached_property
    def tonne_scale(self) -> float:
        """How many of its own units of emissions make a standard tonne: 1 for a case in tonnes of CO2."""
        return tonne_scale_of(self)

    @cached_property
    def standardised(self) -> "Problem":
        """The case divided by its `scale`, so that its numbers suit the tolerances of LP and MILP solvers."""
        if self.scale == Scale():
            return self
        standard = divided(self, self.scale)
        vars(standard)["scale"] = Scale()
        return standard

    @cached_property
    def features(self) -> frozenset[str]:
        """What it has beyond units with minimum times and linear costs, its parts included."""
        present = {
            "ramps": self.ramp_limited,
            "piecewise_costs": self.curve_points,
            "quadratic_costs": self.fuel_quadratic,
            "renewables": self.renewable_max,
            "must_run": self.must_run,
            "shutdown_costs": self.shutdown_cost,
        }
        of_units = [feature for feature, values in present.items() if values.any()]
        return frozenset([*of_units, *(part.name for part in self.parts)])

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
            excess = ramps.initial - ramps.last_output - _SAME_MW * self.scale.power  # to be shed before it may stop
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
        return self.ramp_startup < self.p_min - _SAME_MW * self.scale.power

    @property
    def cannot_stop(self) -> Bools:
        return self.ramp_shutdown < self.p_min - _SAME_MW * self.scale.power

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
    def digest(self) -> str:
        """A hash of the content, but for the name and description. A minimum time of 0 is hashed as 1."""
        content = {field.name: getattr(self, field.name) for field in fields(self)}
        content |= {"min_up": np.maximum(self.min_up, 1), "min_down": np.maximum(self.min_down, 1)}
        content |= {part.name: part.content for part in self.parts}
        del content["name"], content["description"], content["parts"]
        if self.ramp_rule == "pglib":
            del content["ramp_rule"]
        return _hash(content)

    @cached_property
    def identity(self) -> str:
        """What runs are stored under: the digest, extended where a minimum time of 0 makes it another case."""
        exempt = np.flatnonzero(np.minimum(self.min_up, self.min_down) == 0)
        return _hash([self.digest, exempt]) if exempt.size else self.digest


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=np.ndarray.tolist).encode()).hexdigest()[:20]
