"""Cases that are edited as Python objects."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.support import case, unit


def test_convert_takes_a_problem_and_a_dict():
    data = case([50, 60])
    expected = ucbench.load_case(data | {"lost_load_cost": 900}).digest
    for given in (data, ucbench.load_case(data)):
        assert ucbench.convert(given, lost_load_cost=900).digest == expected
        with pytest.raises(ucbench.InputError, match="whole case"):
            ucbench.convert(given, demand=[1, 2])


def test_numpys_numbers_are_numbers():
    plain = unit(unit_on_t0=1, time_up_t0=4, time_down_t0=0, must_run=1, shutdown_cost=7)
    numpy = plain | {"time_up_t0": np.int64(4), "must_run": np.True_, "shutdown_cost": np.int32(7)}
    edited = case([50, 60], A=numpy) | {"lost_load_cost": np.array([9.0, 8.0]), "surplus_cost": np.float32(2)}
    expected = case([50, 60], A=plain) | {"lost_load_cost": [9, 8], "surplus_cost": 2}
    assert ucbench.load_case(edited).digest == ucbench.load_case(expected).digest


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"demand": np.array([50.0])}, r"reserve has the shape \(2,\), .* a demand of 1 periods"),
        ({"p_max": np.array([90.0, 80.0])}, "p_max has the shape"),
        ({"demand": [50, 60]}, "demand should be a NumPy array, not a list"),
    ],
)
def test_a_problem_whose_arrays_do_not_fit_is_refused(change, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.solve(replace(ucbench.load_case(case([50, 60])), **change), "priority-list", isolated=False)
