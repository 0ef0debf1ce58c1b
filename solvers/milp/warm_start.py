"""A quick heuristic first, so that even a short time limit gives a good schedule."""

import math

import numpy as np

import ucbench

from ..anneal import COLD, HOT, MOVES_PER_STEP
from ..anneal.annealer import Annealer
from ..lr.ascent import Ascent, threshold

_DUAL_STEPS = 600
_MOVES = 500  # per unit and period
_SHARE = 0.08  # of the time limit, for each of the two stages


def warm_start(run: ucbench.Run) -> float:
    """Returns the Lagrangian bound."""
    ascent, limit = Ascent(run.problem), run.time_left
    for step in range(_DUAL_STEPS):
        ascent.step(run.best_cost)
        if step % 10 == 0:
            run.report_bound(ascent.bound)
            run.evaluate(ascent.usage > threshold(step // 10))
        if run.time_left < (1 - _SHARE) * limit or run.evaluations_left < 20:
            break
    # Annealing pays where HiGHS may not finish. Its moves would soon use up a budget of evaluations.
    if limit < math.inf and run.evaluations_left == math.inf and not run.exhausted:
        _cool_once(run, ascent, _SHARE * limit)
    return ascent.bound


def _cool_once(run: ucbench.Run, ascent: Ascent, seconds: float) -> None:
    began = run.time_left
    annealer = Annealer(run, ascent, np.random.default_rng(0))  # `milp` is the same for every seed
    steps = math.ceil(_MOVES * math.prod(run.problem.shape) / MOVES_PER_STEP)
    for step in range(steps):
        if (phase := max(step / steps, (began - run.time_left) / seconds)) >= 1:
            break
        annealer.walk(HOT * (COLD / HOT) ** phase, MOVES_PER_STEP)
