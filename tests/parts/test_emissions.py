"""Emission curves, their price and their cap, against the oracle, brute force and figures worked out elsewhere."""

import json
from collections import Counter

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import CLEAN_AND_DIRTY, built_in_solvers, case, emission_case, quadratic, solve_here, unit
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.case_json import case_to_json
from ucbench.problem.capacity import dearest
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided

SLOW = pytest.mark.slow
KINDS = pytest.mark.parametrize("kind", ["plain", "ramps", "parts"])
ERROR = 10 * oracle.ERROR
BOTH = [[1], [1]]


def test_a_worked_example():
    """100 MW: Dirty costs 2 $ and 1 t a MWh, and Clean 5 $ and 0.2 t, with 3 t for its start."""
    given = {"commitment": {"Dirty": [1], "Clean": [1]}, "power": {"Dirty": [90], "Clean": [10]}}
    plain, priced = (ucbench.check(CLEAN_AND_DIRTY | more, given) for more in ({}, {"emission_price": 10}))
    assert (plain.cost, plain.emissions, priced.cost) == (240, 95, 240 + 950)
    [violation] = ucbench.check(CLEAN_AND_DIRTY | {"emission_cap": 63}, given).violations
    assert str(violation) == "emission_cap, by 32 t"
    assert ucbench.dispatch(CLEAN_AND_DIRTY | {"emission_cap": 63}, BOTH).power.ravel() == pytest.approx([50, 50])
    assert ucbench.dispatch(CLEAN_AND_DIRTY | {"emission_price": 10}, BOTH).power.ravel() == pytest.approx([10, 90])
    assert ucbench.check("kazarlis10", np.ones((10, 24))).emissions is None


def test_a_breach_of_the_cap_within_the_tolerance_buys_nothing():
    @ucbench.solver(supports=["emissions"])
    def leaning(run):
        run.submit(BOTH, [[50.001], [49.999]])

    assert solve_here(CLEAN_AND_DIRTY | {"emission_cap": 63}, leaning).cost == pytest.approx(360, abs=1e-6)


def with_price_or_cap(data, seed):
    """A cap lies near the emissions of the cheapest outputs with everything running, and often binds."""
    tonnes = ucbench.check(data, np.ones(ucbench.load_case(data).shape)).emissions
    cap = {"emission_cap": round(max(tonnes, 0) * [0.7, 0.85, 0.95][seed // 3 % 3], 1)}
    return data | [{"emission_price": 7}, cap, cap | {"emission_price": 0.5}][seed % 3]


@KINDS
@pytest.mark.parametrize("seeds", [9, pytest.param(75, marks=SLOW)])
def test_every_commitment_gets_the_oracles_cost_and_no_repair_spoils_it(kind, seeds):
    seen = Counter()
    for seed in range(seeds):
        data, rng = with_price_or_cap(emission_case(seed, 4, 4, kind), seed), np.random.default_rng(seed)
        problem = ucbench.load_case(data)
        evaluator, flips = Evaluator(problem), rng.random((4, 4, 4)) < np.linspace(0.2, 0.95, 4)[:, None, None]
        batch = np.concatenate([flips[:2], evaluator.evaluate(flips, True, trim=False).commitments])
        plain, mended, trimmed = (evaluator.evaluate(batch, *level) for level in [(False,), (True, False), (True,)])
        for k, on in enumerate(batch):
            exact = oracle.commitment_cost(data, on.astype(int).tolist())
            verdict = ucbench.check(problem, on, tolerance=1e-6)
            assert verdict.feasible == (plain.violations[k] == 0) == (exact < np.inf), (seed, k)
            seen[verdict.feasible] += 1
            if verdict.feasible:
                # The oracle's tangents undercut the tonnes too, and under a tight cap a tonne can be worth 20,000 $.
                assert verdict.cost == pytest.approx(exact, abs=ERROR, rel=2e-6), (seed, k)
                assert verdict.cost < dearest(problem), (seed, k)
                rough = ucbench.check(problem, evaluator.schedule(on), tolerance=1e-6)
                least = verdict.cost - 1e-4 - 1e-6 * abs(verdict.cost)  # the LP keeps a few grams clear of the cap
                assert rough.feasible and least <= rough.cost <= plain.costs[k] + 1e-4, (seed, k)
                assert kind != "plain" or plain.costs[k] == pytest.approx(verdict.cost, rel=1e-8, abs=1e-5)
                assert (mended.commitments[k] == on).all()
                assert mended.violations[k] == trimmed.violations[k] == 0
                assert (trimmed.commitments[k] == on).all() or trimmed.costs[k] <= plain.costs[k] + 1e-4
    assert min(seen[True], seen[False]) >= seeds


def test_the_parts_program_recovers_from_a_bad_basis():
    data = with_price_or_cap(emission_case(23, 3, 2, "parts"), 23)
    assert solve_here(data, "lr", max_evals=400).lower_bound == pytest.approx(oracle.optimum(data), abs=ERROR)


@KINDS
@pytest.mark.parametrize("seeds", [6, pytest.param(45, marks=SLOW)])
def test_milp_proves_the_optimum_of_brute_force_and_no_bound_is_above_it(kind, seeds):
    solved = 0
    for seed in range(seeds):
        data = with_price_or_cap(emission_case(seed, 3, 2, kind), seed)
        optimum = oracle.optimum(data)
        try:
            exact, *others = (solve_here(data, name, max_evals=400) for name in ("milp", "dive", "lr"))
        except ucbench.InfeasibleCase:
            assert optimum == np.inf, seed
            continue
        assert (exact.cost is None) == (optimum == np.inf), seed
        if exact.cost is not None:
            solved += 1
            assert [exact.cost, exact.lower_bound] == pytest.approx([optimum] * 2, abs=ERROR), seed
            assert all(other.refuted_bound is None and other.lower_bound <= optimum + ERROR for other in others), seed
    assert solved >= seeds / 3


@pytest.mark.parametrize(
    ("price", "optimum", "tonnes"),
    [(10, 766_776.79, 16_574.61), (50, 1_325_974.82, 13_127.42), pytest.param(1, 590_796.30, 26_522.94, marks=SLOW)],
)
def test_the_optima_at_a_price_that_were_proved_elsewhere(price, optimum, tonnes):
    result = solve_here(ucbench.convert("kazarlis10-emissions", emission_price=price), "milp")
    assert [result.cost, result.lower_bound, result.emissions] == pytest.approx([optimum, optimum, tonnes], abs=0.1)


@SLOW
def test_and_a_bound_under_a_cap():
    result = solve_here(ucbench.convert("kazarlis10-emissions", emission_cap=25_000), "milp")
    assert 566_189.47 <= result.lower_bound <= result.cost <= 566_189.47 * 1.0001
    assert result.emissions <= 25_000 + 1e-6


def test_curves_alone_change_no_result():
    plain, emitting = (solve_here(name, "ga", max_evals=300) for name in ("kazarlis10", "kazarlis10-emissions"))
    assert [point[1:] for point in plain.trace] == [point[1:] for point in emitting.trace]
    assert (plain.emissions, emitting.emissions > 20_000) == (None, True)


SMALL = ucbench.generate(6, 8, 1, renewables=True, emissions=True)
UNCAPPED = ucbench.check(SMALL, np.ones(SMALL.shape)).emissions
LIMITS = pytest.mark.parametrize(
    "limit", [{"emission_price": 30}, {"emission_cap": 0.95 * UNCAPPED}], ids=["price", "cap"]
)


@LIMITS
@pytest.mark.parametrize("name", built_in_solvers())
def test_every_built_in_solver_takes_a_price_and_a_cap_or_says_why_not(name, limit):
    result = solve_here(case_to_json(SMALL) | limit, name, max_evals=200)
    if name == "hpso" and "emission_cap" in limit:
        assert result.status == "unsupported"
        return
    verdict = ucbench.check(result.problem, result.schedule, tolerance=1e-6)
    assert (result.status, verdict.feasible, result.refuted_bound, result.uncounted) == ("ok", True, None, 0)
    assert (result.cost, result.emissions) == (verdict.cost, verdict.emissions)
    assert result.trace[0][2] >= result.cost and result.evaluations <= 200


@LIMITS
@pytest.mark.parametrize("encoding", ["keys", "prices"])
@pytest.mark.parametrize("ramps", [False, True])
def test_an_encoding_keeps_its_track(limit, encoding, ramps):
    data = case_to_json(ucbench.generate(6, 8, 1, renewables=True, emissions=True, ramps=ramps)) | limit
    assert solve_here(data, "random", max_evals=10, settings={"encoding": encoding}).track == encoding


def test_a_bound_that_ignores_the_price_or_the_cap_does_not_count():
    @ucbench.solver
    def claims(run):
        run.submit(BOTH)
        run.report_bound(200)

    assert solve_here(CLEAN_AND_DIRTY, claims).lower_bound == 200
    assert solve_here(CLEAN_AND_DIRTY | {"emission_cap": 63}, claims).lower_bound is None


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1e-3, 1e-6)])
@pytest.mark.parametrize("solver", ["milp", "dive", "ga"])
def test_emissions_count_in_the_cases_own_units(power, money, solver):
    problem = ucbench.load_case(CLEAN_AND_DIRTY | {"emission_cap": 63, "emission_price": 1})
    result = solve_here(divided(problem, Scale(1 / power, 1 / money)), solver, max_evals=300)
    assert [result.cost, result.emissions] == pytest.approx([(360 + 63) * money, 63])


KINKED = [{"mw": 10, "cost": 5}, {"mw": 50, "cost": 1}, {"mw": 100, "cost": 9}]


@pytest.mark.parametrize(
    ("changes", "more", "complaint"),
    [
        ({"quadratic_emission": quadratic(1, 1, -1)}, {}, "quadratic_emission: the curve is not convex"),
        ({"piecewise_emission": KINKED[:2]}, {}, "piecewise_emission runs from 10 to 50 MW"),
        ({"piecewise_emission": [p | {"cost": -p["cost"]} for p in KINKED]}, {}, "piecewise_emission is not convex"),
        ({"piecewise_emission": KINKED, "quadratic_emission": quadratic(1, 1, 0)}, {}, "at most one of"),
        ({"piecewise_emission": KINKED, "quadratic_production": quadratic(1, 1, 1)}, {}, "the form of its fuel curve"),
        ({}, {"emission_cap": 5}, "emission_cap is given, but no unit has"),
        ({"startup_emission": 1}, {"emission_price": -1}, "emission_price: should be greater"),
    ],
)
def test_bad_emissions_get_one_clear_message(changes, more, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.load_case(case([50], A=unit(**changes)) | more)


def test_a_point_may_call_its_tonnes_so():
    renamed = [{"mw": point["mw"], "tonnes": point["cost"]} for point in KINKED]
    one, other = (ucbench.load_case(case([50], A=unit(piecewise_emission=curve))) for curve in (KINKED, renamed))
    assert one.digest == other.digest


def test_generated_emissions_leave_the_rest_of_the_case_as_it_is(tmp_path):
    plain, emitting = (ucbench.generate(10, 6, 2, piecewise=True, emissions=asked) for asked in (False, True))
    assert np.array_equal(plain.curve_cost, emitting.curve_cost) and np.array_equal(plain.demand, emitting.demand)
    ucbench.save_case(emitting, tmp_path / "case.xlsx")
    assert ucbench.load_case(tmp_path / "case.xlsx").digest == emitting.digest


def test_every_verdict_and_table_shows_the_tonnes(cli, tmp_path):
    cli("convert", "kazarlis10-emissions", "--emission-cap", 22000, "--emission-price", 1, "--out", "capped.json")
    solved = cli("solve", "capped.json", "--solver", "priority-list", "--out", "plan.csv", "--verbose").stdout
    assert "Emissions: 22,000.00 t, of a cap of 22,000.00" in solved and "Tonnes" in solved
    answer = json.loads(cli("check", "capped.json", "plan.csv", "--json").stdout)
    assert [answer["emissions"], answer["emission_cost"]] == pytest.approx([22_000] * 2)
    comparison = ucbench.compare(tmp_path / "capped.json", "priority-list")
    assert "Tonnes" in repr(comparison)
    assert [*comparison.runs.emissions, *comparison.summary.emissions] == pytest.approx([22_000] * 2)
