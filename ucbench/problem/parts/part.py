"""What every part of the model tells of itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ucbench.problem.arrays import Floats, frozen
from ucbench.problem.scale import Scale
from ucbench.problem.system import System
from ucbench.validation import Schema


class Series(NamedTuple):
    """MW by period that a part adds to a schedule."""

    key: str  # in a schedule file, and on `Schedule`
    sign: int  # 1 if it helps to meet the demand, and -1 if it adds to it
    owners: tuple[str, ...] | None = None  # the names of its rows; None for a single series
    kind: str = ""  # what an owner is called
    optional: bool = False  # a schedule may leave it out, or some of its rows
    sheds_load: bool = False  # it is demand that is not met
    buses: tuple[int, ...] = ()  # on a network: where each row is

    def shape(self, periods: int) -> tuple[int, ...]:
        return (periods,) if self.owners is None else (len(self.owners), periods)


@dataclass(frozen=True, eq=False)
class Part(ABC):
    """Its fields are all its data. The digest, the fingerprint and programs get them through `content`."""

    name: ClassVar[str]
    keys: ClassVar[type[Schema]]  # its keys in a case file
    series_keys: ClassVar[tuple[str, ...]] = ()  # those of its `series`, which become fields of `Schedule`
    by_unit: ClassVar[tuple[str, ...]] = ()  # its fields with a value for each unit
    by_period: ClassVar[tuple[str, ...]] = ()  # and those whose last axis is the periods

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                object.__setattr__(self, field.name, frozen(value))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a copy is frozen too.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @property
    def changes_dispatch(self) -> bool:
        """And so the optimum."""
        return True

    @property
    def case_format(self) -> int:
        """The first format of the case file that can hold it."""
        return 2

    @property
    def content(self) -> dict[str, Any]:
        """A field that is None leaves no trace, so a new one changes no digest."""
        return {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """Its content but for the names."""
        return {name: np.asarray(value) for name, value in self.content.items() if not isinstance(value, tuple)}

    @classmethod
    @abstractmethod
    def read(cls, case: Any) -> Self | None:
        """From a case file that holds its `keys`. None if it is absent. A `ValueError` says what is wrong."""

    @abstractmethod
    def written(self, problem: "SystemWithParts") -> dict[str, Any]:
        """The keys from which `read` makes it again. They are merged into those of the rest of the case."""

    @abstractmethod
    def divided(self, scale: Scale) -> Self:
        """The same, counted in other units."""

    def series(self, problem: "SystemWithParts") -> list[Series]:
        return []

    def most_supplied(self, problem: "SystemWithParts") -> Floats | float:
        """An upper bound on the MW that it gives in each period. It is negative for a part that must take some."""
        return 0.0

    def most_absorbed(self, problem: "SystemWithParts") -> Floats | float:
        """An upper bound on the MW that it takes in each period."""
        return 0.0

    def most_cost(self, problem: "SystemWithParts") -> float:
        """An upper bound on its cost over the horizon, in $. Earnings may be left out."""
        return 0.0

    def highest_price(self, problem: "SystemWithParts") -> float:
        """$ for a MW in one period. It sets the scale of a case whose units cost nothing."""
        return 0.0

    def contradiction(self, problem: "SystemWithParts") -> str | None:
        """Why no schedule can obey it, if that is plain."""
        return None


@dataclass(frozen=True, eq=False, repr=False)
class SystemWithParts(System):
    """A `Problem`, as far as a part may know it."""

    parts: tuple[Part, ...] = ()  # only those that it has


SomePart = TypeVar("SomePart", bound=Part)
SomeCase = TypeVar("SomeCase", bound=SystemWithParts)


def part_of(problem: SystemWithParts, kind: type[SomePart]) -> SomePart | None:
    for part in problem.parts:
        if isinstance(part, kind):
            return part
    return None


def without(problem: SomeCase, kind: type[Part]) -> SomeCase:
    if part_of(problem, kind) is None:
        return problem
    return replace(problem, parts=tuple(part for part in problem.parts if not isinstance(part, kind)))


def most_output(problem: SystemWithParts) -> Floats:
    """Per period: of the units, the renewables and the parts together."""
    of_parts = sum(part.most_supplied(problem) for part in problem.parts)
    return np.asarray(problem.p_max.sum() + problem.renewable_max.sum(axis=0) + of_parts)
