import numpy as np
import pyomo.environ as pyo
import pytest

import ucbench
from tests import oracle
from tests.support import KAZARLIS, case, quadratic, random_case, solve_here, unit
from ucbench_solvers.milp import build_model, commitment_of


def assert_solved(data, optimum, **settings):
    try:
        result = solve_here(data, "milp", settings=settings)
    except ucbench.InfeasibleCase:
        assert optimum == np.inf
        return
    if optimum == np.inf:
        assert result.cost is None
        assert "infeasible" in result.note
    else:
        assert result.cost == pytest.approx(optimum, abs=oracle.ERROR)
        assert result.lower_bound == pytest.approx(result.cost, abs=0.002)
        assert ucbench.check(data, result.schedule, tolerance=2e-6).feasible


@pytest.mark.parametrize("twins", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("ramps", [False, True])
def test_matches_brute_force(ramps, twins, subtests):
    optima = []
    for seed in range(oracle.SMALL_CASES):
        with subtests.test(seed=seed):
            data, optimum = oracle.small_case(seed, ramps, twins)
            optima.append(optimum)
            assert_solved(data, optimum)
    assert np.isfinite(optima).sum() >= 10


@pytest.mark.parametrize("ramps", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_merging_changes_no_optimum(ramps):
    merged = 0
    for seed in range(16):
        data = random_case(seed, units=3, periods=6, ramps=ramps)
        fleet = data["thermal_generators"]
        for member in fleet.values():
            member.pop("ramp_up_limit", None), member.pop("ramp_down_limit", None)
        data["thermal_generators"] = {f"{name}{copy}": member for copy in "abc" for name, member in fleet.items()}
        data["demand"] = [3 * load for load in data["demand"]]
        try:
            apart = solve_here(data, "milp", settings={"merge": False, "gap": 1e-6})
        except ucbench.InfeasibleCase:
            continue
        merged += len(build_model(apart.problem, merge=True).groups) < 9 and apart.cost is not None
        assert_solved(data, np.inf if apart.cost is None else apart.cost)
    assert merged >= 8


def test_a_hot_start_dearer_than_the_cold_one_is_charged():
    odd = unit(startup=[{"lag": 1, "cost": 500}, {"lag": 3, "cost": 1}], quadratic_production=quadratic(100, 1, 0))
    backup = unit(power_output_minimum=0, quadratic_production=quadratic(0, 30, 0))
    data = case([50, 5, 50, 5, 5, 5, 50], A=odd, B=backup)
    assert_solved(data, oracle.optimum(data))


@pytest.mark.parametrize(
    "name",
    [
        name if name.startswith(("kazarlis10-", "kazarlis20")) else pytest.param(name, marks=pytest.mark.slow)
        for name in KAZARLIS
    ],
)
def test_proves_the_known_optimum(name):
    result = solve_here(name, "milp")
    assert result.cost == pytest.approx(KAZARLIS[name], abs=0.005)
    assert result.cost - result.lower_bound <= 1e-7 * result.cost
    assert "reached the gap" in result.note


def test_says_when_it_stopped_at_the_time_limit():
    result = ucbench.solve("kazarlis80", "milp", time_limit=2, settings={"merge": False})
    assert result.status == "ok"
    assert "time limit" in result.note
    assert (result.lower_bound or 0) <= KAZARLIS["kazarlis80"] <= result.cost + 0.005


def test_a_limit_shorter_than_the_set_up_still_gives_a_good_schedule():
    problem = ucbench.generate(500, 48, ramps=True, piecewise=True, renewables=True)
    result = ucbench.solve(problem, "milp", time_limit=3)
    assert result.status == "ok"
    assert result.lower_bound < result.cost < 1.2 * result.lower_bound


def test_users_can_extend_the_pyomo_model():
    problem = ucbench.generate(6, 8, seed=1, piecewise=True)
    model = build_model(problem)
    model.mine = pyo.Constraint(expr=model.unit["G3"].on[2] == 1)
    pyo.SolverFactory("highs").solve(model, options={"threads": 1})
    commitment = commitment_of(model)
    assert commitment[2, 2]
    assert ucbench.check(problem, ucbench.dispatch(problem, commitment)).cost == pytest.approx(pyo.value(model.cost))
