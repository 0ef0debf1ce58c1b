"""The problem as a program gets it: arrays of numbers, by name."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucbench.problem.problem import Problem


def named_arrays(problem: Problem) -> dict[str, ArrayLike]:
    """Every array of the `Problem`, under the name that it has there."""
    names = [field.name for field in fields(problem)] + ["held_on", "held_off", "priority"]
    arrays = {name: value for name in names if isinstance(value := getattr(problem, name), np.ndarray)}
    return {"ramps_only_running": problem.ramp_rule == "running", **arrays, **arrays_of_parts(problem)}


def arrays_of_parts(problem: Problem) -> dict[str, NDArray[Any]]:
    return {name: array for part in problem.parts for name, array in part.arrays.items()}


def listing_of_parts(problem: Problem) -> str:
    """The name and the number of rows of each, as in "capacity 4 level_t0 4"."""
    return " ".join(f"{name} {len(np.atleast_1d(array))}" for name, array in arrays_of_parts(problem).items())
