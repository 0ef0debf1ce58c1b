"""Expected costs against the oracle and brute force, and test scenarios that no solver sees."""

import csv
import json
from collections import Counter

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import A_ALONE, BOTH, RISKY, built_in_solvers, scenario_case, solve_here
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.case_json import case_to_json
from ucbench.loading.names import expand
from ucbench.problem.capacity import dearest
from ucbench.problem.parts.scenarios import with_hindsight
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided
from ucbench.records.book import records

SLOW = pytest.mark.slow
RAMPS = pytest.mark.parametrize("ramps", [False, True], ids=["no ramps", "ramps"])
ERROR = 5 * oracle.ERROR
WINDY = {"renewable_generators": {"wind": {"power_output_minimum": [0], "power_output_maximum": [9]}}}


def test_a_worked_example():
    alone, both = ucbench.check(RISKY, A_ALONE), ucbench.check(RISKY, {"commitment": {"A": [1], "B": [1]}})
    assert alone.cost == pytest.approx(5 + 0.75 * 2 * 60 + 0.25 * (2 * 100 + 40 * 20))
    assert both.cost == pytest.approx(155 + 0.75 * (2 * 50 + 3 * 10) + 0.25 * (2 * 100 + 3 * 20))
    assert alone.test_cost == pytest.approx(5 + (2 * (50 + 90 + 100 + 100) + 40 * 4) / 4)
    assert (alone.test.expected_unserved_energy, alone.test.lost_load_probability) == (1, 0.25)
    result = solve_here(RISKY, "milp")
    assert (result.cost, result.test_cost) == (pytest.approx(both.cost), pytest.approx(both.test_cost))
    assert result.test_cost > alone.test_cost
    assert result.schedule.power.sum() == pytest.approx(75)


def test_outputs_that_come_with_a_commitment_buy_nothing():
    given = {"commitment": {"A": [1], "B": [0]}, "power": {"A": [10], "B": [0]}, "unserved": [0]}
    assert ucbench.check(RISKY, given).cost == ucbench.check(RISKY, A_ALONE).cost


def test_without_a_price_every_scenario_must_be_met():
    hard = RISKY | {"lost_load_cost": None}
    [violation] = ucbench.check(hard, A_ALONE).violations
    assert str(violation) == "demand in period 1 of scenario 2, by 20 MW"
    tested_only = ucbench.check(hard | {"scenarios": None}, {"commitment": {"A": [1], "B": [0]}})
    assert (tested_only.cost, tested_only.test_cost, tested_only.test.infeasible_probability) == (165, None, 0.25)
    with pytest.raises(ucbench.InfeasibleCase, match="highest demand, hour 1 is short by 1 MW"):
        solve_here(hard | {"scenarios": {"demand": [[201], [50]]}}, "ga")
    assert solve_here(hard | {"demand": [999]}, "ga", max_evals=50).status == "ok"  # the forecast need not be


@RAMPS
@pytest.mark.parametrize("seeds", [16, pytest.param(120, marks=SLOW)])
def test_every_commitment_gets_the_oracles_expected_cost_and_no_repair_spoils_it(ramps, seeds):
    seen = Counter()
    for seed in range(seeds):
        data, rng = scenario_case(seed, 4, 5, ramps), np.random.default_rng(seed)
        problem = ucbench.load_case(data | {"test_scenarios": data["scenarios"]})
        evaluator, flips = Evaluator(problem), rng.random((4, 4, 5)) < np.linspace(0.2, 0.95, 4)[:, None, None]
        batch = np.concatenate([flips[:2], evaluator.evaluate(flips, True, trim=False).commitments])
        plain, mended, trimmed = (evaluator.evaluate(batch, *level) for level in [(False,), (True, False), (True,)])
        for k, on in enumerate(batch):
            exact, verdict = oracle.commitment_cost(data, on.astype(int).tolist()), ucbench.check(problem, on)
            assert verdict.feasible == (plain.violations[k] == 0) == (exact < np.inf), (seed, k)
            seen[verdict.feasible] += 1
            if verdict.feasible:
                assert verdict.cost == pytest.approx(exact, abs=ERROR), (seed, k)
                assert plain.costs[k] >= verdict.cost - 1e-4 - 1e-8 * abs(verdict.cost), (seed, k)
                assert ramps or plain.costs[k] == pytest.approx(verdict.cost, rel=1e-8, abs=1e-4), (seed, k)
                assert verdict.test_cost == pytest.approx(verdict.cost) and verdict.cost < dearest(problem)
                assert (mended.commitments[k] == on).all()
                assert mended.violations[k] == trimmed.violations[k] == 0
                assert (trimmed.commitments[k] == on).all() or trimmed.costs[k] <= verdict.cost + 1e-4
    assert min(seen[True], seen[False]) > seeds


@pytest.mark.parametrize(("ramps", "seeds"), [(False, 150), (True, 20), pytest.param(True, 200, marks=SLOW)])
def test_the_referee_accepts_what_the_repair_calls_feasible_at_its_cost(ramps, seeds):
    feasible = 0
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(1, 9)), int(rng.integers(1, 13))
        problem = ucbench.load_case(scenario_case(seed, *size, ramps, most=4 if ramps else 60))
        scores = Evaluator(problem).evaluate(rng.random((4, *size)) < np.linspace(0, 1, 4)[:, None, None], True)
        for cost, violation, on in zip(*scores, strict=True):
            verdict = ucbench.check(problem, on, tolerance=1e-6)
            assert verdict.feasible == (violation == 0), seed
            assert violation or verdict.cost <= cost + 1e-4 + 1e-8 * abs(cost), seed
            assert violation or ramps or verdict.cost == pytest.approx(cost, rel=1e-8, abs=1e-4), seed
            feasible += verdict.feasible
    assert feasible > seeds


@RAMPS
@pytest.mark.parametrize("seeds", [12, pytest.param(100, marks=SLOW)])
def test_milp_proves_the_optimum_of_brute_force_and_no_bound_is_above_it(ramps, seeds):
    solved = 0
    for seed in range(seeds):
        data = scenario_case(seed, 3, 3, ramps, most=3)
        fleet = data["thermal_generators"]
        for member in list(fleet.values())[1:]:  # the oracle's tangents are slow
            member.get("quadratic_production", {})["quadratic"] = 0
        if seed % 3 == 0:
            fleet["U2"] = fleet["U1"]
        optimum = oracle.optimum(data)
        try:
            result, relaxed = solve_here(data, "milp"), solve_here(data, "lr", max_evals=60)
        except ucbench.InfeasibleCase:
            assert optimum == np.inf, seed
            continue
        assert (result.cost is None) == (optimum == np.inf), seed
        if result.cost is not None:
            solved += 1
            assert [result.cost, result.lower_bound] == pytest.approx([optimum] * 2, abs=ERROR), seed
            assert result.refuted_bound is relaxed.refuted_bound is None
            assert relaxed.lower_bound <= optimum + ERROR, seed
    assert solved > seeds / 3


def test_one_scenario_is_the_plain_case():
    plain = case_to_json(ucbench.load_case("kazarlis10"))
    result = solve_here(plain | {"scenarios": {"demand": [plain["demand"]]}}, "milp")
    assert [result.cost, result.lower_bound] == pytest.approx([563_937.69] * 2, abs=0.06)


def test_the_repair_adds_a_unit_where_that_pays_and_drops_one_where_it_does_not():
    dear_load, cheap_load = (Evaluator(ucbench.load_case(RISKY | {"lost_load_cost": price})) for price in (40, 20))
    for on in np.array([[A_ALONE], [BOTH]], bool):
        assert dear_load.evaluate(on, True).commitments[0].tolist() == BOTH
        assert cheap_load.evaluate(on, True).commitments[0].tolist() == A_ALONE
        assert (dear_load.evaluate(on, True, trim=False).commitments == on).all()


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1e-3, 1e-6)])
@pytest.mark.parametrize("solver", ["milp", "ga"])
@RAMPS
def test_scenarios_count_in_the_cases_own_units(power, money, solver, ramps):
    problem = ucbench.generate(4, 5, 3, ramps=ramps, scenarios=4, test_scenarios=3, error="9%")
    expected = solve_here(problem, "milp")
    result = solve_here(divided(problem, Scale(1 / power, 1 / money)), solver, max_evals=150)
    assert [result.cost, result.test_cost] == pytest.approx([expected.cost * money, expected.test_cost * money])


UNCERTAIN = ucbench.generate(6, 8, 1, renewables=True, scenarios=30, test_scenarios=20, error="6%")


@pytest.mark.parametrize("name", built_in_solvers())
def test_every_built_in_solver_takes_scenarios_or_says_why_not(name):
    result = solve_here(UNCERTAIN, name, max_evals=120)
    if name == "hpso":
        assert (result.status, "scenarios" in result.note) == ("unsupported", True)
        return
    verdict = ucbench.check(UNCERTAIN, result.schedule)
    assert (result.status, result.cost, result.test_cost) == ("ok", verdict.cost, verdict.test_cost)
    assert (result.evaluations <= 120, result.uncounted, result.refuted_bound) == (True, 0, None)


@pytest.mark.parametrize("encoding", ["keys", "sigmoid", "cycles", "prices"])
@pytest.mark.parametrize("changes", [{}, {"scenarios": {"demand": [UNCERTAIN.demand.tolist()]}}, {"scenarios": None}])
def test_every_encoding_keeps_its_track_and_counts_a_commitment_once(encoding, changes):
    result = solve_here(case_to_json(UNCERTAIN) | changes, "random", max_evals=60, settings={"encoding": encoding})
    assert (result.status, result.track, result.evaluations) == ("ok", encoding, 60)


def test_k_sigma_holds_that_many_deviations_in_reserve():
    data = RISKY | {"scenarios": {"demand": [[70], [90]]}}  # a deviation of 10 MW, and A has 20 to spare
    plans = [solve_here(data, "k-sigma", settings={"k": k}).schedule.commitment.tolist() for k in (2, 2.01, 99)]
    assert plans == [A_ALONE, BOTH, BOTH]


def test_a_model_of_one_demand_refuses_scenarios():
    from ucbench_solvers.milp import build_model

    for describe in (ucbench.LinearParts, build_model):
        with pytest.raises(ucbench.Unsupported, match="on_average"):
            describe(UNCERTAIN)


def test_no_solver_sees_the_test_scenarios(plugin):
    file = plugin("""
        import gc

        @ucbench.solver
        def pry(run):
            verdict = run.submit(np.ones(run.shape))
            named = ucbench.load_case(run.problem.name)
            anywhere = [one for one in gc.get_objects() if type(one).__name__ == "TestScenarios"]
            run.note(f"{run.problem.test_scenarios} {verdict.test} {named.test_scenarios} {anywhere}")
    """)
    result = ucbench.solve("rl4uc/10/2016-07-25", file)
    assert (result.note, result.test_cost is not None) == ("None None None []", True)
    seen = []
    solve_here(RISKY, ucbench.solver(lambda run: seen.extend(run._problem.parts)))
    assert [part.name for part in seen] == ["lost_load", "scenarios"]


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"scenarios": {"demand": []}}, "scenarios, demand: list should have at least 1"),
        ({"scenarios": {"demand": [[1], [1, 2]]}}, "scenarios, demand, scenario 2: has 2 values"),
        (
            {"test_scenarios": {"demand": [[1], [-2]]}},
            "test_scenarios, demand, scenario 2, period 1: should be greater",
        ),
        ({"scenarios": {"demand": [[1]], "weights": [1, 1]}}, "has 2 weights for 1 scenarios"),
        ({"scenarios": {"demand": [[1]], "weights": [0]}}, "weights, scenario 1: should be greater than 0"),
        ({"scenarios": {"demand": [[1]], "wieghts": [1]}}, "Did you mean 'weights'"),
        ({"scenarios": {"demand": [[1]] * 1_000_001}}, "the limit on scenarios × periods is 1,000,000"),
        ({"scenarios": {"weights": [1]}}, "needs a row for each scenario, under demand or under renewables"),
        (WINDY | {"scenarios": {"renewables": {"wnid": [[1]]}}}, "has no renewable 'wnid'. Did you mean 'wind'"),
        (WINDY | {"scenarios": {"renewables": {"wind": [[1, 2]]}}}, "renewable 'wind', scenario 1: has 2 values"),
        (WINDY | {"scenarios": {"renewables": {"wind": [[1], [-1]]}}}, "'wind', scenario 2, period 1: should be"),
        (
            WINDY | {"scenarios": {"demand": [[1]], "renewables": {"wind": [[1], [2]]}}},
            "has 1 scenarios of demand, but 2 of renewable 'wind'",
        ),
    ],
)
def test_bad_scenarios_get_one_clear_message(changes, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.load_case(RISKY | changes)


def test_on_a_network_a_demand_needs_a_forecast_to_be_shared_by():
    data = case_to_json(ucbench.generate(2, 1, buses=2)) | {"demand": [0], "scenarios": {"demand": [[0], [5]]}}
    with pytest.raises(ucbench.InputError, match="scenario 2, period 1: the forecast is 0 there"):
        ucbench.load_case(data | {"buses": {bus: {"demand": [0]} for bus in data["buses"]}})


def test_rl4uc_has_the_published_spread_and_two_different_sets():
    for size in (10, 20, 30):
        problem = ucbench.load_case(f"rl4uc/{size}/2018-03-08")
        planning, testing = problem.scenarios.demand, problem.test_scenarios.demand
        assert (problem.shape, planning.shape, testing.shape) == ((size, 48), (1000, 48), (1000, 48))
        assert 4 * (testing - problem.demand).std() == pytest.approx(25.1 * size, rel=0.03)
        assert abs(np.corrcoef((planning - problem.demand)[:, -1], (testing - problem.demand)[:, -1])[0, 1]) < 0.1


def test_milp_proves_a_least_tested_cost_that_was_worked_out_elsewhere():
    result = solve_here(with_hindsight(ucbench.load_case("rl4uc/10/2016-07-25")), "milp")
    assert [result.cost, result.lower_bound] == pytest.approx([371_974.27] * 2, abs=0.05)


def test_every_day_has_a_bound_on_its_tested_cost():
    bounds = {name: records()[name].test_bound for name in expand("rl4uc/*")}
    assert len(bounds) == 60
    assert all(bound == pytest.approx(records()[name].cost, rel=0.02) for name, bound in bounds.items())
    assert sum(bounds[name] for name in expand("rl4uc/10/*")) == pytest.approx(9_170_657.55, rel=1e-7)


def test_the_bounds_agree_with_the_reference_day_by_day(shared):
    with (shared / "uncertain/expected_costs.csv").open() as file:
        for row in csv.DictReader(file):
            bound = records()[f"rl4uc/10/{row['date']}"].test_bound
            assert bound == pytest.approx(float(row["least_expected_cost"]), rel=2e-7)
    optimal = json.loads((shared / "uncertain/optimal_2016-07-25.json").read_text())
    assert ucbench.check("rl4uc/10/2016-07-25", optimal).test_cost == pytest.approx(371_974.27, abs=0.02)
