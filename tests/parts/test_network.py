"""A network's rules on cases worked out by hand, and what is said of bad ones."""

import numpy as np
import pytest

import ucbench
from tests.support import case, quadratic, solve_here, unit
from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.evaluator import Evaluator
from ucbench_solvers.milp import build_model


def line(start, end, reactance=1, **limits):
    return {"from": start, "to": end, "reactance": reactance, **limits}


def triangle(**limits):
    """The cheap A is at a, the dear B at b, and the load at c. Two thirds of a unit's output take the direct line."""
    units = {
        name: unit(bus=name.lower(), power_output_minimum=0, quadratic_production=quadratic(0, price, 0))
        for name, price in (("A", 1), ("B", 5))
    }
    return case([30, 90], **units) | {
        "buses": {"a": {"demand": [0, 0]}, "b": {"demand": [0, 0]}, "c": {"demand": [30, 90]}},
        "lines": {"ab": line("a", "b"), "bc": line("b", "c"), "ac": line("a", "c", **limits)},
    }


ALL_FROM_A = {"commitment": {"A": [1, 1], "B": [1, 1]}, "power": {"A": [30, 90], "B": [0, 0]}}
SECURED = triangle(limit=50, emergency_limit=85) | {"contingencies": ["ab"]}


def test_the_referee_names_line_outage_and_period():
    assert [str(violation) for violation in ucbench.check(SECURED, ALL_FROM_A).violations] == [
        "line_limit of line ac in period 2, by 10 MW",
        "emergency_limit of line ac in period 2 with line ab out, by 5 MW",
    ]


def test_a_priced_line_pays_once_a_period_for_its_worst_excess():
    verdict = ucbench.check(SECURED | {"overload_cost": 7, "period_hours": 0.5}, ALL_FROM_A)
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(120 + 10 * 7 * 0.5))


@pytest.mark.parametrize("solver", ["dive", "milp", "ga"])
@pytest.mark.parametrize(
    ("data", "least"),
    [
        (triangle(), 120),
        (triangle(limit=50), 30 + 60 + 30 * 5),
        (triangle(emergency_limit=40) | {"contingencies": ["ab"]}, 30 + 40 + 50 * 5),
        (triangle(emergency_limit=40), 120),
        (triangle(limit=50) | {"overload_cost": 9}, 120 + 10 * 9),
        (triangle(limit=50) | {"lost_load_cost": 6}, 30 + 75 + 15 * 6),
    ],
)
def test_the_least_cost(data, least, solver):
    result = solve_here(data, solver, max_evals=300)
    assert result.cost == pytest.approx(least)
    assert result.lower_bound == (None if solver == "ga" else pytest.approx(least, rel=1e-3))


@pytest.mark.parametrize("solver", ["dive", "milp"])
def test_like_units_at_different_buses_are_not_merged(solver):
    twin = {"power_output_minimum": 0, "quadratic_production": quadratic(100, 1, 0), "unit_on_t0": 0}
    data = triangle(limit=50)
    data["thermal_generators"] = case([0], A=unit(bus="a", **twin), B=unit(bus="b", **twin))["thermal_generators"]
    result = solve_here(data, solver, max_evals=2000)
    assert result.cost == pytest.approx(200 + 120)
    assert result.schedule.commitment[:, 1].tolist() == [False, True]


def test_no_model_is_handed_out_without_its_line_limits():
    with pytest.raises(ucbench.Unsupported, match="line limits"):
        build_model(ucbench.load_case(SECURED))


def test_the_evaluator_counts_an_overload_in_mw_and_the_repair_relieves_it():
    def scores(repair):
        seen = []
        solve_here(triangle(limit=50), ucbench.solver(lambda run: seen.append(run.evaluate(only_a))), repair=repair)
        return float(np.ravel(seen[0].violations)[0])

    only_a = np.array([[1, 1], [0, 0]])
    assert (scores("none"), scores("feasible")) == (pytest.approx(10), 0)


def with_lines(**lines):
    return triangle() | {"lines": lines}


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (with_lines(ab=line("a", "b")), "disconnected: no line leads from bus 'a' to bus 'c'"),
        (
            with_lines(ab=line("a", "b"), bc=line("b", "c")) | {"contingencies": ["bc"]},
            "the outage of line 'bc' splits the network: it cuts off bus 'c'",
        ),
        (with_lines(ab=line("a", "z")), "line 'ab': there is no bus 'z'"),
        (with_lines(ab=line("a", "b", 0)), "line 'ab': its reactance is 0"),
        (with_lines(ab=line("a", "a")), "runs from bus 'a' to itself"),
        (with_lines(ab=line("a", "b"), bc=line("b", "c"), ac=line("a", "c", -2)), "the network is singular"),
        (triangle(limit=-1), "line 'ac', limit: should be greater than or equal to 0"),
        (triangle() | {"contingencies": ["ca"]}, "contingencies: there is no line 'ca'"),
        (triangle() | {"demand": [30, 91]}, "in period 2 the buses' demands sum to 90, but demand is 91"),
        (triangle() | {"thermal_generators": case([0])["thermal_generators"]}, "unit 'A': has no bus"),
        (triangle() | {"buses": {}}, "it has lines, but the case has no buses"),
        (triangle() | {"buses": {str(k): {"demand": [0, 0]} for k in range(20_001)}}, "the limit is 20,000"),
    ],
)
def test_a_bad_network_gets_one_clear_message(data, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.load_case(data)


def test_the_network_is_dropped_on_request_from_every_kind_of_file(tmp_path):
    for name in ("case.json", "case.xlsx"):
        ucbench.save_case(SECURED, tmp_path / name)
    assert ucbench.convert(tmp_path / "case.xlsx", write_recipe=tmp_path / "case.toml").network
    for name in ("case.json", "case.xlsx", "case.toml"):
        assert not ucbench.convert(tmp_path / name, ignore_network=True).network
    assert not ucbench.convert(recipe=tmp_path / "case.toml", ignore_network=True).network


def test_the_report_shows_the_lines_that_bind(tmp_path):
    ucbench.save_case(ucbench.load_case(SECURED), tmp_path / "secured.json")
    ucbench.compare([tmp_path / "secured.json"], ["dive"], runs=1, max_evals=300, out=tmp_path / "results")
    page = (tmp_path / "results/report.html").read_text()
    assert "Lines at their limits in the best schedule found: 1 of 3, in 1 hour of 2." in page


@pytest.mark.parametrize("stores", [0, 2])
def test_without_ramps_congested_lines_and_curved_costs_are_exact_without_the_lp(stores, monkeypatch):
    problem = ucbench.generate(8, 6, seed=3, buses=12, storage=stores, lost_load_cost=1000)
    evaluator, batch = Evaluator(problem), np.random.default_rng(0).random((4, 8, 6)) < 0.6
    with monkeypatch.context() as patch:
        patch.delattr(ExactDispatch, "cheapest")
        costs, violations, commitments = evaluator.evaluate(batch, True)
    assert evaluator._scorer.linear.limits.bound.size and not violations.any()
    assert costs == pytest.approx([ucbench.check(problem, on).cost for on in commitments], rel=1e-9)
