"""Recognising a problem by its content, whatever the names, the order of its units and the last digits."""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.problem import Problem

_BITS = 34  # about ten digits, so that 0.1 * demand is demand / 10


class Fingerprint(NamedTuple):
    digest: str
    order: Ints  # of the units, the same in every copy of the problem


def fingerprint(problem: Problem) -> Fingerprint:
    of_parts = [part.arrays[name] for part in problem.parts for name in part.by_unit]
    units = _rounded(np.column_stack([_units(problem), *of_parts]))
    order = np.lexsort(units.T)
    renewable = (np.sort(limits, axis=0).sum(axis=0) for limits in (problem.renewable_min, problem.renewable_max))
    hashed = hashlib.sha256()
    for array in (np.array(units.shape), _rounded([problem.demand, problem.reserve, *renewable]), units[order]):
        hashed.update(array.astype("<f8").tobytes())
    for part in problem.parts:
        # With parts it may matter which renewable gives what.
        others = {name: array for name, array in part.arrays.items() if name not in part.by_unit}
        for name, array in (others | {"low": problem.renewable_min, "high": problem.renewable_max}).items():
            hashed.update(f"{name}{array.shape}".encode() + _rounded(array).astype("<f8").tobytes())
    return Fingerprint(hashed.hexdigest()[:20], order)


def _units(problem: Problem) -> Floats:
    """A row for each unit, with its rules as they bind: what cannot matter must not tell two copies apart."""
    timing, ramps, periods = problem.timing, problem.ramps, problem.shape[1]
    may_restart = np.arange(periods) >= timing.min_down[:, None]
    return np.column_stack(
        [
            *(problem.p_min, problem.p_max, problem.fuel_constant, problem.fuel_linear, problem.fuel_quadratic),
            *(problem.curve_mw, problem.curve_cost, problem.shutdown_cost),
            *(np.minimum(timing.min_up, periods), np.minimum(timing.min_down, periods)),
            *(timing.initially_on, timing.held_on, timing.held_off),
            *(timing.start_cost * may_restart, timing.first_start_cost * ~timing.initially_on[:, None]),
            *(ramps.up, ramps.down, ramps.first, ramps.last, ramps.last_output),
            np.where(problem.ramp_limited, np.nan_to_num(ramps.initial, nan=-1), 0),
        ]
    )


def _rounded(values: ArrayLike) -> Floats:
    mantissa, exponent = np.frexp(np.asarray(values, float))
    rounded: Floats = np.ldexp(np.round(mantissa * 2.0**_BITS), exponent - _BITS) + 0.0  # no negative zero
    return rounded
