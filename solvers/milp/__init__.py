"""The exact solver: a tight mixed-integer model in Pyomo, solved by HiGHS."""

import contextlib
import math
from typing import Annotated

import numpy as np
from pydantic import NonNegativeFloat

import ucbench

from .model import build_model, commitment_of
from .search import Search

__all__ = ["build_model", "commitment_of", "milp"]

_SECONDS_WITHOUT_A_LIMIT = 240


@ucbench.solver(deterministic=True, stops_itself=True)
def milp(
    run: ucbench.Run,
    gap: Annotated[NonNegativeFloat, "stop at this relative gap between cost and bound"] = 1e-7,
    merge: Annotated[bool, "count identical units together where that is exact"] = True,
) -> None:
    """Exact mixed-integer model (Pyomo and HiGHS); proves the optimum, or bounds it."""
    with contextlib.suppress(ucbench.Unsupported):
        run.evaluate(np.zeros(run.problem.shape, bool))
    seconds = _SECONDS_WITHOUT_A_LIMIT if run.time_left == math.inf else math.inf
    run.note("stopped at the time limit")  # stands if HiGHS overruns and the harness ends the run
    run.note(Search(run, gap, merge, seconds).solve())
