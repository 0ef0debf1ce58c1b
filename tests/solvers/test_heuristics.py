"""What holds for every built-in solver."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.algorithms.soo.nonconvex.ga import BGA
from pymoo.algorithms.soo.nonconvex.isres import ISRES

import ucbench
from tests import oracle
from tests.support import KAZARLIS, built_in_solvers, case, slow_unless, solve_here
from ucbench.harness.conformance import examine
from ucbench.plugin.discovery import find_plugin
from ucbench_solvers.pymoo import minimize

BUILT_IN = built_in_solvers()
ITERATIVE = [name for name in BUILT_IN if name not in ("milp", "k-sigma", "dive", "priority-list", "dp", "no-search")]


@pytest.mark.parametrize("name", [slow_unless(name == "ga", name) for name in BUILT_IN])
def test_passes_the_conformance_checks(name):
    findings = list(examine(find_plugin(name), {}))
    assert [finding for finding in findings if finding.verdict in ("fail", "warn")] == []
    assert sum(finding.verdict == "pass" for finding in findings) >= 7


@pytest.fixture(scope="module")
def small_cases():
    cases = [(case([50]), 105), *(oracle.small_case(seed, seed % 2 == 1, False) for seed in range(14))]
    return [(data, optimum) for data, optimum in cases if optimum < np.inf]


@pytest.mark.parametrize("name", [slow_unless(name == "pymoo-ga" or "pymoo" not in name, name) for name in BUILT_IN])
def test_never_undercuts_brute_force(name, small_cases):
    results = [(solve_here(data, name, max_evals=400), optimum) for data, optimum in small_cases]
    solved = [(result.cost, optimum) for result, optimum in results if result.status == "ok"]
    # hpso has only its penalty where the others have the shared repair, and these cases are very tight.
    assert len(solved) >= (0.6 if name == "hpso" else 1) * len(results)
    assert all(cost >= optimum - 1e-6 for cost, optimum in solved)


@pytest.mark.parametrize("name", ITERATIVE)
def test_uses_its_whole_budget(name):
    assert 2450 <= solve_here("kazarlis10", name, max_evals=2500).evaluations <= 2500


@pytest.mark.parametrize(
    ("name", "settings", "evaluations"),
    [("ga", {"generations": 3}, 150), ("pymoo-de", {"generations": 3}, 300), ("lr", {"iterations": 3}, 6)],
)
def test_its_own_iteration_setting_comes_before_the_budget(name, settings, evaluations):
    assert solve_here("kazarlis10", name, settings=settings, max_evals=10**6).evaluations == evaluations


@pytest.mark.parametrize("seeds", [5, pytest.param(100, marks=pytest.mark.slow)])
def test_ga_meets_its_target(seeds):
    results = [solve_here("kazarlis10", "ga", seed=seed) for seed in range(seeds)]
    assert {result.evaluations for result in results} == {20_000}
    assert np.mean([result.cost for result in results]) <= 564_800


@pytest.mark.parametrize("algorithm", [ES(n_offsprings=40), ISRES(n_offsprings=40)], ids=["ES", "ISRES"])
def test_the_pymoo_adapter_takes_other_algorithms(algorithm):
    solver = ucbench.solver(lambda run: minimize(run, algorithm))
    result = solve_here("kazarlis10", solver, max_evals=500)
    assert (result.status, result.evaluations) == ("ok", 500)


def test_the_pymoo_adapter_restarts_an_algorithm_that_runs_out_of_offspring():
    solver = ucbench.solver(lambda run: minimize(run, BGA(pop_size=10), binary=True))
    assert solve_here(case([50, 50]), solver, max_evals=30).evaluations == 30


@pytest.mark.parametrize(
    ("name", "published"), [("dp", 565_825), ("ep", 565_352), ("ucc-ga", 563_977), ("lrga", 564_800)]
)
def test_is_at_least_as_good_as_its_row_of_table_two(name, published):
    assert solve_here("kazarlis10", name).cost <= published


@pytest.mark.parametrize(("name", "excess"), [("kazarlis10", 1e-8), ("kazarlis40", 1e-4)])
def test_anneal_comes_close_to_the_optimum(name, excess):
    assert solve_here(name, "anneal").cost <= KAZARLIS[name] * (1 + excess)


@pytest.mark.parametrize("name", BUILT_IN)
def test_handles_ramps_piecewise_costs_and_renewables_together(name):
    problem = ucbench.generate(14, 24, seed=8, ramps=True, piecewise=True, renewables=True)
    result = solve_here(problem, name, max_evals=1000, settings={"gap": 0.01} if name in ("milp", "k-sigma") else {})
    assert result.status == "ok"
    assert result.refuted_bound is None
    assert ucbench.check(problem, result.schedule, tolerance=2e-6).feasible
