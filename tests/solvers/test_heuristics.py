"""What holds for every built-in solver."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.es import ES
from pymoo.algorithms.soo.nonconvex.ga import BGA
from pymoo.algorithms.soo.nonconvex.isres import ISRES

import ucbench
from tests import oracle
from tests.support import case, random_case, solve_here
from ucbench.harness.conformance import examine
from ucbench.plugin.discovery import find_plugin, installed, is_built_in
from ucbench_solvers.pymoo import minimize

BUILT_IN = [name for name, [entry, *_] in installed().items() if is_built_in(entry.module)]
ITERATIVE = [name for name in BUILT_IN if name not in ("milp", "priority-list", "dp")]


@pytest.mark.parametrize("name", BUILT_IN)
def test_passes_the_conformance_checks(name):
    findings = list(examine(find_plugin(name), {}))
    assert [finding for finding in findings if finding.verdict in ("fail", "warn")] == []
    assert sum(finding.verdict == "pass" for finding in findings) >= 7


@pytest.fixture(scope="module")
def small_cases():
    cases = [case([50]), *(random_case(seed) for seed in range(12))]
    return [(data, optimum) for data in cases if (optimum := oracle.optimum(data)) < np.inf]


@pytest.mark.parametrize("name", BUILT_IN)
def test_never_undercuts_brute_force(name, small_cases):
    results = [(solve_here(data, name, max_evals=400), optimum) for data, optimum in small_cases]
    solved = [(result.cost, optimum) for result, optimum in results if result.status == "ok"]
    assert len(solved) >= 0.75 * len(results)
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
