"""Column generation and diving, with HiGHS as the master."""

import math
from typing import Annotated

from pydantic import NonNegativeFloat, PositiveInt

import ucbench

from .shared.diving.cap import dive_under_a_cap
from .shared.diving.search import Search
from .shared.effort import Effort
from .shared.parts import LINEAR_PARTS
from .shared.standard_units import in_standard_units

_ROUNDS_WITHOUT_A_BUDGET = 3000


@ucbench.solver(stops_itself=True, own_repair=True, supports=LINEAR_PARTS, objectives=1)
@in_standard_units
def dive(
    run: ucbench.Run,
    rounds: Annotated[PositiveInt | None, "of pricing all units; by default the whole budget, or 3,000"] = None,
    gap: Annotated[NonNegativeFloat, "stop at this relative gap between cost and bound"] = 2e-6,
) -> None:
    """Column generation, diving and improvement; reports its bound."""
    if run.problem.scenarios:
        raise ucbench.Unsupported("its prices are for one demand; milp takes scenarios")
    unlimited = run.time_left == run.evaluations_left == math.inf
    effort = Effort(run, rounds=rounds or (_ROUNDS_WITHOUT_A_BUDGET if unlimited else math.inf))
    if run.problem.emission_cap is not None:
        dive_under_a_cap(run, effort, run.rng, gap)
        return
    search = Search(run, effort, run.rng)
    search.improve(gap)
    if search.gap <= gap:
        run.note(f"reached the gap of {gap:g}")
