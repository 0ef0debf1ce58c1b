"""Cost and emissions as two cases with the same curves' shapes, so that any sum of them is a plain case too."""

import math
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.load_observer import derived
from ucbench.problem.parts.emissions import Emissions
from ucbench.problem.parts.part import SomeCase, SystemWithParts
from ucbench.problem.system import System

TOP_WEIGHT = 1 - 1e-7  # at which the cost still breaks ties

_SUMMED = ("fuel_constant", "fuel_linear", "fuel_quadratic", "curve_cost", "startup_costs")
_SAME_POINT = 1e-7  # of a unit's range


class Curve(NamedTuple):
    terms: Floats  # constant, linear, quadratic
    mw: Floats  # empty for a quadratic
    values: Floats

    def at(self, mw: Floats) -> Floats:
        if self.mw.size:
            return np.interp(mw, self.mw, self.values)
        return np.asarray(self.terms[0] + mw * (self.terms[1] + mw * self.terms[2]))

    def as_quadratic(self) -> Floats:
        """It must have no kink."""
        if not self.mw.size:
            return self.terms
        slope = (self.values[-1] - self.values[0]) / (self.mw[-1] - self.mw[0]) if self.mw.size > 1 else 0.0
        return np.array([self.values[0] - slope * self.mw[0], slope, 0.0])


class Tradeoff(NamedTuple, Generic[SomeCase]):
    """From `problem.tradeoff`. Its two cases have neither an emission price nor a cap."""

    cost: SomeCase  # with a point in its fuel curves wherever an emission curve has one
    tonnes: SomeCase  # its "costs" of fuel and of starts are the emissions
    exchange_rate: float  # $/t: the fleet's cost at full load, over its emissions

    def priced_at(self, price: float, cap: float = math.inf) -> SomeCase:
        """The case with this many $/t worked into its fuel and start-up costs, and with this cap."""
        sums = {name: getattr(self.cost, name) + price * getattr(self.tonnes, name) for name in _SUMMED}
        return derived(self.cost, **sums, parts=_parts_with(self.cost, cap))

    def price_of(self, weight: Floats | float) -> Floats:
        """A weight of 0 counts only the cost, and one of 1 the emissions."""
        share = np.clip(weight, 0, TOP_WEIGHT)
        return np.asarray(self.exchange_rate * share / (1 - share))

    def weight_of(self, price: Floats | float) -> Floats:
        return np.asarray(price / (self.exchange_rate + price))


def tradeoff_of(problem: SomeCase, emissions: Emissions) -> Tradeoff[SomeCase]:
    pairs = [_aligned(problem, emissions, unit) for unit in range(problem.shape[0])]
    cost = _with_curves(problem, [fuel for fuel, _ in pairs])
    per_start = np.broadcast_to(emissions.startup_emission[:, None], problem.startup_costs.shape).copy()
    tonnes = _with_curves(problem, [emitted for _, emitted in pairs])
    tonnes = derived(tonnes, startup_costs=per_start, shutdown_cost=np.zeros(len(pairs)), parts=())
    dollars, emitted = (_size(one) for one in (cost, tonnes))
    return Tradeoff(cost, tonnes, dollars / emitted)


def _aligned(problem: System, emissions: Emissions, unit: int) -> list[Curve]:
    terms = np.array([problem.fuel_constant[unit], problem.fuel_linear[unit], problem.fuel_quadratic[unit]])
    own, emitting = slice(problem.curve_points[unit]), slice(emissions.emission_points[unit])
    curves = [
        Curve(terms, problem.curve_mw[unit, own], problem.curve_cost[unit, own]),
        Curve(
            emissions.emission_terms[unit],
            emissions.emission_mw[unit, emitting],
            emissions.emission_tonnes[unit, emitting],
        ),
    ]
    kinks = np.concatenate([curve.mw[1:-1] for curve in curves])
    if not kinks.size:
        return [Curve(curve.as_quadratic(), np.zeros(0), np.zeros(0)) for curve in curves]
    low, high = problem.p_min[unit], problem.p_max[unit]
    mw = np.sort([low, *kinks, high])
    mw = mw[np.diff(mw, append=np.inf) > _SAME_POINT * (high - low)]
    return [Curve(np.zeros(3), mw, curve.at(mw)) for curve in curves]


def _with_curves(problem: SomeCase, curves: list[Curve]) -> SomeCase:
    width = max(2, *(curve.mw.size for curve in curves))

    def padded(rows: list[Floats]) -> Floats:
        return np.array([np.pad(row, (0, width - row.size), "edge") if row.size else np.zeros(width) for row in rows])

    constant, linear, quadratic = np.array([curve.terms for curve in curves]).T.copy()
    return derived(
        problem,
        fuel_constant=constant,
        fuel_linear=linear,
        fuel_quadratic=quadratic,
        curve_points=np.array([curve.mw.size for curve in curves], np.int64),
        curve_mw=padded([curve.mw for curve in curves]),
        curve_cost=padded([curve.values for curve in curves]),
        parts=_parts_with(problem, math.inf),
    )


def _parts_with(problem: SystemWithParts, cap: float) -> tuple[object, ...]:
    return tuple(
        replace(part, emission_price=0.0, emission_cap=float(cap)) if isinstance(part, Emissions) else part
        for part in problem.parts
    )


def _size(problem: System) -> float:
    """Of its costs in one period, with every unit at full load."""
    usable = problem.p_max > 0
    return float(np.abs(problem.full_load_price[usable]) @ problem.p_max[usable] or problem.startup_costs.max() or 1.0)
