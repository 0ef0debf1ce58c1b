"""Emission curves, with a price or a cap on their sum, or neither."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.parts.part import Part, SystemWithParts
from ucbench.problem.scale import Scale
from ucbench.validation import NonNegative, Schema

TERMS = ("constant", "linear", "quadratic")


class Keys(Schema):
    emission_price: NonNegative | None = None
    emission_cap: NonNegative | None = None


@dataclass(frozen=True, eq=False)
class Emissions(Part):
    name = "emissions"
    keys = Keys
    by_unit = ("emission_terms", "emission_points", "emission_mw", "emission_tonnes", "startup_emission")

    emission_terms: Floats  # (units, 3): constant, linear and quadratic, in tonnes per period; 0 for a piecewise curve
    emission_points: Ints  # 0 for a quadratic curve
    emission_mw: Floats  # (units, points); short rows repeat their last entry
    emission_tonnes: Floats
    startup_emission: Floats  # tonnes per start
    emission_price: float  # $/t
    emission_cap: float  # tonnes over the horizon; infinite if there is none

    @property
    def changes_dispatch(self) -> bool:
        return self.emission_price > 0 or self.is_capped

    @property
    def is_capped(self) -> bool:
        return self.emission_cap < math.inf

    @classmethod
    def read(cls, case: Any) -> Self | None:
        units = list(case.thermal_generators.values())
        if not any(unit.quadratic_emission or unit.piecewise_emission or unit.startup_emission for unit in units):
            for key in Keys.model_fields:
                if getattr(case, key) is not None:
                    raise ValueError(f"{key} is given, but no unit has quadratic_emission or piecewise_emission")
            return None
        curves = [[(point.mw, point.cost) for point in unit.piecewise_emission or []] for unit in units]
        width = max(2, *map(len, curves))
        padded = np.array([curve + (curve[-1:] or [(0.0, 0.0)]) * (width - len(curve)) for curve in curves], float)
        return cls(
            emission_terms=np.array(
                [[getattr(unit.quadratic_emission, term, 0.0) for term in TERMS] for unit in units]
            ),
            emission_points=np.array(list(map(len, curves)), np.int64),
            emission_mw=padded[:, :, 0].copy(),
            emission_tonnes=padded[:, :, 1].copy(),
            startup_emission=np.array([unit.startup_emission for unit in units], float),
            emission_price=case.emission_price or 0.0,
            emission_cap=math.inf if case.emission_cap is None else case.emission_cap,
        )

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        data: dict[str, Any] = {"thermal_generators": {name: self._of(i) for i, name in enumerate(problem.units)}}
        if self.emission_price:
            data["emission_price"] = self.emission_price
        if self.is_capped:
            data["emission_cap"] = self.emission_cap
        return data

    def divided(self, scale: Scale) -> Self:
        """The tonnes stay in the case's own unit, so that a cap means the same on both."""
        terms = self.emission_terms * scale.power ** np.arange(3)
        mw, price = self.emission_mw / scale.power, self.emission_price / scale.money
        return replace(self, emission_terms=terms, emission_mw=mw, emission_price=price)

    def most_cost(self, problem: SystemWithParts) -> float:
        return self.emission_price * self.most_tonnes(problem)

    def most_tonnes(self, problem: SystemWithParts) -> float:
        """No schedule emits more than this."""
        at_most = (np.abs(self.emission_terms) * problem.p_max[:, None] ** np.arange(3)).sum(axis=1)
        at_most += np.abs(self.emission_tonnes).max(axis=1) + self.startup_emission
        return problem.shape[1] * float(at_most.sum())

    def tonnes(self, problem: SystemWithParts, commitment: Bools, power: Floats) -> float:
        """Of a schedule, over the horizon."""
        constant, linear, quadratic = self.emission_terms.T[:, :, None]
        emitted = constant + power * (linear + quadratic * power)
        for unit in np.flatnonzero(self.emission_points):
            count = self.emission_points[unit]
            emitted[unit] = np.interp(power[unit], self.emission_mw[unit, :count], self.emission_tonnes[unit, :count])
        starts = (commitment[:, 1:] > commitment[:, :-1]).sum(axis=1) + (commitment[:, 0] > problem.initially_on)
        return float((emitted * commitment).sum() + self.startup_emission @ starts)

    def _of(self, unit: int) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        if count := self.emission_points[unit]:
            points = zip(self.emission_mw[unit, :count].tolist(), self.emission_tonnes[unit].tolist(), strict=False)
            keys["piecewise_emission"] = [{"mw": mw, "cost": tonnes} for mw, tonnes in points]
        else:
            keys["quadratic_emission"] = dict(zip(TERMS, self.emission_terms[unit].tolist(), strict=True))
        if self.startup_emission[unit]:
            keys["startup_emission"] = float(self.startup_emission[unit])
        return keys
