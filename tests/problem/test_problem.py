import pickle
from dataclasses import FrozenInstanceError

import pytest

import ucbench
from tests.support import case, solve_here, unit


@pytest.mark.parametrize("copy", [lambda problem: problem, lambda problem: pickle.loads(pickle.dumps(problem))])
def test_is_immutable(copy):
    problem = copy(ucbench.load_case("kazarlis10"))
    for array in (problem.demand, problem.priority, problem.segments.price):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.setflags(write=True)
    with pytest.raises(FrozenInstanceError):
        problem.demand = None


def test_digest_follows_content_not_name():
    digest = ucbench.load_case(case([50])).digest
    assert ucbench.load_case(case([50.0]) | {"name": "other", "description": "more"}).digest == digest
    assert ucbench.load_case(case([50.000001])).digest != digest


def test_ramps_are_a_feature_only_where_they_can_bind():
    assert not ucbench.load_case(case([50], A=unit(ramp_up_limit=90, ramp_startup_limit=100))).features
    assert ucbench.load_case(case([50], A=unit(ramp_up_limit=89))).features == {"ramps"}


def test_a_unit_is_held_on_until_it_has_ramped_down():
    slow = unit(power_output_t0=100, ramp_down_limit=25, ramp_shutdown_limit=20)
    assert ucbench.load_case(case([50] * 9, A=slow)).held_on.tolist() == [4]  # 75, 50, 25, and at most 20 MW


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (case([50, 95, 99], [0, 10, 10]), r"hour 3 is short by 9 MW.*Also short: hour 2"),
        (case([50, 50], A=unit(unit_on_t0=0, time_down_minimum=10)), "hour 1 is short by 50 MW"),
        (case([50, 4], A=unit(must_run=1)), "in hour 2 .* exceeds demand by 6 MW"),
        (case([0], A=unit(must_run=1, unit_on_t0=0, time_down_minimum=10)), "'A' must run"),
    ],
)
def test_an_hour_that_cannot_be_served_is_named(data, message):
    with pytest.raises(ucbench.InfeasibleCase, match=message):
        solve_here(data, "random")
