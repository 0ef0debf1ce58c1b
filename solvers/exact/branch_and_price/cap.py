"""Under an emission cap: dives at emission prices that close in on the one at which the cap is just met.

At any price, a bound on cost + price × tonnes, less price × cap, is a bound under the cap.
"""

import math
from itertools import count

import numpy as np

import ucbench

from ...shared.arrays import Bools
from ...shared.effort import Effort
from ...shared.inner_runs import solve_within
from .neighbourhoods import blends

_FIRST_ROUNDS, _GROWTH = 100, 1.25  # of a dive; later ones are nearer the right price, and worth more
_SHARE = 0.3  # of what is left, for any one dive
_FEWEST_ROUNDS = 4  # a shorter dive does not get beyond its first prices
_WIDENING = 1.5  # of the bracket once it is this narrow, since a dive's schedule may have misled it
_NARROW = 1e-3


def dive_under_a_cap(run: ucbench.Run, effort: Effort, rng: np.random.Generator, gap: float) -> float:
    """Returns its bound."""
    problem, tradeoff, cap = run.problem, run.problem.tradeoff, run.problem.emission_cap
    assert problem.emissions and cap is not None
    run.evaluate(np.zeros(run.shape, bool))  # something to show, should the budget end first
    bound, low, high, weight = -math.inf, 0.0, 1.0, 0.0
    latest: dict[bool, Bools] = {}  # commitments, by whether they broke the cap
    for step in count():
        is_proved = run.best_cost < math.inf and run.best_cost - bound <= gap * abs(run.best_cost)
        if is_proved or effort.over or (step > 1 and _SHARE * effort.rounds_left < _FEWEST_ROUNDS):
            break
        price, settings = float(tradeoff.price_of(weight)), {"rounds": int(_FIRST_ROUNDS * _GROWTH ** min(step, 40))}
        result = solve_within(effort, tradeoff.priced_at(price), "dive", settings, _SHARE, int(rng.integers(2**32)))
        if result.lower_bound is not None:
            bound = max(bound, result.lower_bound - price * cap - 1e-9 * price * cap)
            run.report_bound(bound)
        if result.schedule is None or result.emissions is None:
            if not result.evaluations or step > 20:
                break
            continue
        if run.time_left > 0:
            run.submit(result.schedule.commitment)
        latest[result.emissions > cap] = result.schedule.commitment
        if len(latest) == 2 and not run.exhausted:
            run.evaluate(blends(latest[True], latest[False], rng))  # the best under a cap is often best at no price
        low, high = (weight, high) if result.emissions > cap else (low, weight)
        if high == 0:
            continue  # the cap does not bind
        if high - low < _NARROW * min(high, 1 - low) or low > 1 - 1e-7:
            low, high = low / _WIDENING, 1 - (1 - high) / _WIDENING
        weight = (low + high) / 2
    return bound
