"""A proposed solution."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucbench.errors import InputError
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.parts import PARTS
from ucbench.problem.problem import Problem

if TYPE_CHECKING:
    import pandas as pd


SERIES_KEYS = tuple(key for part in PARTS for key in part.series_keys)

Class = TypeVar("Class", bound=type)


def _with_a_field_for_each_series(cls: Class) -> Class:
    cls.__annotations__ = cls.__annotations__ | dict.fromkeys(SERIES_KEYS, Floats | None)
    for key in SERIES_KEYS:
        setattr(cls, key, None)
    return cls


@dataclass(frozen=True, eq=False)
@_with_a_field_for_each_series
class Schedule:
    """Which units run and what everything produces, in MW. Rows follow the problem's order.

    Further fields hold the series of the model's parts, as docs/parts.md lists them. Each is None unless the case has
    its part.
    """

    commitment: Bools  #: (units, periods)
    power: Floats  #: (units, periods)
    renewable: Floats  #: (renewables, periods)

    def to_frame(self, problem: Problem) -> "pd.DataFrame":
        """The MW, with a row per period and a column per generator, and then those of the case's parts."""
        import pandas as pd

        periods = pd.RangeIndex(1, problem.shape[1] + 1, name="period")
        others = labelled_series(problem, self)
        outputs = np.vstack([self.power, self.renewable, *others.values()]).T
        return pd.DataFrame(outputs, index=periods, columns=[*problem.units, *problem.renewables, *others])


def make_schedule(
    problem: Problem,
    commitment: ArrayLike,
    power: ArrayLike,
    renewable: ArrayLike | None = None,
    of_parts: Mapping[str, ArrayLike] | None = None,
) -> Schedule:
    """A schedule from a caller's arrays, checked and copied.

    Where they are not given, the parts are idle and renewables supply what they can of the rest. What then remains
    goes to the series that a schedule may leave out.
    """
    on = as_commitment(problem, commitment)
    output = _as_megawatts("power", power, problem.shape)
    supply, given = output.sum(axis=0), of_parts or {}
    others: dict[str, Any] = {}
    for series in problem.series:
        shape = series.shape(problem.shape[1])
        others[series.key] = _as_series(series.key, given.get(series.key, np.zeros(shape)), shape)
        supply = supply + series.sign * np.atleast_2d(others[series.key]).sum(axis=0)
    if renewable is None:
        of_renewables = _fill_with_renewables(problem, supply)
    else:
        of_renewables = _as_megawatts("renewable", renewable, problem.renewable_max.shape)
    for series in problem.series:
        if series.optional and series.owners is None and series.key not in given:
            others[series.key] = np.maximum(series.sign * (problem.demand - supply - of_renewables.sum(axis=0)), 0)
    return Schedule(on, output, of_renewables, **others)


def checked(problem: Problem, schedule: Schedule) -> Schedule:
    """As `make_schedule`, for one that a caller has put together."""
    return make_schedule(problem, schedule.commitment, schedule.power, schedule.renewable, series_of(schedule))


def series_of(schedule: Schedule) -> dict[str, Floats]:
    """Those of the parts, by key."""
    return {key: mw for key in SERIES_KEYS if (mw := getattr(schedule, key)) is not None}


def amounts_of(schedule: Schedule) -> dict[str, Any]:
    """All its MW, by field."""
    return {"power": schedule.power, "renewable": schedule.renewable, **series_of(schedule)}


def series_labels(problem: Problem) -> dict[str, list[str]]:
    """How tables head the renewables and the rows of the parts' series, as in "charge: battery"."""
    labels = {"renewable": [f"renewable: {name}" for name in problem.renewables]}
    for series in problem.series:
        if series.owners is not None:
            labels[series.key] = [f"{series.key}: {owner}" for owner in series.owners]
        elif series.key not in (*problem.units, *problem.renewables):  # it follows from the balance all the same
            labels[series.key] = [series.key]
    return labels


def labelled_series(problem: Problem, schedule: Schedule) -> dict[str, Floats]:
    """Of thousands of buses, only those are shown at which something happens."""
    given, sparing = series_of(schedule), [series.key for series in problem.series if series.optional and series.owners]
    return {
        label: row
        for key, labels in series_labels(problem).items()
        if key in given
        for label, row in zip(labels, np.atleast_2d(given[key]), strict=True)
        if key not in sparing or row.any()
    }


def in_other_units(schedule: Schedule, factor: float) -> Schedule:
    if factor == 1:
        return schedule
    return replace(schedule, **{key: mw * factor for key, mw in amounts_of(schedule).items()})


def as_commitment(problem: Problem, commitment: ArrayLike) -> Bools:
    """A copy of one commitment, as booleans."""
    on = as_bits(commitment)
    _require_shape("commitment", on, problem.shape)
    return on.copy()


def as_bits(values: ArrayLike) -> Bools:
    """Booleans from booleans or from 0 and 1. Any other value is a mistake, so it is not rounded."""
    array = np.asarray(values)
    if array.dtype == np.bool_:
        return array
    on: Bools = array == 1
    if (wrong := ~on & (array != 0)).any():
        raise InputError(f"A commitment holds only 0 and 1, not {array[wrong].tolist()[0]!r}.")
    return on


def _as_megawatts(what: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = np.array(values, dtype=np.float64, order="C")
    _require_shape(what, array, shape)
    if not np.isfinite(array).all():
        raise InputError(f"{what} holds NaN or infinity.")
    return array


def _as_series(what: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A single series may come as a table of one row."""
    return _as_megawatts(what, np.ravel(values) if np.shape(values) == (1, *shape) else values, shape)


def _require_shape(what: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    if array.shape != shape:
        raise InputError(f"{what} has shape {array.shape}; this case needs {shape}: a column per period.")


def _fill_with_renewables(problem: Problem, supply: Floats) -> Floats:
    """Renewable outputs that come closest to the demand, all curtailed by the same share."""
    spread = problem.renewable_max - problem.renewable_min
    wanted = problem.load.most - supply
    total = spread.sum(axis=0)
    share = np.divide(wanted, total, out=np.zeros_like(wanted), where=total > 0).clip(0, 1)
    outputs: Floats = problem.renewable_min + share * spread
    return outputs
