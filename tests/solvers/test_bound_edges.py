"""Bounds where an error would not show in a schedule: under uneven weights, in other units, and when cut short."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.parts.test_network import triangle
from tests.solvers.test_bounds import CASES, CHEAP, DEAR
from tests.support import CLEAN_AND_DIRTY, case, solve_here, store
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided
from ucbench_solvers.exact.branch_and_price import cap, scenarios
from ucbench_solvers.exact.mip.fixing import Fixing

MUST_RUN = {"must_run": 1}
# Nothing is left to commit, so the mean of the scenarios' own optima is the optimum.
UNEVEN = case([50], A=CHEAP | MUST_RUN, B=DEAR | MUST_RUN) | {
    "scenarios": {"demand": [[40], [110], [180]], "weights": [7, 2, 1]}
}
UNEVEN_OPTIMUM = 0.7 * 80 + 0.2 * (200 + 500) + 0.1 * (200 + 4000)


@pytest.mark.parametrize("solver", ["milp", "dive"])
def test_scenarios_count_by_their_weights(solver):
    result = solve_here(UNEVEN, solver, max_evals=600)
    assert [result.cost, result.lower_bound] == pytest.approx([UNEVEN_OPTIMUM] * 2, rel=1e-4)


def test_milp_goes_on_from_the_mean_of_the_scenarios_to_each_of_them():
    """The mean needs no B, but two of the scenarios do."""
    data = case([50], A=CHEAP, B=DEAR | {"quadratic_production": {"constant": 30, "linear": 50, "quadratic": 0}})
    result = solve_here(data | {"scenarios": UNEVEN["scenarios"]}, "milp")
    assert [result.cost, result.lower_bound] == pytest.approx([UNEVEN_OPTIMUM + 30] * 2)


def test_milp_holds_each_scenario_to_the_line_that_it_alone_would_overload():
    """Beyond 75 MW, each MW more takes 2 from B and spares 1 of A, for 9 $."""
    data = triangle(limit=50) | {"scenarios": {"demand": [[30, 60], [30, 81], [102, 30]], "weights": [5, 3, 2]}}
    result = solve_here(data, "milp")
    optimum = 30 + 0.5 * 60 + 0.3 * (75 + 9 * 6) + 0.2 * (75 + 9 * 27)
    assert [result.cost, result.lower_bound] == pytest.approx([optimum] * 2)


def test_milp_rules_out_nothing_that_is_as_cheap_as_its_best_schedule(monkeypatch):
    """On small cases its first schedule is optimal already, so a cutoff that is too low would change no result."""
    limits, cutoffs = Fixing.limits, []

    def watched(fixing, groups, cutoff):
        cutoffs.append(cutoff)
        return limits(fixing, groups, cutoff)

    monkeypatch.setattr(Fixing, "limits", watched)
    result = solve_here(ucbench.generate(8, 6, seed=1), "milp")
    assert min(cutoffs) >= result.cost * (1 - 1e-9)


def with_inner_results(monkeypatch, module, change):
    """`change` takes the effort and the result of each inner dive, and returns the result to go on with."""
    solve = module.solve_within
    monkeypatch.setattr(module, "solve_within", lambda effort, *rest: change(effort, solve(effort, *rest)))


@pytest.mark.parametrize(
    ("module", "data", "optimum"), [(scenarios, UNEVEN, UNEVEN_OPTIMUM), (cap, *CASES["emission cap"])]
)
def test_dive_builds_on_the_bounds_of_its_inner_dives_and_not_on_their_costs(monkeypatch, module, data, optimum):
    with_inner_results(monkeypatch, module, lambda _, result: replace(result, cost=result.cost + 1000))
    assert solve_here(data, "dive", max_evals=100).lower_bound <= optimum + 1e-6


@pytest.mark.parametrize("mishap", ["no bound", "no effort left"])
def test_some_of_the_scenarios_give_no_bound(monkeypatch, mishap):
    """Costs are negative here, so a sum that leaves a scenario out is too high."""
    paid = CHEAP | MUST_RUN | {"quadratic_production": {"constant": -5000, "linear": 2, "quadratic": 0}}
    inner_dives = []

    def change(effort, result):
        inner_dives.append(result)
        if len(inner_dives) != 2:  # the first is on the mean
            return result
        if mishap == "no bound":
            return replace(result, lower_bound=None)
        monkeypatch.setattr(type(effort), "over", True)
        return result

    with_inner_results(monkeypatch, scenarios, change)
    result = solve_here(UNEVEN | {"thermal_generators": {"A": paid, "B": DEAR | MUST_RUN}}, "dive", max_evals=600)
    assert len(inner_dives) >= 2
    assert result.lower_bound <= UNEVEN_OPTIMUM - 5000 + 1e-6


def test_the_relaxation_meets_the_optimum_at_an_emission_price():
    """At 10 $/t, Clean's MW costs 7 $ and Dirty's 12. At 8 $, Clean runs flat out and gains 100 $ less 35 to start."""
    relaxation = ucbench.Relaxation(ucbench.load_case(CLEAN_AND_DIRTY | {"emission_price": 10}))
    assert relaxation.respond([[8], [0]]).bound == pytest.approx(CASES["emission price"][1])


@pytest.mark.parametrize(("power", "money"), [(2.0**20, 1), (1, 2.0**-20), (2.0**-20, 2.0**10)])
def test_the_relaxation_answers_alike_in_any_units(power, money):
    lossy = store(level_t0=4, charge_efficiency=0.8)
    problem = ucbench.load_case(case([10, 110], [5, 5], A=CHEAP, B=DEAR) | {"storage": {"S": lossy}})
    prices, paid = np.array([[3.0, 40], [1, 2]]), np.array([[1.0, 2], [3, 4]])

    def answers(power, money):
        relaxation = ucbench.Relaxation(divided(problem, Scale(1 / power, 1 / money)))
        own_prices = prices * money / power
        bound = relaxation.respond(own_prices, for_running=paid * money).bound
        return [bound / money, *relaxation.regrets(own_prices).ravel() / money, *relaxation.wanted(own_prices) / power]

    assert answers(power, money) == pytest.approx(answers(1, 1))
