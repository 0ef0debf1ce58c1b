"""The case file, key by key: PGLib-UC's JSON with ucbench's extensions (docs/formats.md)."""

from itertools import pairwise
from math import isclose
from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, field_validator, model_validator

from ucbench.formats.limits import MAX_ENTRIES
from ucbench.problem.parts import PARTS
from ucbench.problem.rules import RampRule
from ucbench.validation import Bit, Count, Name, NonNegative, Number, Schema, require_length

CASE_FORMAT = 3  # a case is written in the first format that can hold it, so that earlier releases read it


class Startup(Schema):
    lag: Count
    cost: NonNegative


class Point(Schema):
    mw: NonNegative
    cost: Number


class Quadratic(Schema):
    constant: Number
    linear: Number
    quadratic: Number

    @model_validator(mode="after")
    def _convex(self) -> Self:
        if self.quadratic < 0:
            raise ValueError(f"the curve is not convex: quadratic is negative ({self.quadratic:g})")
        return self


class Thermal(Schema):
    name: str | None = None
    bus: Name | None = None
    power_output_minimum: NonNegative
    power_output_maximum: NonNegative
    time_up_minimum: Count
    time_down_minimum: Count
    unit_on_t0: Bit
    time_up_t0: Count
    time_down_t0: Count
    power_output_t0: NonNegative | None = None
    must_run: Bit = 0
    ramp_up_limit: NonNegative | None = None
    ramp_down_limit: NonNegative | None = None
    ramp_startup_limit: NonNegative | None = None
    ramp_shutdown_limit: NonNegative | None = None
    startup: Annotated[list[Startup], Field(min_length=1, max_length=MAX_ENTRIES)]
    shutdown_cost: NonNegative = 0.0
    quadratic_production: Quadratic | None = None
    piecewise_production: Annotated[list[Point], Field(min_length=1, max_length=MAX_ENTRIES)] | None = None
    quadratic_emission: Quadratic | None = None
    piecewise_emission: Annotated[list[Point], Field(min_length=1, max_length=MAX_ENTRIES)] | None = None
    startup_emission: NonNegative = 0.0

    @field_validator("piecewise_emission", mode="before")
    @classmethod
    def _tonnes(cls, points: Any) -> Any:
        """A point's `cost` is in tonnes there, and may be called so."""
        return list(map(_with_tonnes_as_cost, points)) if isinstance(points, list) else points

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        low, high = self.power_output_minimum, self.power_output_maximum
        if low > high:
            raise ValueError(f"power_output_minimum ({low:g}) is above power_output_maximum ({high:g})")
        if (self.quadratic_production is None) == (self.piecewise_production is None):
            raise ValueError("give exactly one of piecewise_production and quadratic_production")
        if self.piecewise_production:
            self.piecewise_production = _checked_curve("piecewise_production", self.piecewise_production, low, high)
        for first, second in pairwise(self.startup):
            if first.lag >= second.lag and first != second:
                raise ValueError(f"startup: lag must rise from entry to entry, not go {first.lag}, {second.lag}")
        self.startup = list({entry.lag: entry for entry in self.startup}.values())
        self._check_initial_state()
        self._check_emissions()
        return self

    def _check_emissions(self) -> None:
        if self.quadratic_emission and self.piecewise_emission:
            raise ValueError("give at most one of piecewise_emission and quadratic_emission")
        if self.piecewise_emission:
            limits = self.power_output_minimum, self.power_output_maximum
            self.piecewise_emission = _checked_curve("piecewise_emission", self.piecewise_emission, *limits)
        kinked = any(len(curve or ()) > 2 for curve in (self.piecewise_production, self.piecewise_emission))
        if kinked and any(terms and terms.quadratic for terms in (self.quadratic_production, self.quadratic_emission)):
            raise ValueError(
                "its emissions must have the form of its fuel curve: both quadratic, or both piecewise. "
                "A straight line goes with either"
            )

    def _check_initial_state(self) -> None:
        other = "time_down_t0" if self.unit_on_t0 else "time_up_t0"
        if getattr(self, other):
            raise ValueError(f"{other} must be 0 when unit_on_t0 is {self.unit_on_t0}")
        if (power := self.power_output_t0) is None:
            return
        low, high = self.power_output_minimum, self.power_output_maximum
        if not self.unit_on_t0 and power > _same_mw(high):
            raise ValueError(f"power_output_t0 is {power:g}, but unit_on_t0 is 0")
        if self.unit_on_t0 and not low - _same_mw(high) <= power <= high + _same_mw(high):
            raise ValueError(f"power_output_t0 ({power:g}) lies outside the unit's range, {low:g} to {high:g}")


def _same_mw(capacity: float) -> float:
    """A millionth of a MW, and as little of a unit that counts in much larger or smaller measures."""
    return min(max(1e-6, 1e-9 * capacity), 1e-4 * capacity or 1e-6)


def _with_tonnes_as_cost(point: Any) -> Any:
    if not isinstance(point, dict) or "cost" in point:
        return point
    return {"cost" if key == "tonnes" else key: value for key, value in point.items()}


def _checked_curve(key: str, points: list[Point], low: float, high: float) -> list[Point]:
    """The points, without repeats."""
    first, last = points[0].mw, points[-1].mw
    if any(left.mw >= right.mw and left != right for left, right in pairwise(points)):
        raise ValueError(f"{key}: mw must rise from each point to the next")
    if not (isclose(first, low, abs_tol=_same_mw(high)) and isclose(last, high, abs_tol=_same_mw(high))):
        raise ValueError(
            f"{key} runs from {first:g} to {last:g} MW, but must run from "
            f"power_output_minimum to power_output_maximum, {low:g} to {high:g}"
        )
    distinct = list({point.mw: point for point in points}.values())
    for left, middle, right in zip(distinct, distinct[1:], distinct[2:], strict=False):
        chord = left.cost + (right.cost - left.cost) * (middle.mw - left.mw) / (right.mw - left.mw)
        size = max(abs(left.cost), abs(right.cost))
        if middle.cost > chord + 1e-9 * max(size, min(100 * size, 1)):
            raise ValueError(f"{key} is not convex: the slope falls at {middle.mw:g} MW")
    return distinct


class Renewable(Schema):
    name: str | None = None
    bus: Name | None = None
    power_output_minimum: list[NonNegative]
    power_output_maximum: list[NonNegative]


class CaseWithoutParts(Schema):
    format: Literal[1, 2, 3] = 1
    name: str | None = None
    description: str = ""
    ramp_rule: RampRule = "pglib"
    time_periods: Annotated[Count, Field(ge=1)]
    demand: list[NonNegative]
    reserves: list[NonNegative]
    thermal_generators: Annotated[dict[str, Thermal], Field(min_length=1)]
    renewable_generators: dict[str, Renewable] = {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_length("demand", self.demand, self.time_periods)
        require_length("reserves", self.reserves, self.time_periods)
        for name, renewable in self.renewable_generators.items():
            lows, highs = renewable.power_output_minimum, renewable.power_output_maximum
            require_length(f"renewable {name!r}, power_output_minimum", lows, self.time_periods)
            require_length(f"renewable {name!r}, power_output_maximum", highs, self.time_periods)
            for period, (low, high) in enumerate(zip(lows, highs, strict=True), start=1):
                if low > high:
                    raise ValueError(
                        f"renewable {name!r}, period {period}: power_output_minimum ({low:g}) "
                        f"is above power_output_maximum ({high:g})"
                    )
        return self


_SCHEMAS: Any = (CaseWithoutParts, *(part.keys for part in PARTS))
Case: type[CaseWithoutParts] = create_model("Case", __base__=_SCHEMAS)
