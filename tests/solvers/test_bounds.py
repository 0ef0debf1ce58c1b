"""A solver that should give a bound does, on every part, and the suite notices a false one."""

import math

import numpy as np
import pytest

import ucbench
from tests import bound_watch
from tests.parts.test_network import triangle
from tests.support import CLEAN_AND_DIRTY, KAZARLIS, RISKY, case, quadratic, solve_here, store, unit
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided

FREE = {"power_output_minimum": 0}
CHEAP, DEAR = (unit(**FREE, quadratic_production=quadratic(0, price, 0)) for price in (2, 50))
WIND = {"W": {"power_output_minimum": [0], "power_output_maximum": [30]}}
# Each with its optimum, worked out by hand.
CASES = {
    "plain": (case([10, 110], A=CHEAP, B=DEAR), 2 * 110 + 50 * 10),
    "storage": (case([10, 110], A=CHEAP, B=DEAR) | {"storage": {"S": store(level_t0=4)}}, 2 * 120),
    "lost load": (case([110], A=CHEAP, B=DEAR) | {"lost_load_cost": 20, "period_hours": 0.5}, 2 * 100 + 10 * 10),
    "surplus": (case([4], A=unit(must_run=1)) | {"surplus_cost": 8, "period_hours": 0.5}, 25 + 6 * 4),
    "curtailment": (case([50], renewables=WIND, A=unit(**FREE, quadratic_production=quadratic(0, -2, 0))), -100),
    "line": (triangle(limit=50), 30 + 60 + 30 * 5),
    "outage": (triangle(emergency_limit=40) | {"contingencies": ["ab"]}, 30 + 40 + 50 * 5),
    "emission price": (CLEAN_AND_DIRTY | {"emission_price": 10}, 505 + 10 * 23),
    "emission cap": (CLEAN_AND_DIRTY | {"emission_cap": 63}, 360),
    "scenarios": (RISKY | {"demand": [190]}, 155 + 0.75 * (100 + 30) + 0.25 * (200 + 60)),  # a forecast binds nothing
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("solver", ["milp", "dive", "lr", "lrga", "anneal"])
def test_it_gives_a_bound_and_no_more_than_the_optimum(solver, name):
    data, optimum = CASES[name]
    result = solve_here(data, solver, max_evals=60)
    assert result.lower_bound <= optimum + 1e-6
    if solver == "milp":
        assert [result.cost, result.lower_bound] == pytest.approx([optimum] * 2)


@pytest.mark.parametrize("solver", ["milp", "dive"])
@pytest.mark.parametrize("money", [1e-6, 1e6])
def test_a_bound_comes_back_in_the_cases_own_money(solver, money):
    data, optimum = CASES["line"]
    result = solve_here(divided(ucbench.load_case(data), Scale(1, 1 / money)), solver, max_evals=300)
    assert result.lower_bound / money == pytest.approx(optimum, rel=1e-4)


def test_dive_closes_in_on_the_optimum_under_a_cap_where_no_unit_may_stop():
    """What is left is a linear program, so the bound at the right emission price is exact."""
    data, optimum = CASES["emission cap"]
    fleet = {name: one | {"must_run": 1} for name, one in data["thermal_generators"].items()}
    bound = solve_here(data | {"thermal_generators": fleet}, "dive", max_evals=300).lower_bound
    assert 0.999 * optimum <= bound <= optimum + 1e-6


def test_the_relaxation_meets_the_optimum_at_the_true_price_of_a_line():
    """In period 2 a MW on the line ac is worth 12 $, since 3 MW can then move from B at 5 $ to A at 1 $."""
    data, optimum = CASES["line"]
    relaxation = ucbench.Relaxation(ucbench.load_case(data))
    parts = relaxation.parts
    parts.broken_limits(np.array([[30.0, 90], [0, 0]]), np.zeros(len(parts.columns.cost)), np.zeros(0, int))
    price_at_a = 1 + parts.tolls(np.array([12.0]))[0]
    assert relaxation.respond([price_at_a, [0, 0]], limit_prices=[12]).bound == pytest.approx(optimum)


@pytest.mark.parametrize(("name", "prices"), [("curtailment", [-2]), ("storage", [2, 2])])
def test_the_relaxation_meets_the_optimum_at_the_true_price_of_energy(name, prices):
    data, optimum = CASES[name]
    response = ucbench.Relaxation(ucbench.load_case(data)).respond([prices, np.zeros(len(prices))])
    assert response.bound == pytest.approx(optimum)


def test_the_watch_sees_every_kind_of_false_bound():
    small, recorded = ucbench.load_case(case([50])), ucbench.load_case("kazarlis10")

    def count(problem, solver, bound, note=""):
        others = [bound_watch.Run(small, "mine", 105, None, "")]
        return len(bound_watch.false_bounds([bound_watch.Run(problem, solver, None, bound, note), *others]))

    assert [count(small, "lr", bound) for bound in (105, 105.01, math.inf)] == [0, 1, 1]
    assert [count(recorded, "lr", KAZARLIS["kazarlis10"] + more) for more in (0, 1)] == [0, 1]
    assert count(small, "frontier", None, "its own schedules refute its bounds, which are not used") == 1
    assert count(small, "mine", 999) == 0
