"""Periods of another length than an hour. Fuel costs and ramps stay per period, and times stay in periods."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import Field

from ucbench.problem.parts.part import Part, SystemWithParts, part_of
from ucbench.problem.scale import Scale
from ucbench.validation import Schema


class Keys(Schema):
    period_hours: Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-4, le=1e4)] = 1.0


@dataclass(frozen=True, eq=False)
class PeriodHours(Part):
    name = "period_hours"
    keys = Keys

    period_hours: float

    @property
    def changes_dispatch(self) -> bool:
        return False  # only through the parts that count in MWh

    @classmethod
    def read(cls, case: Keys) -> Self | None:
        return None if case.period_hours == 1 else cls(case.period_hours)

    def written(self, problem: SystemWithParts) -> dict[str, Any]:
        return {"period_hours": self.period_hours}

    def divided(self, scale: Scale) -> Self:
        return self


def hours_of(problem: SystemWithParts) -> float:
    part = part_of(problem, PeriodHours)
    return part.period_hours if part else 1.0
