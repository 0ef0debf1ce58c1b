"""Telling which cases are copies of one power system, and so are not independent evidence."""

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem


def systems(problems: list[Problem]) -> list[list[int]]:
    """The places of the problems, grouped by system.

    Copies have the same kinds of unit, in any numbers, and demand of the same shape. Their start-up costs, reserve,
    ramps and initial state may differ.
    """
    marks = [(_kinds(problem), problem.demand / (problem.demand.max() or 1)) for problem in problems]
    groups: list[list[int]] = []
    for place, (kinds, shape) in enumerate(marks):
        for group in groups:
            their_kinds, their_shape = marks[group[0]]
            if kinds == their_kinds and _alike(shape, their_shape):
                group.append(place)
                break
        else:
            groups.append([place])
    return groups


def fleets(problems: list[Problem]) -> int:
    """How many different sets of units they have, whatever the demand."""
    return len({frozenset(_kinds(problem)) for problem in problems})


def _kinds(problem: Problem) -> set[tuple[str, ...]]:
    columns = problem.p_min, problem.p_max, problem.segments.base_cost, problem.full_load_price
    return {tuple(f"{value:.6g}" for value in unit) for unit in zip(*columns, strict=True)}


def _alike(ours: Floats, theirs: Floats) -> bool:
    """Scaled demand is often rounded."""
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=2e-3)
