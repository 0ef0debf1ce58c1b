import json

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import case, fig1_commitment, quadratic, random_case, unit


def judge(data, power, on=None, wind=None, **options):
    """The verdict on the outputs of the only unit."""
    schedule = {
        "commitment": {"A": on or [int(mw > 0) for mw in power]},
        "power": {"A": power},
        "renewable": {"wind": wind} if wind else {},
    }
    return ucbench.check(data, schedule, **options)


def breaches(verdict):
    return {(v.constraint, v.unit, v.period, round(v.amount, 6)) for v in verdict.violations}


@pytest.mark.parametrize(
    ("changes", "power", "expected"),
    [
        ({}, [8, 103], {("min_output", "A", 1, 2), ("max_output", "A", 2, 3), ("reserve", None, 2, 3)}),
        ({"must_run": 1}, [10, 0], {("must_run", "A", 2, 1)}),
        ({"time_up_minimum": 5, "time_up_t0": 2}, [10, 0], {("min_up", "A", 2, 2)}),
        ({"time_up_minimum": 3, "time_up_t0": 2}, [10, 0], set()),
        ({"time_up_minimum": 3}, [0, 10, 0, 10], {("min_up", "A", 3, 2)}),
        ({"time_down_minimum": 3}, [0, 0, 10, 0], {("min_down", "A", 3, 1)}),
        ({"unit_on_t0": 0, "time_down_minimum": 4, "time_down_t0": 1}, [0, 10], {("min_down", "A", 2, 2)}),
        (
            {"ramp_down_limit": 20, "power_output_t0": 90},
            [60, 40, 0],
            {("ramp_down", "A", 1, 10), ("ramp_down", "A", 3, 10)},
        ),
        ({"ramp_down_limit": 20, "ramp_up_limit": 20}, [90, 70], set()),
        ({"ramp_up_limit": 20, "power_output_t0": 10}, [30, 55], {("ramp_up", "A", 2, 5), ("reserve", None, 2, 5)}),
        ({"ramp_up_limit": 20}, [0, 31], {("ramp_up", "A", 2, 1), ("reserve", None, 2, 1)}),
        ({"ramp_startup_limit": 15}, [50, 0, 17], {("ramp_startup", "A", 3, 2), ("reserve", None, 3, 2)}),
        ({"ramp_shutdown_limit": 15}, [17, 0, 50], {("ramp_shutdown", "A", 1, 2), ("reserve", None, 1, 2)}),
        ({"ramp_shutdown_limit": 15, "power_output_t0": 40}, [0], {("ramp_shutdown", "A", 1, 25)}),
    ],
)
def test_names_each_violation_with_unit_period_and_amount(changes, power, expected):
    verdict = judge(case(power, A=unit(**changes)), power)
    assert breaches(verdict) == expected
    assert verdict.feasible == (not expected)


def test_system_and_renewable_rules():
    wind = {"wind": {"power_output_minimum": [5, 5, 5], "power_output_maximum": [9, 9, 9]}}
    verdict = judge(case([54, 60, 13], [0, 51, 0], wind), [50, 50, 7], on=[1, 1, 0], wind=[4, 11, 6])
    assert breaches(verdict) == {
        ("renewable_min", "wind", 1, 1),
        ("renewable_max", "wind", 2, 2),
        ("demand", None, 2, 1),
        ("reserve", None, 2, 1),
        ("output_while_off", "A", 3, 7),
    }


def test_ramps_limit_the_reserve():
    data = case([20, 20], [15, 16], A=unit(ramp_up_limit=15, power_output_t0=20))
    assert breaches(judge(data, [20, 20])) == {("reserve", None, 2, 1)}


def test_cost_has_three_parts():
    startup = [{"lag": 2, "cost": 100}, {"lag": 3, "cost": 1000}]
    power = [0, 10, 0, 0, 20, 0, 0, 0, 10]
    data = case(power, A=unit(startup=startup, shutdown_cost=7, quadratic_production=quadratic(5, 2, 0.1)))
    verdict = judge(data, power)
    assert verdict.startup.tolist() == [0, 100, 0, 0, 100, 0, 0, 0, 1000]
    assert verdict.shutdown.tolist() == [7, 0, 7, 0, 0, 7, 0, 0, 0]
    assert verdict.cost == pytest.approx(1200 + 21 + 35 + 85 + 35)


def test_piecewise_cost_is_interpolated_and_never_free_past_the_end():
    curve = [{"mw": 10, "cost": 50}, {"mw": 40, "cost": 80}, {"mw": 100, "cost": 260}]
    power = [10, 25, 70, 101]
    assert judge(case(power, A=unit(piecewise_production=curve)), power).fuel.tolist() == [50, 65, 170, 263]


def test_tolerance_is_a_thousandth_of_a_megawatt_and_settable():
    assert judge(case([50]), [50.0009]).feasible
    assert not judge(case([50]), [50.0011]).feasible
    assert judge(case([50]), [50.4], tolerance=0.5).feasible
    with pytest.raises(ucbench.InputError, match="tolerance"):
        judge(case([50]), [50], tolerance=float("nan"))


@pytest.mark.parametrize(("name", "cost"), [("kazarlis10", 563_937.69), ("kazarlis10-short", 565_827.69)])
def test_the_papers_commitment_dispatched_exactly_is_the_optimum(name, cost):
    verdict = ucbench.check(name, ucbench.dispatch(name, fig1_commitment()), tolerance=1e-9)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize("ramps", [False, True])
def test_dispatch_and_referee_agree_with_an_independent_lp(ramps):
    feasible = 0
    for seed in range(150):
        data = random_case(seed, ramps=ramps)
        on = np.random.default_rng(seed).random((3, 4)) < 0.93
        verdict = ucbench.check(data, ucbench.dispatch(data, on), tolerance=1e-6)
        expected = oracle.commitment_cost(data, on.tolist())
        assert verdict.feasible == (expected < np.inf), seed
        if verdict.feasible:
            feasible += 1
            assert verdict.cost == pytest.approx(expected, abs=oracle.ERROR), seed
    assert feasible > 30


@pytest.mark.parametrize(
    ("name", "file", "cost"),
    [
        ("kazarlis10", "ting2006_fig1", 563_942.16),
        ("kazarlis10-short", "ting2006_fig1", 565_832.16),
        ("pglib/rts_gmlc_2020-07-06.json", "rts_gmlc_2020-07-06", 3_729_194.92),
    ],
)
def test_reference_schedules(shared, name, file, cost):
    schedule = json.loads((shared / "schedules" / f"{file}.json").read_text())
    verdict = ucbench.check(shared / name if "/" in name else name, schedule)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(cost, abs=0.005)
