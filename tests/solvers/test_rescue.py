"""A solver that is sure to find a schedule does not spend its budget on coin flips."""

import numpy as np
import pytest

import ucbench
from tests.support import case, quadratic, solve_here, unit
from ucbench_solvers.shared import rescue


@pytest.fixture
def flips(monkeypatch):
    counts, flip = [], rescue._flip
    monkeypatch.setattr(rescue, "_flip", lambda *arguments: counts.append(flip(*arguments)) or counts[-1])
    return counts


def in_a_gap():
    """One unit gives too little and two give too much, which no quick check sees."""
    limits = {"power_output_minimum": 90, "power_output_maximum": 100, "quadratic_production": quadratic(0, 10, 0)}
    return case([95, 150], A=unit(**limits), B=unit(**limits))


def test_milp_flips_no_coins(flips):
    result = solve_here(in_a_gap(), "milp", max_evals=300)
    assert "HiGHS finds the case infeasible" in result.note
    assert sum(flips) == 0


def test_nor_under_a_cap_that_nothing_meets():
    problem = ucbench.generate(3, 3, emissions=True)
    capped = problem.tradeoff.priced_at(0.0, 0.5 * solve_here(problem, "priority-list").emissions)
    result = solve_here(capped, "milp", max_evals=300)
    assert "HiGHS finds the case infeasible" in result.note
    assert result.evaluations < 100


def test_dive_flips_for_a_tenth_of_its_budget_before_its_tree(flips):
    result = solve_here(in_a_gap(), "dive", max_evals=300)
    assert 20 < sum(flips) <= 30
    assert result.cost is None


@pytest.mark.parametrize("solver", ["lr", "anneal", "priority-list"])
def test_a_heuristic_still_gets_its_rescue(flips, solver):
    solve_here(in_a_gap(), solver, max_evals=300)
    assert np.sum(flips) > 100
