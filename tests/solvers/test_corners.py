"""Every solver against brute force and the referee, in the corners of the model."""

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import built_in_solvers, case, corner_case, quadratic, solve_here, unit

BUILT_IN = built_in_solvers()
# Prices cannot stand for every commitment. no-search has only its one try, and climb never starts afresh.
SETTINGS = {"hpso": {"shared_repair": True}, "pymoo-cmaes": {"encoding": "keys"}}
SHARING = [(name, SETTINGS.get(name, {})) for name in BUILT_IN if name not in ("no-search", "climb")]


def result_or_none(data, name, **options):
    try:
        return solve_here(data, name, **options)
    except ucbench.InfeasibleCase:
        return None


@pytest.mark.parametrize("seeds", [30, pytest.param(400, marks=pytest.mark.slow)])
def test_no_cost_is_below_brute_force_no_bound_above_and_the_exact_solvers_meet_it(seeds, subtests):
    feasible = 0
    for seed in range(seeds):
        data, optimum = oracle.small_corner_case(seed)
        feasible += optimum < np.inf
        for name in ("milp", "dive", "lr", "lrga", "anneal", "dp", "hpso", "ga"):
            with subtests.test(seed=seed, solver=name):
                result = result_or_none(data, name, max_evals=2000 if name in ("milp", "dive") else 300)
                cost, bound = (result.cost, result.lower_bound) if result else (None, None)
                assert result is None or result.refuted_bound is None
                assert cost is None or cost >= optimum - 1e-6
                if name not in ("dp", "hpso", "ga") and optimum < np.inf:
                    assert bound <= optimum + oracle.ERROR
                if name in ("milp", "dive") and optimum < np.inf:
                    assert (cost, bound) == pytest.approx((optimum, optimum), abs=2 * oracle.ERROR)
    assert feasible >= seeds / 3


@pytest.mark.parametrize(("seeds", "budgets"), [(30, [8, 400]), pytest.param(300, [400], marks=pytest.mark.slow)])
def test_whatever_uses_the_shared_repair_finds_a_schedule_where_random_does(seeds, budgets, subtests):
    """Most find one at once, so the quick form tries a small budget first."""
    solvable = 0
    for seed in range(seeds):
        data = corner_case(seed, 4, 8)
        if (control := result_or_none(data, "random", max_evals=400)) and control.status == "ok":
            solvable += 1
            for name, settings in SHARING:
                with subtests.test(seed=seed, solver=name):
                    runs = (solve_here(data, name, settings=settings, max_evals=budget) for budget in budgets)
                    assert any(run.status == "ok" for run in runs)
    assert solvable >= seeds / 5


DEAR = quadratic(0, 30, 0)
FRESH = {"unit_on_t0": 0, "time_down_t0": 0, "quadratic_production": quadratic(0, 10, 0)}
IDLE = {"time_up_t0": 0, "quadratic_production": quadratic(1000, 30, 0)}
SLOW = {"unit_on_t0": 0, "ramp_up_limit": 5, "ramp_down_limit": 5, "quadratic_production": quadratic(0, 10, 0)}
KNOWN = {
    "no minimum down time": (case([50], A=unit(**FRESH, time_down_minimum=0), B=unit(quadratic_production=DEAR)), 500),
    "one hour down": (case([50], A=unit(**FRESH), B=unit(quadratic_production=DEAR)), 1500),
    "no minimum up time": (case([50], A=unit(**IDLE, time_up_minimum=0), B=unit(quadratic_production=DEAR)), 1500),
    "never stops": (
        case([50], A=unit(ramp_shutdown_limit=0, quadratic_production=quadratic(900, 2, 0)), B=unit()),
        1000,
    ),
    "never restarts": (
        case([50, 5, 50], A=unit(ramp_startup_limit=0), B=unit(power_output_minimum=0, quadratic_production=DEAR)),
        1755,
    ),
    "ramps from a start": (case([50], A=unit(**SLOW), B=unit(quadratic_production=DEAR)), 1200),
    "starts at any output": (
        case([50], A=unit(**SLOW), B=unit(quadratic_production=DEAR)) | {"ramp_rule": "running"},
        500,
    ),
}


@pytest.mark.parametrize("corner", KNOWN)
def test_corners_worked_out_by_hand(corner):
    data, optimum = KNOWN[corner]
    assert oracle.optimum(data) == pytest.approx(optimum)
    for name in ("milp", "dive", "random", "lr", "anneal"):
        result = solve_here(data, name, max_evals=300)
        assert (name, result.cost, result.refuted_bound) == (name, pytest.approx(optimum), None)


def test_the_referee_refuses_a_stop_that_no_initial_output_allows():
    data, _ = KNOWN["never stops"]
    verdict = ucbench.check(data, ucbench.dispatch(data, [[0], [1]]))
    assert [(violation.constraint, violation.amount) for violation in verdict.violations] == [("ramp_shutdown", 10)]


@pytest.mark.parametrize("name", ["lr", "lrga", "anneal", "dive", "milp"])
def test_an_infeasible_case_gets_no_absurd_bound(name):
    result = solve_here(case([10, 100], A=unit(ramp_up_limit=5, power_output_t0=10)), name, max_evals=3000)
    assert result.cost is None
    assert (result.lower_bound or 0) < 1000
