"""Holds every bound of a built-in solver against every cost that the same test found, and against the records.

The harness turns a refuted bound into None, so a test that only looks at `lower_bound` would let a false one pass.
"""

import math
import re
from functools import cache
from typing import NamedTuple

import ucbench
from ucbench.plugin.discovery import installed, is_built_in
from ucbench.records.book import find_record

ROUNDING = 1e-6  # relative

# What `solve` and `compare` print of a refuted bound, and of a front's.
REFUTED = re.compile(r"Its claimed bound|A lower bound claimed by|refute\s+its\s+bounds")


class Run(NamedTuple):
    problem: ucbench.Problem
    solver: str
    cost: float | None
    bound: float | None  # as it was claimed
    note: str


def run_of(result):
    bound = result.lower_bound if result.refuted_bound is None else result.refuted_bound
    if "the case has no feasible schedule" in result.note:
        bound = math.inf
    return Run(result.problem, result.solver, result.cost, bound, result.note)


@cache
def built_in_names():
    return {name for name, [entry, *_] in installed().items() if is_built_in(entry.module)}


def false_bounds(runs):
    """A sentence for each."""
    found = []
    for run in runs:
        if run.solver not in built_in_names():
            continue
        if REFUTED.search(run.note):
            found.append(f"{run.solver} on {run.problem.name}: {run.note}")
        if run.bound is not None:
            least = _least_cost(run.problem, runs)
            if run.bound > least + ROUNDING * max(abs(least), run.problem.scale.money):
                found.append(f"{run.solver} claimed a bound of {run.bound} on {run.problem.name}, which costs {least}")
    return found


def _least_cost(problem, runs):
    alike = [run for run in runs if run.cost is not None and run.problem.shape == problem.shape]
    costs = [run.cost for run in alike if run.problem.identity == problem.identity]
    if record := find_record(problem):
        costs.append(record.cost)
    return min(costs, default=math.inf)
