"""A commitment under many scenarios, each with its own cheapest dispatch."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucbench.deadline import require_time
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.parts.scenarios import ScenarioSet
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule
from ucbench.referee.supply_curve import SupplyCurves
from ucbench.referee.units import fuel_cost, least_outputs, output_rules
from ucbench.referee.verdict import ScenarioViolation, Trial, Violation

_ROUNDING = 1e-7  # MW in standard units
_EXACT = 1e-6  # a smaller shortage is none
_CELLS_AT_A_TIME = 2_000_000  # scenarios × units × periods


class Outcomes(NamedTuple):
    """All but `power` have a row per scenario and a column per period."""

    power: Floats  # (units, periods): the expected outputs
    fuel: Floats  # $
    missing: Floats  # MW of demand that units and renewables leave; negative where they give too much
    reserve_missing: Floats


def outcomes_of(problem: Problem, scenarios: ScenarioSet, on: Bools) -> Outcomes:
    return _outcomes(problem, scenarios.name, on.tobytes())


def expected_schedule(problem: Problem, on: Bools) -> Schedule:
    """The mean of the scenarios' dispatches."""
    assert problem.scenarios
    outcomes, chance = outcomes_of(problem, problem.scenarios, on), problem.scenarios.probabilities
    amounts = {"unserved": chance @ outcomes.missing.clip(0), "surplus": chance @ (-outcomes.missing).clip(0)}
    green = chance @ (problem.scenarios.demand - outcomes.missing) - outcomes.power.sum(axis=0)
    spread = problem.renewable_max - problem.renewable_min
    share = (green - problem.renewable_min.sum(axis=0)) / np.maximum(spread.sum(axis=0), 1e-300)
    return make_schedule(problem, on, outcomes.power, problem.renewable_min + share.clip(0, 1) * spread, amounts)


def violations_of(problem: Problem, outcomes: Outcomes, tolerance: float) -> list[Violation]:
    """For each rule of the system and each period, that of the scenario which breaks it most."""
    found: list[Violation] = []
    for rule, excess in _system_excess(problem, outcomes).items():
        for t in np.flatnonzero(excess.max(axis=0) > tolerance).tolist():
            worst = int(excess[:, t].argmax())
            found.append(ScenarioViolation(rule, None, t + 1, float(excess[worst, t]), worst + 1))
    return found


def penalties_of(problem: Problem, outcomes: Outcomes) -> dict[str, Floats]:
    """$ by scenario and period."""
    penalties = {}
    if problem.lost_load_cost is not None:
        penalties["lost_load"] = problem.lost_load_cost * problem.period_hours * outcomes.missing.clip(0)
    if problem.surplus_cost is not None:
        penalties["surplus"] = problem.surplus_cost * problem.period_hours * (-outcomes.missing).clip(0)
    return penalties


def trial_of(problem: Problem, scenarios: ScenarioSet, on: Bools, switching: float) -> Trial:
    """`switching` is what the commitment's starts and stops cost."""
    outcomes, chance = outcomes_of(problem, scenarios, on), scenarios.probabilities
    tolerance = _EXACT * problem.scale.power
    costs = switching + sum(penalties_of(problem, outcomes).values(), outcomes.fuel).sum(axis=1)
    broken = (np.maximum(*_system_excess(problem, outcomes).values()) > tolerance).any(axis=1)
    risk = chance @ (outcomes.missing > tolerance)
    return Trial(
        cost=None if broken.any() else float(chance @ costs),
        expected_unserved_energy=problem.period_hours * float(chance @ outcomes.missing.clip(0).sum(axis=1)),
        lost_load_probability=float(risk.mean()),
        infeasible_probability=float(chance @ broken),
        costs=np.where(broken, np.inf, costs),
        risk=risk,
    )


def _system_excess(problem: Problem, outcomes: Outcomes) -> dict[str, Floats]:
    unpaid_shortage = outcomes.missing * (problem.lost_load_cost is None)
    unpaid_surplus = -outcomes.missing * (problem.surplus_cost is None)
    return {"demand": np.maximum(unpaid_shortage, unpaid_surplus), "reserve": outcomes.reserve_missing}


@lru_cache(8)  # a verdict, a table and a figure each ask for the same commitment
def _outcomes(case: Problem, which: str, commitment: bytes) -> Outcomes:
    problem, (power, money) = case.standardised, case.scale
    outcomes = _in_standard_units(problem, getattr(problem, which), np.frombuffer(commitment, bool).reshape(case.shape))
    return Outcomes(outcomes.power * power, outcomes.fuel * money, *(mw * power for mw in outcomes[2:]))


def _in_standard_units(problem: Problem, scenarios: ScenarioSet, on: Bools) -> Outcomes:
    curves, chance = SupplyCurves(problem, on), scenarios.probabilities
    outcomes = Outcomes(np.zeros(on.shape), *np.zeros((3, *scenarios.demand.shape)))
    ramps = None
    if "ramps" in problem.features and not _breaks_ramps(problem, on, least_outputs(problem, on)):
        from ucbench.referee.ramp_lp import RampLp  # HiGHS and SciPy are slow to import

        ramps = RampLp(problem, on)
    step = max(_CELLS_AT_A_TIME // on.size, 1)
    for some in (slice(first, first + step) for first in range(0, len(chance), step)):
        demand = scenarios.demand[some]
        power = curves.outputs(demand)
        headroom = problem.p_max @ on - power.sum(axis=1)
        for k in range(len(demand)) if ramps else ():
            require_time()  # only a solver's own calls have a limit
            headroom[k] = output_rules(problem, on, power[k])[1]
            if ramps and (_breaks_ramps(problem, on, power[k]) or (headroom[k] < problem.reserve - _ROUNDING).any()):
                power[k] = ramps.outputs(demand[k], guess=power[k])
                headroom[k] = output_rules(problem, on, power[k])[1]
        left = demand - power.sum(axis=1)
        missing = left - left.clip(problem.renewable_min.sum(axis=0), problem.renewable_max.sum(axis=0))
        outcomes.power[:] += np.einsum("s,sut->ut", chance[some], power)
        outcomes.fuel[some] = _fuel_by_scenario(problem, on, power)
        outcomes.missing[some] = np.where(np.abs(missing) > _ROUNDING, missing, 0)
        outcomes.reserve_missing[some] = problem.reserve - headroom
    return outcomes


def _breaks_ramps(problem: Problem, on: Bools, power: Floats) -> bool:
    return any((excess > _ROUNDING).any() for excess in output_rules(problem, on, power)[0].values())


def _fuel_by_scenario(problem: Problem, on: Bools, power: Floats) -> Floats:
    """The scenarios are costed as one long horizon."""
    running, in_a_row = np.tile(on, len(power)), np.hstack(list(power))
    return np.asarray((fuel_cost(problem, in_a_row) * running).sum(axis=0).reshape(len(power), -1))
