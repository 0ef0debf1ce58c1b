"""What the referee makes of many scenarios, by figures that are worked out by hand."""

import numpy as np
import pytest

import ucbench
from tests.problem.test_tonnes import counted_in
from tests.support import case, quadratic, store, unit
from ucbench.referee import scenarios

ON = [[1]]
# A ramp limit that never binds gives each scenario a dispatch of its own. Without one they are laid end to end.
EITHER_WAY = pytest.mark.parametrize("ramps", [{}, {"ramp_up_limit": 80, "power_output_t0": 50}], ids=["apart", "tied"])


def emitting(**changes):
    return case([50], A=unit(quadratic_emission=quadratic(0, 1, 0), **changes))


@pytest.mark.parametrize(("tonne", "power"), [(1, 1), (1e-6, 1), (1e6, 1), (1, 1e-6), (1e-9, 1e6)])
def test_a_scenario_may_pass_the_cap_by_the_same_share_in_any_units(tonne, power):
    def checked(cap, key):
        data = counted_in(emitting() | {"emission_cap": cap}, tonne, power)
        return ucbench.check(data | {key: {"demand": [[40 * power], [60 * power]], "weights": [3, 1]}}, ON)

    assert checked(59.9998, "scenarios").feasible
    [violation] = checked(59.997, "scenarios").violations
    assert (violation.constraint, violation.scenario) == ("emission_cap", 2)
    assert violation.amount / tonne == pytest.approx(0.003)
    risks = [checked(cap, "test_scenarios").test.infeasible_probability for cap in (60, 59.997)]
    assert risks == [0, 0.25]


def test_a_violation_is_that_of_its_worst_scenario():
    [violation] = ucbench.check(case([50]) | {"scenarios": {"demand": [[101], [107], [103]]}}, ON).violations
    assert (violation.scenario, violation.amount) == (2, pytest.approx(7))


@EITHER_WAY
def test_costs_tonnes_and_outputs_count_by_the_weights_however_many_scenarios_go_at_a_time(ramps, monkeypatch):
    monkeypatch.setattr(scenarios, "_CELLS_AT_A_TIME", 2)
    data = emitting(**ramps) | {"scenarios": {"demand": [[20], [40], [90]], "weights": [5, 3, 2]}}
    verdict = ucbench.check(data, ON)
    assert [verdict.cost, verdict.emissions, ucbench.dispatch(data, ON).power.item()] == pytest.approx([85, 40, 40])


@EITHER_WAY
def test_demand_that_may_not_go_unserved_counts_as_unserved_all_the_same(ramps):
    test = ucbench.check(emitting(**ramps) | {"test_scenarios": {"demand": [[50], [108]]}}, ON).test
    assert test.costs.tolist() == [pytest.approx(105), np.inf]
    assert [test.expected_unserved_energy, test.lost_load_probability] == pytest.approx([4, 0.5])


def test_what_a_store_supplies_is_not_unserved():
    parts = {"storage": {"S": store(level_end_minimum=0)}, "lost_load_cost": 99}
    test = ucbench.check(case([50]) | parts | {"test_scenarios": {"demand": [[110], [126]]}}, ON).test
    assert [test.expected_unserved_energy, test.lost_load_probability] == pytest.approx([3, 0.5])


def test_an_infeasible_schedule_gets_no_test_figures():
    assert ucbench.check(case([120]) | {"test_scenarios": {"demand": [[50]]}}, ON).test is None
