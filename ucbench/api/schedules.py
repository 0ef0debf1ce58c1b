"""Costing and dispatching a schedule."""

import math

from numpy.typing import ArrayLike

from ucbench.api.arguments import PathLike, optional_path
from ucbench.errors import InputError
from ucbench.evaluation.checking import judge, settle
from ucbench.loading.cases import CaseLike, load_case
from ucbench.loading.schedules import ScheduleLike, load_schedule
from ucbench.plugin import tally
from ucbench.problem.load_observer import announce_use
from ucbench.problem.schedule import Schedule, as_commitment
from ucbench.referee.verdict import Verdict


def check(
    case: CaseLike,
    schedule: ScheduleLike | None = None,
    *,
    tolerance: float | None = None,
    recipe: PathLike | None = None,
    write_recipe: PathLike | None = None,
) -> Verdict:
    """The referee's verdict on a schedule: a file or table, a dict laid out as a file, a `Schedule`, or 0/1 array.

    Breaches up to `tolerance` pass. It is in the case's unit of power, and by default about 0.001 MW in any unit.
    `recipe` says how to read a table, and `write_recipe` writes one.
    """
    announce_use("checked")
    problem = load_case(case)
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"The tolerance must be a number of MW, 0 or more, not {tolerance}.")
    loaded = load_schedule(problem, schedule, recipe=optional_path(recipe), write_recipe=optional_path(write_recipe))
    tally.count("check", loaded.commitment)
    return judge(problem, loaded, tolerance)


def dispatch(case: CaseLike, commitment: ArrayLike) -> Schedule:
    """The cheapest outputs for a (units, periods) commitment. `check` tells whether they are feasible."""
    from ucbench.evaluation.evaluator import Evaluator

    announce_use("dispatched")
    problem = load_case(case)
    tally.count("dispatch", on := as_commitment(problem, commitment))
    schedule = Evaluator(problem).optimal_schedule(on)
    return settle(problem, schedule)[0] if problem.scale.power > 1 else schedule  # in watts, an LP's error shows
