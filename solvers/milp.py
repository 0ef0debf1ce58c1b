"""The exact solver: a tight mixed-integer model in Pyomo, solved by HiGHS."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Annotated

import numpy as np
from pydantic import NonNegativeFloat

import ucbench

from .exact.benders.search import Benders, suits_benders
from .exact.branch_and_price.cap import dive_under_a_cap
from .exact.branch_and_price.scenarios import dive_under_scenarios
from .exact.branch_and_price.search import Search as Diving
from .exact.mip.fixing import Fixing
from .exact.mip.model import build_model, commitment_of
from .exact.mip.program import Program
from .exact.mip.progress import Progress
from .exact.mip.search import search, search_over_scenarios
from .shared.effort import Effort
from .shared.inner_runs import solve_within
from .shared.parts import BOUNDED_PARTS
from .shared.standard_units import in_standard_units

__all__ = ["build_model", "commitment_of", "milp"]

_SECONDS_WITHOUT_A_LIMIT = 240
_DIVING_SHARE = 0.3  # of the budget, at most
_DIVING_ROUNDS = 15  # per unit
_DIVING_GAP = 2e-6
_GENERATIONS, _POPULATION, _GA_SHARE = 240, 50, 0.15
_OVERTIME = 0.05  # seconds in which HiGHS may notice its own limit


@ucbench.solver(deterministic=True, stops_itself=True, own_repair=True, supports=BOUNDED_PARTS, objectives=1)
@in_standard_units
def milp(
    run: ucbench.Run,
    gap: Annotated[NonNegativeFloat, "stop at this relative gap between cost and bound"] = 1e-7,
    merge: Annotated[bool, "count identical units together where that is exact"] = True,
) -> None:
    """Exact mixed-integer model (Pyomo and HiGHS); proves the optimum, or bounds it."""
    run.note("stopped at the time limit")  # unless the search has more to say in time
    try:
        _solve(run, gap, merge)
    except Exception:
        run.note("")
        raise


def _solve(run: ucbench.Run, gap: float, merge: bool) -> None:
    seconds = _SECONDS_WITHOUT_A_LIMIT if run.time_left == math.inf else math.inf
    problem, effort = run.problem, Effort(run, _DIVING_SHARE, _DIVING_ROUNDS * run.shape[0])
    rng = np.random.default_rng(0)  # `milp` is the same for every seed
    if suits_benders(problem):
        _search_by_ga(run)
        _until_the_limit(run, lambda: Benders(Progress(run, gap, seconds), merge).solve())
    elif problem.scenarios:
        progress = Progress(run, gap, seconds, dive_under_scenarios(run, effort, rng, gap))
        _until_the_limit(run, lambda: search_over_scenarios(progress, merge))
    elif problem.emission_cap is not None:
        progress = Progress(run, gap, seconds, dive_under_a_cap(run, effort, rng, gap))
        _until_the_limit(run, lambda: _search(progress, ucbench.LinearParts(problem), merge, None))
    else:
        dived = Diving(run, effort, rng)
        dived.improve(max(gap, _DIVING_GAP))
        fixing, progress = Fixing(run, dived.relaxation, dived.root.prices), Progress(run, gap, seconds, dived.bound)
        _until_the_limit(run, lambda: _search(progress, dived.relaxation.parts, merge, fixing))


def _search(progress: Progress, parts: ucbench.LinearParts, merge: bool, fixing: Fixing | None) -> str:
    program = Program(progress.run, [(1.0, progress.run.problem, parts)], merge, progress.wanted_gap)
    program.hold_known_limits()
    return search(progress, program, fixing)


def _search_by_ga(run: ucbench.Run) -> None:
    """With a good schedule, the first cuts are in the right place."""
    run.evaluate(np.zeros(run.shape, bool))  # something to show, should the budget end first
    if run.exhausted:
        return
    generations = min(math.prod(run.shape) // 2 + 1, _GENERATIONS)
    # Its evaluations are limited too, or it would go on to flip coins where it finds nothing.
    effort = Effort(run, rounds=(generations + 1) * _POPULATION / _GA_SHARE)
    found = solve_within(effort, run.problem, "ga", {"generations": generations, "population": _POPULATION}, _GA_SHARE)
    if found.schedule is not None and not run.exhausted:
        run.evaluate(found.schedule.commitment)


def _until_the_limit(run: ucbench.Run, prove: Callable[[], str]) -> None:
    """Neither Pyomo nor HiGHS can be stopped on time, so they work in a thread that can be left behind.

    It is no daemon, since Python aborts if it exits with a thread in HiGHS.
    """
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            run.note(prove())
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    (thread := threading.Thread(target=work, name="ucbench-overtime")).start()
    thread.join(run.time_left + _OVERTIME if run.time_left < math.inf else None)
    if outcome.done():
        outcome.result()
