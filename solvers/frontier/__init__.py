"""The exact front of cost against emissions, traced by prices and caps, with a proved outer bound on it."""

import math
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt

import ucbench

from ..shared.arrays import Bools
from ..shared.effort import Effort
from ..shared.inner_runs import solve_within
from ..shared.parts import BOUNDED_PARTS
from .known_front import KnownFront, Subproblem

_SOLVES_WITHOUT_A_BUDGET, _SECONDS_WITHOUT_A_LIMIT = 60, 20.0
_SHARE = 0.08  # of the whole budget, for one solve
_LAST_SECONDS = 0.3  # too few for another
_SWEEP = 257  # weights at which each commitment is dispatched
_BLENDED_CELLS = 500_000  # after each solve, to either side
_BLENDS_PER_CELL = 10  # a small case has few different ones
_CLEANEST = 1 - 1e-6  # a weight


@ucbench.solver(deterministic=True, stops_itself=True, own_repair=True, supports=BOUNDED_PARTS, objectives=2)
def frontier(
    run: ucbench.Run,
    solves: Annotated[PositiveInt | None, "of milp; by default the whole budget, or 60 without one"] = None,
    band: Annotated[NonNegativeFloat, "stop once this share of the box between the two ends is in doubt"] = 1e-4,
    gap: Annotated[NonNegativeFloat, "to which milp solves each"] = 3e-5,
) -> None:
    """Traces the exact front by milp, at emission prices and caps; bounds it from outside."""
    tradeoff, front, effort = run.problem.tradeoff, KnownFront(), Effort(run)
    for weight in (0.0, 1.0):  # something to show, should the budget end first
        _sweep(run, front, run.evaluate_front(np.zeros(run.shape, bool), weight).commitments[0])
    optimal: dict[float, Bools] = {}  # by weight
    rng = np.random.default_rng(0)  # `frontier` is the same for every seed
    subproblems = [Subproblem(0.0), Subproblem(float(tradeoff.price_of(_CLEANEST)))]
    for done, progress in enumerate(run.steps(None, solves or _SOLVES_WITHOUT_A_BUDGET)):
        if done == solves or run.time_left < _LAST_SECONDS:
            return
        if (subproblem := subproblems.pop(0) if subproblems else front.next_subproblem(band)) is None:
            return
        case = tradeoff.priced_at(subproblem.price, subproblem.cap)
        result = solve_within(
            effort, case, "milp", {"gap": gap}, min(_SHARE / (1 - progress), 0.7), seconds=_SECONDS_WITHOUT_A_LIMIT
        )
        if result.clock_ended:
            run.note("stopped at the time limit, in some solves")
        if result.lower_bound is not None:
            run.report_front_bound(result.lower_bound, *subproblem)
        if result.schedule is not None and result.cost is not None and not run.exhausted:
            verdict = run.submit(result.schedule)
            _sweep(run, front, result.schedule.commitment, verdict)
            if subproblem.cap == math.inf:
                optimal[float(tradeoff.weight_of(subproblem.price))] = result.schedule.commitment
                _blend(run, optimal, rng)
        front.close(subproblem)


def _sweep(run: ucbench.Run, front: KnownFront, on: Bools, known: ucbench.Verdict | None = None) -> None:
    """One commitment gives a whole curve. Where that is straight, no weight stops on it, and caps do."""
    if run.exhausted:
        return
    points = [(known.cost, known.emissions or 0.0)] if known and known.feasible else []
    if not front.has(on):
        weights = np.linspace(0, 1, int(np.clip(run.evaluations_left / 20, 2, _SWEEP)))
        costs, tonnes, violations, _ = run.evaluate_front(np.tile(on, (len(weights), 1, 1)), weights, repair=False)
        points += zip(costs[violations == 0], tonnes[violations == 0], strict=True)
    for cap in front.add(on, np.array(points).reshape(-1, 2)):
        if not run.exhausted:
            run.submit(ucbench.dispatch(run.problem.tradeoff.priced_at(0.0, cap), on))


def _blend(run: ucbench.Run, optimal: dict[float, Bools], rng: np.random.Generator) -> None:
    """Between the latest weight and each neighbour, a good commitment takes some hours from each of the two."""
    weights, (units, periods) = sorted(optimal), run.shape
    latest = weights.index(next(reversed(optimal)))
    most = min(_BLENDED_CELLS / (units * periods) + 1, _BLENDS_PER_CELL * units * periods)
    for low, high in pairwise(weights[max(latest - 1, 0) : latest + 2]):
        count = int(min(most, run.evaluations_left / 20))
        if count and not run.exhausted and (optimal[low] != optimal[high]).any():
            share = rng.random((count, 1, 1))
            hours = (np.arange(periods) + rng.integers(periods, size=(count, 1, 1))) % periods < share * periods
            cells = np.where(rng.random((count, 1, 1)) < 0.5, hours, rng.random((count, units, 1)) < share)
            run.evaluate_front(np.where(cells, optimal[high], optimal[low]), low + (high - low) * rng.random(count))
