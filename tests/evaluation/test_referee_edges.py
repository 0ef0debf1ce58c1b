"""Each rule of the referee just inside and just outside its tolerance, and figures that are worked out by hand."""

import numpy as np
import pytest

import ucbench
from tests.parts.test_network import line
from tests.problem.test_scale import rescaled
from tests.support import case, quadratic, solve_here, store, unit
from ucbench.evaluation.claims import examine_claim
from ucbench.problem.schedule import make_schedule


def running(*power, **series):
    return {"commitment": {"A": [1] * len(power)}, "power": {"A": list(power)}, **series}


def two_buses(at_a, at_b, **limits):
    """The unit is at a. Two equal lines share the flow, and one of them is drawn from b to a."""
    return case([at_a + at_b], A=unit(bus="a")) | {
        "buses": {"a": {"demand": [at_a]}, "b": {"demand": [at_b]}},
        "lines": {"ab": line("a", "b"), "ba": line("b", "a", **limits)},
        "contingencies": ["ab"],
    }


def stored(charge, discharge, **changes):
    data = case([50]) | {"storage": {"S": store(**{"level_end_minimum": 0} | changes)}}
    return data, running(50 + charge - discharge, charge={"S": [charge]}, discharge={"S": [discharge]})


def with_wind(mw):
    data = case([50], renewables={"W": {"power_output_minimum": [5], "power_output_maximum": [20]}})
    return data, running(50 - mw, renewable={"W": [mw]})


def beside_an_idle_unit(mw):
    schedule = {"commitment": {"A": [1], "B": [0]}, "power": {"A": [50 - mw], "B": [mw]}}
    return case([50], A=unit(), B=unit()), schedule


def beside_a_reserve(mw, **changes):
    """Without B, output above A's ceiling would count as missing reserve too."""
    schedule = {"commitment": {"A": [1], "B": [1]}, "power": {"A": [mw], "B": [10]}}
    return case([mw + 10], A=unit(**changes), B=unit()), schedule


def in_a_scenario(demand):
    return case([50]) | {"scenarios": {"demand": [[50], [demand]]}}, [[1]]


SOFT = {"lost_load_cost": 9, "surplus_cost": 9}
EMITTING = case([50], A=unit(quadratic_emission=quadratic(0, 1, 0)))
# From the size of a breach to a case, and a schedule that breaks only this rule.
BREACHES = [
    ("demand", lambda e: (case([50]), running(50 + e))),
    ("demand", lambda e: (case([50]), running(50 - e))),
    ("reserve", lambda e: (case([50], [50 + e]), running(50))),
    ("min_output", lambda e: (case([10 - e]), running(10 - e))),
    ("ramp_up", lambda e: beside_a_reserve(55 + e, power_output_t0=50, ramp_up_limit=5)),
    ("max_output", lambda e: beside_a_reserve(100 + e)),
    ("ramp_down", lambda e: (case([45 - e], A=unit(power_output_t0=50, ramp_down_limit=5)), running(45 - e))),
    ("output_while_off", beside_an_idle_unit),
    ("output_while_off", lambda e: beside_an_idle_unit(-e)),
    ("renewable_min", lambda e: with_wind(5 - e)),
    ("renewable_max", lambda e: with_wind(20 + e)),
    ("charge_limit", lambda e: stored(20 + e, 0, level_t0=0)),
    ("discharge_limit", lambda e: stored(0, 20 + e, level_t0=40)),
    ("negative_charge", lambda e: stored(-e, 0)),
    ("negative_discharge", lambda e: stored(0, -e)),
    ("capacity", lambda e: stored(5 + e, 0, capacity=25)),
    ("level_minimum", lambda e: stored(0, 5 + e, level_minimum=15)),
    ("level_end_minimum", lambda e: stored(0, 5 + e, level_end_minimum=15)),
    ("negative_unserved", lambda e: (case([50]) | SOFT, running(50 + e, unserved=[-e], surplus=[0]))),
    ("negative_surplus", lambda e: (case([50]) | SOFT, running(50 - e, unserved=[0], surplus=[-e]))),
    ("unserved_above_demand", lambda e: (case([50]) | SOFT, running(10, unserved=[50 + e], surplus=[10 + e]))),
    ("unserved_above_demand", lambda e: (two_buses(30, 20) | SOFT, running(30 - e, unserved={"b": [20 + e]}))),
    ("unserved_above_demand", lambda e: (two_buses(70, -20) | SOFT, running(50 - e, unserved={"b": [e]}))),
    ("line_limit", lambda e: (two_buses(0, 50, limit=25 - e, emergency_limit=99), running(50))),
    ("emergency_limit", lambda e: (two_buses(0, 50, emergency_limit=50 - e), running(50))),
    ("emission_cap", lambda e: (EMITTING | {"emission_cap": 50 - e}, running(50))),
    ("demand", lambda e: in_a_scenario(100 + e)),
    ("demand", lambda e: in_a_scenario(10 - e)),
]


@pytest.mark.parametrize(("rule", "breaking"), BREACHES, ids=[rule for rule, _ in BREACHES])
def test_a_breach_passes_up_to_the_tolerance_and_no_further(rule, breaking):
    assert ucbench.check(*breaking(0.0009)).violations == ()
    [violation] = ucbench.check(*breaking(0.0011)).violations
    assert (violation.constraint, violation.amount) == (rule, pytest.approx(0.0011))


@pytest.mark.parametrize(("rule", "broken"), [("pglib", {"ramp_up", "ramp_down"}), ("running", set())])
def test_the_ramp_rule_says_whether_ramps_bind_at_a_start_and_at_a_stop(rule, broken):
    slow = {"ramp_up_limit": 5, "ramp_down_limit": 5}
    data = case([50], A=unit(power_output_t0=50, **slow), B=unit(unit_on_t0=0, **slow)) | {"ramp_rule": rule}
    verdict = ucbench.check(data, {"commitment": {"A": [0], "B": [1]}, "power": {"A": [0], "B": [50]}})
    assert {violation.constraint for violation in verdict.violations} - {"reserve"} == broken


def test_output_past_either_end_of_a_curve_costs_that_ends_slope():
    curve = [{"mw": 10, "cost": 100}, {"mw": 50, "cost": 140}, {"mw": 100, "cost": 390}]
    verdict = ucbench.check(case([8, 102], A=unit(piecewise_production=curve)), running(8, 102))
    assert verdict.fuel.tolist() == [98, 400]


def test_a_surplus_and_a_stores_charge_draw_on_the_lines_to_their_bus():
    data = two_buses(50, 0, limit=4, emergency_limit=99) | SOFT | {"storage": {"S": store(bus="b")}}
    series = {"charge": {"S": [12]}, "discharge": {"S": [2]}, "surplus": {"b": [6]}}
    [violation] = ucbench.check(data, running(66, **series)).violations
    assert (violation.constraint, violation.amount) == ("line_limit", pytest.approx(16 / 2 - 4))


def test_a_priced_line_pays_for_its_excess_under_an_outage():
    verdict = ucbench.check(two_buses(0, 50, limit=24, emergency_limit=47) | {"overload_cost": 10}, running(50))
    assert verdict.penalties["overload"] == pytest.approx([3 * 10])


# A runs from 10 to 100 MW at 5 + 2 $/MW, and B stops at once for 7 $. A period is half an hour.
TESTED = case([50, 50], A=unit(), B=unit(shutdown_cost=7)) | {
    "period_hours": 0.5,
    "test_scenarios": {"demand": [[50, 50], [120, 50], [110, 4]], "weights": [5, 3, 2]},
}
A_ALONE = [[1, 1], [0, 0]]


@pytest.mark.parametrize(("power", "money"), [(1, 1), (1e6, 1e-6)])
def test_every_figure_of_the_test_scenarios(power, money):
    data = rescaled(TESTED, power, money) | {"lost_load_cost": 100 * money / power, "surplus_cost": 10 * money / power}
    data["test_scenarios"]["demand"] = (power * np.array(data["test_scenarios"]["demand"])).tolist()
    test = ucbench.check(data, A_ALONE).test
    costs = 7 + np.array([105 + 105, 205 + 105 + 20 * 50, 205 + 25 + 10 * 50 + 6 * 5])
    assert test.costs / money == pytest.approx(costs)
    assert test.cost / money == pytest.approx(costs @ [0.5, 0.3, 0.2])
    assert test.expected_unserved_energy / power == pytest.approx(0.5 * (0.3 * 20 + 0.2 * 10))
    assert [*test.risk, test.lost_load_probability, test.infeasible_probability] == pytest.approx([0.5, 0, 0.25, 0])


def test_scenarios_without_a_dispatch_count_by_their_weights():
    test = ucbench.check(TESTED | {"lost_load_cost": 100}, A_ALONE).test
    assert (test.cost, test.infeasible_probability) == (None, pytest.approx(0.2))


def test_under_scenarios_a_units_own_ramp_rules_hold_too():
    data = case([50], A=unit(), B=unit(power_output_t0=60, ramp_down_limit=20)) | {"scenarios": {"demand": [[50]]}}
    [violation] = ucbench.check(data, [[1], [0]]).violations
    assert (violation.constraint, violation.unit, violation.amount) == ("ramp_down", "B", 30)


@pytest.mark.parametrize("short", [5e-4, 5e-7])
def test_in_a_run_a_shortage_within_the_tolerance_buys_nothing(short):
    result = solve_here(case([50]), ucbench.solver(lambda run: run.submit([[1]], [[50 - short]])))
    assert result.cost == pytest.approx(105, abs=1e-9)


def test_nor_does_it_under_scenarios():
    data = case([50], A=unit(), B=unit()) | {"scenarios": {"demand": [[100 + 2e-5]]}}
    assert solve_here(data, ucbench.solver(lambda run: run.submit([[1], [0]]))).status == "infeasible"


def test_in_a_run_the_nearest_exact_outputs_must_keep_the_cap():
    data = EMITTING | {"emission_cap": 50 - 2e-5}
    leaning = ucbench.solver(supports=["emissions"])(lambda run: run.submit([[1]], [[50 - 2e-5]]))
    assert solve_here(data, leaning).status == "infeasible"


def test_a_claimed_cost_matches_to_its_last_digit_or_to_a_millionth():
    problem = ucbench.load_case(case([50], A=unit(quadratic_production=quadratic(1e6, 0, 0))))
    schedule = make_schedule(problem, [[1]], [[50]])
    claims = [(1_000_000.9, 2), (1_000_001.2, 2), (1_000_009, -1), (1_000_011, -1)]
    assert [examine_claim(problem, schedule, *claim).matches for claim in claims] == [True, False, True, False]


def test_of_several_outages_the_one_that_loads_a_line_most_is_named():
    """Without the strong line, the watched one carries half of the 60 MW; without the weak one, a third."""
    lines = {"weak": line("a", "b"), "strong": line("a", "b"), "watched": line("a", "b", emergency_limit=18)}
    lines["strong"]["reactance"] /= 2
    data = two_buses(0, 60) | {"lines": lines, "contingencies": ["weak", "strong"]}
    [violation] = ucbench.check(data, running(60)).violations
    assert (violation.unit, violation.outage, violation.amount) == ("watched", "strong", pytest.approx(12))
