"""How `anneal`, `dive` and `milp` begin: with the dual, its bound, and a schedule by rounding."""

import math
from dataclasses import replace

import numpy as np

import ucbench

from ..arrays import Floats
from ..effort import Effort
from .columns import Branch, Pay, Prices
from .generation import Dual, Generation, responses
from .guess import first_prices, typical_price
from .rounding import rounded

_BOX = 0.1  # of the typical price, to either side
_ROUNDINGS = 8


def lagrangian_start(
    run: ucbench.Run,
    relaxation: ucbench.Relaxation,
    effort: Effort,
    gap: float,
    patience: float = math.inf,
    prices: Floats | None = None,
) -> tuple[Generation, Dual]:
    """Solve the dual to within a relative `gap`, from these `prices` or a guess."""
    prices = first_prices(run.problem) if prices is None else prices
    bound, _, keys = responses(relaxation, Prices(prices, {}), Pay(prices, None, None))
    run.report_bound(bound)
    run.evaluate(keys.on)  # something to show, should the budget end first
    generation = Generation(run.problem, relaxation, keys, typical_price(prices))
    dual = generation.solve(
        effort,
        Branch.everything(run.problem.shape),
        Prices(prices, {}),
        _BOX,
        gap * max(abs(bound), 1),
        patience=patience,
        on_bound=run.report_bound,  # at the end it may be too late
    )
    dual = replace(dual, bound=max(dual.bound, bound))
    run.report_bound(dual.bound)
    if dual.mixture and not run.exhausted:
        run.evaluate(np.array([rounded(dual.usage, attempt) for attempt in range(_ROUNDINGS)]))
    return generation, dual
