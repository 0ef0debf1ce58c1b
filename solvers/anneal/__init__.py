"""The baseline to beat: simulated annealing from a Lagrangian start, with incremental costing.

The dual solution supplies the first schedule, and tells which units are worth switching in which hours.
"""

from typing import Annotated

import numpy as np
from pydantic import PositiveFloat, PositiveInt

import ucbench

from ..shared.dual.columns import Prices
from ..shared.dual.long import ascended, is_long
from ..shared.dual.start import lagrangian_start
from ..shared.effort import Effort
from ..shared.parts import BOUNDED_PARTS, note_blindness
from ..shared.rescue import rescue
from ..shared.standard_units import in_standard_units
from .annealer import Annealer

HOT, COLD = 0.11, 0.0008
MOVES_PER_STEP = 2000
_DUAL_GAP = 2e-4
_DUAL_SHARE = 0.15  # of the budget, at most

_TUNED = "Tuned on generated cases, kazarlis40 and kazarlis100."


@ucbench.solver(stops_itself=True, supports=BOUNDED_PARTS, objectives=1, tuned=_TUNED)
@in_standard_units
def anneal(
    run: ucbench.Run,
    moves: Annotated[PositiveInt | None, "by default the whole budget, or six coolings without one"] = None,
    cooling: Annotated[PositiveInt, "moves in one cooling, per unit and period"] = 330,
    hot: Annotated[PositiveFloat, "first temperature, as a share of a typical unit's hourly cost"] = HOT,
    cold: Annotated[PositiveFloat, "last temperature"] = COLD,
) -> None:
    """Simulated annealing from a Lagrangian start, with incremental costing."""
    note_blindness(run)
    relaxation = ucbench.Relaxation(run.problem)
    if is_long(run.problem):
        prices = Prices(ascended(run, Effort(run, _DUAL_SHARE)).prices, {})
    else:
        prices = lagrangian_start(run, relaxation, Effort(run, _DUAL_SHARE), _DUAL_GAP)[1].prices
    rescue(run)
    annealer = Annealer(run, relaxation, prices)
    length = cooling * run.problem.shape[0] * run.problem.shape[1]
    moves_left = np.inf if moves is None else moves
    began, done = None, 0  # the run's progress when this cooling began, and its moves since
    steps = None if moves is None else -(-moves // MOVES_PER_STEP)
    for progress in run.steps(steps, default=max(6 * length // MOVES_PER_STEP, 1)):
        if began is None or done >= length:
            began, done = progress, 0
        # The last cooling is hurried, so that it ends with the run.
        phase = max(done / length, (progress - began) / max(1 - began, 1e-9))
        count = int(min(MOVES_PER_STEP, moves_left, max(run.evaluations_left // 10, 1)))
        annealer.walk(hot * (cold / hot) ** phase, count)
        done, moves_left = done + count, moves_left - count
