"""Column generation and diving, with HiGHS as the master."""

import math
from typing import Annotated

from pydantic import NonNegativeFloat, PositiveInt

import ucbench

from .exact.branch_and_price.cap import dive_under_a_cap
from .exact.branch_and_price.rolling_horizon import RollingHorizon
from .exact.branch_and_price.scenarios import dive_under_scenarios
from .exact.branch_and_price.search import Search
from .shared.dual.long import ascended, is_long
from .shared.effort import Effort
from .shared.inner_runs import solve_within
from .shared.parts import BOUNDED_PARTS
from .shared.rescue import rescue, rescue_within
from .shared.standard_units import in_standard_units

_ROUNDS_WITHOUT_A_BUDGET = 3000
_ANNEALING_SHARE, _MOVES_PER_CELL = 0.5, 400
_RESCUE_SHARE = 0.1

_TUNED = "Tuned on a third of PGLib-UC and of OR-Library, and on core-1/20x168 and core-1/28x168."


@ucbench.solver(stops_itself=True, own_repair=True, supports=BOUNDED_PARTS, objectives=1, tuned=_TUNED)
@in_standard_units
def dive(
    run: ucbench.Run,
    rounds: Annotated[PositiveInt | None, "of pricing all units; by default the whole budget, or 3,000"] = None,
    gap: Annotated[NonNegativeFloat, "stop at this relative gap between cost and bound"] = 2e-6,
) -> None:
    """Column generation, diving and improvement; reports its bound."""
    unlimited = run.time_left == run.evaluations_left == math.inf
    effort = Effort(run, rounds=rounds or (_ROUNDS_WITHOUT_A_BUDGET if unlimited else math.inf))
    if run.problem.scenarios or run.problem.emission_cap is not None:
        dive_on_others = dive_under_scenarios if run.problem.scenarios else dive_under_a_cap
        dive_on_others(run, effort, run.rng, gap)
        rescue(run)  # here it has no tree
        return
    prices = None
    if is_long(run.problem):
        ascent = ascended(run, effort)
        _flip_a_few(run, effort)
        prices, enough = ascent.prices, ascent.bound + gap * max(abs(ascent.bound), 1)
        if run.best_cost < math.inf:
            _anneal(run, effort)
            RollingHorizon(run, effort, run.rng, prices).improve(enough)
        if effort.over:
            return
    search = Search(run, effort, run.rng, prices)
    _flip_a_few(run, effort)
    search.improve(gap)
    if not search.root.solved:  # so there was no tree
        rescue_within(run, effort)
    if search.gap <= gap:
        run.note(f"reached the gap of {gap:g}")


def _flip_a_few(run: ucbench.Run, effort: Effort) -> None:
    """The tree is sure to find a schedule if there is one, so it gets most of the budget."""
    rescue_within(run, Effort(run, _RESCUE_SHARE, _RESCUE_SHARE * effort.rounds_left))


def _anneal(run: ucbench.Run, effort: Effort) -> None:
    """It can switch a unit for days, as no window does. But it is blind to ramps, and takes millions of moves."""
    if "ramps" in run.problem.features or effort.rounds_left < math.inf or effort.over:
        return
    settings = {"moves": _MOVES_PER_CELL * math.prod(run.shape), "cooling": _MOVES_PER_CELL}
    found = solve_within(effort, run.problem, "anneal", settings, _ANNEALING_SHARE, int(run.rng.integers(2**32)))
    if found.schedule is not None and not run.exhausted:
        run.submit(found.schedule.commitment)
