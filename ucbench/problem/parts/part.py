"""What every part of the model tells of itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ucbench.problem.arrays import Floats, frozen
from ucbench.problem.scale import Scale
from ucbench.validation import Schema

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem


class Series(NamedTuple):
    """MW by period that a part adds to a schedule."""

    key: str  # in a schedule file, and on `Schedule`
    sign: int  # 1 if it helps to meet the demand, and -1 if it adds to it
    owners: tuple[str, ...] | None = None  # the names of its rows; None for a single series
    kind: str = ""  # what an owner is called
    optional: bool = False  # a schedule may leave it out, or some of its rows

    def shape(self, periods: int) -> tuple[int, ...]:
        return (periods,) if self.owners is None else (len(self.owners), periods)


class Reach(NamedTuple):
    """The most that a part can do, whatever else happens."""

    supplied: Floats | float = 0.0  # MW by period
    absorbed: Floats | float = 0.0
    cost: float = 0.0  # $ in all


@dataclass(frozen=True, eq=False)
class Part(ABC):
    """Its fields are all its data. The digest, the fingerprint and programs get them through `content`."""

    name: ClassVar[str]
    keys: ClassVar[type[Schema]]  # its keys in a case file
    by_unit: ClassVar[tuple[str, ...]] = ()  # its fields with a value for each unit

    def __post_init__(self) -> None:
        for name, value in self.content.items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, frozen(value))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through __init__, so that a copy is frozen too.
        return type(self), tuple(self.content.values())

    @property
    def changes_dispatch(self) -> bool:
        """And so the optimum."""
        return True

    @property
    def content(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """Its content but for the names."""
        return {name: np.asarray(value) for name, value in self.content.items() if not isinstance(value, tuple)}

    @classmethod
    @abstractmethod
    def read(cls, case: Any) -> Self | None:
        """From a case file that holds its `keys`. None if it is absent. A `ValueError` says what is wrong."""

    @abstractmethod
    def written(self, problem: "Problem") -> dict[str, Any]:
        """The keys from which `read` makes it again. They are merged into those of the rest of the case."""

    @abstractmethod
    def divided(self, scale: Scale) -> Self:
        """The same, counted in other units."""

    def series(self, problem: "Problem") -> list[Series]:
        return []

    def reach(self, problem: "Problem") -> Reach:
        return Reach()

    def contradiction(self, problem: "Problem") -> str | None:
        """Why no schedule can obey it, if that is plain."""
        return None
