from itertools import product

import numpy as np
import pytest

import ucbench


@pytest.mark.parametrize(("units", "periods"), [(1, 1), (2, 30), (7, 24), (30, 48)])
def test_every_kind_of_generated_case_is_feasible(units, periods):
    for seed, (ramps, piecewise, renewables) in enumerate(product([False, True], repeat=3)):
        problem = ucbench.generate(units, periods, seed, ramps=ramps, piecewise=piecewise, renewables=renewables)
        assert problem.shape == (units, periods)
        assert [name in problem.features for name in ("ramps", "piecewise_costs", "renewables")] == [
            ramps,
            piecewise,
            renewables,
        ]
        assert ucbench.check(problem, ucbench.dispatch(problem, np.ones(problem.shape))).feasible


def test_the_seed_decides_the_case_and_all_units_differ():
    problem = ucbench.generate(50, 24, 1)
    assert problem.digest == ucbench.generate(50, 24, 1).digest != ucbench.generate(50, 24, 2).digest
    assert len(set(problem.fuel_constant)) == 50
    assert problem.demand.max() > 1.5 * problem.demand.min()
