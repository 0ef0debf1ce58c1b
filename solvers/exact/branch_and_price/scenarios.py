"""Under scenarios: dives on the means of ever more groups of them, each with a commitment of its own.

Their bounds, weighted by the groups' probabilities, bound the expected cost. That is the wait-and-see bound, so it
leaves out what it costs to commit before the scenario is known.
"""

import math

import numpy as np

import ucbench

from ...shared.arrays import Bools, Ints
from ...shared.effort import Effort
from ...shared.inner_runs import solve_within
from ..scenario_groups import partitions
from .neighbourhoods import blends

_ROUNDS = 60  # of a dive on one group
_GROWTH = 4  # of the number of groups; and of the rounds, once they can grow no more
_SHARE = 0.5  # of what is left, for all the dives on one partition
_MOST_GROUPS = 64


def dive_under_scenarios(run: ucbench.Run, effort: Effort, rng: np.random.Generator, gap: float) -> float:
    """Returns its bound."""
    run.evaluate(np.zeros(run.shape, bool))  # something to show, should the budget end first
    bound, rounds, finer = -math.inf, _ROUNDS, partitions(run.problem, _GROWTH, _MOST_GROUPS)
    groups = next(finer)
    while not effort.over and not (run.best_cost < math.inf and run.best_cost - bound <= gap * abs(run.best_cost)):
        before = bound, run.best_cost
        bound = max(bound, _dive_on_each(run, effort, rng, groups, rounds))
        if more := next(finer, None):
            groups = more
        elif before == (bound, run.best_cost):
            break
        else:
            rounds *= _GROWTH
    return bound


def _dive_on_each(run: ucbench.Run, effort: Effort, rng: np.random.Generator, groups: list[Ints], rounds: int) -> float:
    """Returns their bound. Their commitments are blended with the best one."""
    assert run.problem.scenarios
    bound, commitments = 0.0, []
    for done, group in enumerate(groups):
        if effort.over:
            return -math.inf
        case, share = run.problem.in_scenario(group.tolist()), _SHARE / (len(groups) - _SHARE * done)
        result = solve_within(effort, case, "dive", {"rounds": rounds}, share, int(rng.integers(2**32)))
        chance = float(run.problem.scenarios.probabilities[group].sum())
        bound += -math.inf if result.lower_bound is None else chance * result.lower_bound
        if result.schedule is not None:
            commitments.append(result.schedule.commitment)
    if bound > -math.inf:
        run.report_bound(bound)
    if commitments:
        _blend(run, effort, rng, np.unique(commitments, axis=0))
    return bound


def _blend(run: ucbench.Run, effort: Effort, rng: np.random.Generator, commitments: Bools) -> None:
    """First come the commitments that run a unit wherever some share of these does."""
    usage = commitments.mean(axis=0)
    if not effort.over:
        run.evaluate(np.unique([*commitments, *(usage > share for share in (0, 0.15, 0.3, 0.5))], axis=0))
    for commitment in commitments:
        if (best := run.best_commitment) is not None and not effort.over:
            rows = np.eye(len(best), dtype=bool)[(best != commitment).any(axis=1), :, None]
            run.evaluate(np.concatenate([blends(best, commitment, rng), np.where(rows, commitment, best)]))
