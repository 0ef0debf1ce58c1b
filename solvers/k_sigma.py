"""The usual mark under uncertainty: plan for the forecast, and hold a reserve of some standard deviations."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import NonNegativeFloat

import ucbench

from .shared.arrays import Floats
from .shared.effort import Effort
from .shared.inner_runs import solve_within


@ucbench.solver(name="k-sigma", deterministic=True, stops_itself=True, own_repair=True, objectives=1)
def k_sigma(
    run: ucbench.Run,
    k: Annotated[NonNegativeFloat, "standard deviations of the forecast's error, added to the reserve"] = 4.0,
    by_period: Annotated[bool, "take each period's own deviation, not one for the whole horizon"] = False,
    gap: Annotated[NonNegativeFloat, "to which milp solves the plan"] = 1e-4,
) -> None:
    """The cheapest commitment for the forecast, with a reserve of k standard deviations of its error."""
    problem = run.problem
    may_run = np.arange(problem.shape[1]) >= problem.held_off[:, None]
    spare = problem.p_max @ may_run - np.maximum(problem.load.least, problem.p_min @ may_run)
    reserve = np.maximum(problem.reserve, np.minimum(problem.reserve + k * _deviation(problem, by_period), spare))
    plan = replace(
        problem, reserve=reserve, parts=tuple(part for part in problem.parts if part is not problem.scenarios)
    )
    if problem.scenarios and (spare >= problem.reserve).all():  # or it would shed load to hold the reserve
        plan = replace(plan, parts=tuple(part for part in plan.parts if part.name != "lost_load"))

    try:
        result = solve_within(Effort(run), plan, "milp", {"gap": gap}, share=0.9)
    except ucbench.InfeasibleCase:
        raise ucbench.Unsupported("the forecast itself cannot be met") from None
    if result.schedule is None or result.cost is None:
        run.note("it found no plan that holds this reserve")
    else:
        run.note(result.note if problem.scenarios else "the case has no scenarios, so it adds no reserve")
        run.submit(result.schedule.commitment)


def _deviation(problem: ucbench.Problem, by_period: bool) -> Floats | float:
    if not problem.scenarios:
        return 0.0
    errors, chance = problem.scenarios.load(problem).least - problem.load.least, problem.scenarios.probabilities
    means = chance @ errors
    variance = chance @ (errors - means) ** 2 if by_period else np.mean(chance @ (errors - means.mean()) ** 2)
    return np.asarray(np.sqrt(variance))
