import numpy as np
import pytest

import ucbench
from tests.support import solve_here


@pytest.mark.slow
def test_comes_close_to_the_paper_over_100_seeds():
    results = [solve_here("kazarlis10", "hpso", seed=seed) for seed in range(100)]
    assert {result.status for result in results} == {"ok"}
    assert np.mean([result.cost for result in results]) <= 565_340
    assert all(ucbench.check("kazarlis10", result.schedule, tolerance=1e-6).feasible for result in results)


def test_its_powers_are_its_own_unless_redispatched():
    own, exact = (
        solve_here("kazarlis10", "hpso", settings={"iterations": 30, "redispatch": flag}) for flag in (False, True)
    )

    def least(result):
        return ucbench.check("kazarlis10", ucbench.dispatch("kazarlis10", result.schedule.commitment)).cost

    assert own.cost > least(own) + 0.01
    assert exact.cost == pytest.approx(least(exact))


@pytest.mark.parametrize(
    "change",
    [
        {"inertia": 0.5},
        {"final_inertia": 0.4},
        {"rho1": 1},
        {"rho2": 3},
        {"vmax": 0.1},
        {"binary_vmax": 4},
        {"penalty": 0},
    ],
    ids=lambda change: next(iter(change)),
)
def test_every_setting_has_an_effect(change):
    usual, changed = (solve_here("kazarlis10", "hpso", settings={"iterations": 50} | more) for more in ({}, change))
    assert usual.cost != changed.cost


def test_counts_its_own_evaluations():
    result = solve_here("kazarlis10", "hpso", settings={"particles": 7, "iterations": 10})
    assert result.evaluations == result.self_counted == 80


def test_on_the_shared_repair_it_obeys_the_level_and_counts_nothing_itself():
    settings = {"shared_repair": True, "iterations": 40}
    none, full = (solve_here("kazarlis10", "hpso", settings=settings, repair=level) for level in ("none", "full"))
    assert (full.repair, full.evaluations, full.self_counted) == ("full", 40 * 21, 0)
    assert full.cost < (none.cost or np.inf)
    assert solve_here("kazarlis10", "hpso", settings={"iterations": 5}, repair="none").repair == "own"
