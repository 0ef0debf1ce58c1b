"""The cheapest outputs under a cap: find the price at which the emissions cross it, and mix the two sides."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.evaluation.weighing.weigher import Weigher
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK
from ucbench.problem.schedule import Schedule

_CLOSE = 1e-11  # relative
_MOST_STEPS = 60


class Capped(NamedTuple):
    """A row per commitment."""

    costs: Floats
    violations: Floats  # with `over`
    over: Floats  # by how much even the cleanest outputs exceed the cap: a standard MW for each standard tonne
    weights: Floats  # (commitments, 2): on the dirty side of the cap, and on the clean one


def capped(problem: Problem, weigher: Weigher, batch: Bools) -> Capped:
    """Each step tries the price at which the two sides cost the same. If nothing beats them there, a mix is best."""
    assert problem.emissions
    cap, count = problem.emissions.emission_cap, len(batch)
    cheapest = weigher.score(batch, np.zeros(count), False, False)
    sides = np.tile(np.array([cheapest.costs, cheapest.emissions, np.zeros(count)]).T[:, None], (1, 2, 1))

    def try_weights(rows: Ints, weights: Floats) -> Floats:
        costs, tonnes, _, _ = weigher.score(batch[rows], weights, False, False)
        return np.column_stack([costs, tonnes, weights])

    rows = np.flatnonzero((cheapest.violations == 0) & (cheapest.emissions > cap))
    sides[rows, 1] = try_weights(rows, np.ones(len(rows)))
    excess = (sides[:, 1, 1] - cap) / problem.tonne_scale
    over = np.where((cheapest.violations == 0) & (excess > SLACK), excess * problem.scale.power, 0)
    rows = rows[sides[rows, 1, 1] <= cap]
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        dirty, clean = sides[rows, 0], sides[rows, 1]
        prices = np.maximum((clean[:, 0] - dirty[:, 0]) / (dirty[:, 1] - clean[:, 1]), 0)
        tried = try_weights(rows, problem.tradeoff.weight_of(prices))
        gain = dirty[:, 0] - tried[:, 0] + prices * (dirty[:, 1] - tried[:, 1])
        better = gain > _CLOSE * (np.abs(tried[:, 0]) + prices * np.abs(tried[:, 1]))
        rows, tried = rows[better], tried[better]
        sides[rows, (tried[:, 1] <= cap).astype(int)] = tried
    share = _clean_share(sides[:, 0, 1], sides[:, 1, 1], cap)
    costs = (1 - share) * sides[:, 0, 0] + share * sides[:, 1, 0]
    return Capped(costs, cheapest.violations + over, over, sides[:, :, 2])


def capped_schedule(problem: Problem, weigher: Weigher, on: Bools) -> Schedule:
    """Every other rule is linear, so a mix keeps it. Emissions are convex, so a mix emits at most its share."""
    assert problem.emissions
    dirty, clean = (weigher.schedule(on, weight) for weight in capped(problem, weigher, on[None]).weights[0])
    more, less = (np.array(problem.emissions.tonnes(problem, on, side.power)) for side in (dirty, clean))
    share = float(_clean_share(more, less, problem.emissions.emission_cap))
    amounts = {key: mw for key, mw in vars(dirty).items() if key != "commitment" and mw is not None}
    return replace(dirty, **{key: mw + share * (getattr(clean, key) - mw) for key, mw in amounts.items()})


def _clean_share(dirty: Floats, clean: Floats, cap: float) -> Floats:
    return np.asarray(np.clip((dirty - cap) / np.maximum(dirty - clean, 1e-100), 0, 1))
