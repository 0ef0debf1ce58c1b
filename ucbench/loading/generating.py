"""`generate`: a random case, and scenarios for it."""

from typing import Any

from ucbench.generator.synthetic import synthetic_case
from ucbench.loading.uncertainty import Uncertainty, with_uncertainty
from ucbench.problem.problem import Problem

_LOST_LOAD_COST, _SURPLUS_COST = 10_000.0, 0.0  # $/MWh, under scenarios


def generate(
    units: int,
    periods: int = 24,
    seed: int = 0,
    *,
    ramps: bool = False,
    piecewise: bool = False,
    renewables: bool = False,
    emissions: bool = False,
    storage: int = 0,
    lost_load_cost: float | None = None,
    surplus_cost: float | None = None,
    period_hours: float = 1.0,
    buses: int = 1,
    scenarios: Any = None,
    test_scenarios: Any = None,
    error: str | None = None,
    renewable_error: str | None = None,
    correlation: float | None = None,
) -> Problem:
    """A random case with a daily load curve and 10% reserve. The referee has accepted a schedule for it.

    Args:
        emissions: with emission curves. The units that are cheap to run emit most.
        storage: how many stores it has.
        lost_load_cost, surplus_cost: in $/MWh. Without them the balance is hard; with scenarios they are 10,000 and 0.
        period_hours: the length of a period. The units' times, ramps and fuel costs are converted to it.
        buses: with more than one, it lies on a network with hard N-1 limits.
        scenarios, test_scenarios, error, renewable_error, correlation: as for `convert`.
    """
    uncertainty = Uncertainty(scenarios, test_scenarios, error, correlation, seed, renewable_error)
    if uncertainty.is_given:
        lost_load_cost = _LOST_LOAD_COST if lost_load_cost is None else lost_load_cost
        surplus_cost = _SURPLUS_COST if surplus_cost is None else surplus_cost
    problem = synthetic_case(
        units,
        periods,
        seed,
        ramps=ramps,
        piecewise=piecewise,
        renewables=renewables,
        emissions=emissions,
        storage=storage,
        lost_load_cost=lost_load_cost,
        surplus_cost=surplus_cost,
        period_hours=period_hours,
        buses=buses,
    )
    return with_uncertainty(problem, uncertainty)
