"""A case whose emissions count in grams or in megatonnes has the same schedules, costs and bounds."""

import copy

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.problem.test_scale import rescaled
from tests.support import CLEAN_AND_DIRTY, case, emission_case, quadratic, solve_here, store, unit
from ucbench.evaluation.checking import judge
from ucbench.evaluation.claims import tolerance_for_rounding
from ucbench.formats.case_json import case_to_json
from ucbench.problem.front import FrontBound, are_refuted
from ucbench.problem.schedule import make_schedule

FACTORS = pytest.mark.parametrize("tonne", [1e-12, 1e-6, 1e-3, 1, 1e3, 1e9])
BOTH = [[1], [1]]


def counted_in(data, tonne, power=1, money=1):
    """A tonne becomes `tonne` of the case's units. Straight on the JSON, so that it shares nothing with ucbench."""
    data = rescaled(copy.deepcopy(data), power, money)
    for member in data["thermal_generators"].values():
        member["startup_emission"] = tonne * member.get("startup_emission", 0)
        for point in member.get("piecewise_emission", []):
            point.update(mw=power * point["mw"], cost=tonne * point["cost"])
        if terms := member.get("quadratic_emission"):
            terms.update({key: tonne * terms[key] / power**k for k, key in enumerate(quadratic(0, 0, 0))})
    factors = {"emission_cap": tonne, "emission_price": money / tonne}
    return data | {key: factor * data[key] for key, factor in factors.items() if key in data}


def coal_or_gas(cap):
    """One of the two serves the demand: coal for 1,000 $ and 100 t, or gas for 5,000 $ and 40 t."""
    fleet = {
        name: unit(
            power_output_minimum=100,
            quadratic_production=quadratic(0, price, 0),
            quadratic_emission=quadratic(0, rate, 0),
        )
        for name, price, rate in [("Coal", 10, 1), ("Gas", 50, 0.4)]
    }
    return case([100], **fleet) | {"emission_cap": cap}


@FACTORS
def test_the_referee_lets_the_same_breach_of_the_cap_pass_in_any_unit(tonne):
    coal = {"commitment": {"Coal": [1], "Gas": [0]}, "power": {"Coal": [100], "Gas": [0]}}
    verdicts = [ucbench.check(counted_in(coal_or_gas(cap), tonne), coal) for cap in (100, 99.9997, 99.998, 50)]
    assert [verdict.feasible for verdict in verdicts] == [True, True, False, False]
    assert verdicts[-1].violations[0].amount == pytest.approx(50 * tonne, rel=1e-9, abs=0)


@pytest.mark.parametrize("power", [1e-3, 1e6])
def test_and_in_any_unit_of_power(power):
    problems = [ucbench.load_case(counted_in(coal_or_gas(cap), 1e-6, power)) for cap in (99.9997, 99.998)]
    verdicts = [judge(problem, make_schedule(problem, [[1], [0]], [[100 * power], [0]])) for problem in problems]
    assert [verdict.feasible for verdict in verdicts] == [True, False]


@FACTORS
@pytest.mark.parametrize("solver", ["milp", "dive", "ga"])
def test_a_cap_just_below_the_cheap_units_emissions_rules_it_out(tonne, solver):
    result = solve_here(counted_in(coal_or_gas(99.99), tonne), solver, max_evals=60)
    assert [result.cost, result.emissions / tonne] == pytest.approx([5000, 40])
    assert solver != "milp" or result.lower_bound == pytest.approx(5000)


@FACTORS
def test_a_submitted_breach_of_the_cap_buys_nothing(tonne):
    leaning = ucbench.solver(supports=["emissions"])(lambda run: run.submit(BOTH, [[50.0003], [49.9997]]))
    result = solve_here(counted_in(CLEAN_AND_DIRTY | {"emission_cap": 63}, tonne), leaning)
    assert result.cost == pytest.approx(360, abs=1e-6)


@pytest.mark.parametrize("seed", [*range(9), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(9, 90))])
def test_in_any_three_units_milp_proves_the_optimum_of_brute_force(seed):
    data, rng = emission_case(seed, 3, 2, ["plain", "ramps"][seed % 2]), np.random.default_rng(seed)
    cap = round(max(ucbench.check(data, np.ones((3, 2))).emissions, 0) * rng.uniform(0.6, 0.95), 1)
    data |= [{"emission_price": 7}, {"emission_cap": cap}, {"emission_cap": cap, "emission_price": 0.5}][seed % 3]
    tonne, power, money = (10 ** rng.uniform([-9, -3, -5], [6, 5, 4])).tolist()
    optimum = oracle.optimum(data)
    try:
        result = solve_here(counted_in(data, tonne, power, money), "milp", max_evals=400)
    except ucbench.InfeasibleCase:
        assert optimum == np.inf
        return
    found = [np.inf] * 2 if result.cost is None else [result.cost / money, result.lower_bound / money]
    assert found == pytest.approx([optimum] * 2, abs=10 * oracle.ERROR, rel=2e-6)


@pytest.mark.parametrize(
    ("solver", "ramps"),
    [("ga", True), ("dive", False), ("pymoo-de", False), ("nsga2", False), ("nsga2", True), ("frontier", False)],
)
def test_a_solver_takes_the_same_course_in_units_far_apart(solver, ramps):
    problem = ucbench.generate(4, 4, seed=3, ramps=ramps, emissions=True)
    data, options = case_to_json(problem), {"max_evals": 30 if ramps else 130}
    if solver in ("nsga2", "frontier"):
        options["objectives"] = "cost,emissions"
    else:
        data["emission_cap"] = 0.93 * ucbench.check(problem, np.ones(problem.shape)).emissions
    ends = []
    for tonne in (2.0**-40, 2.0**20):
        result = solve_here(counted_in(data, tonne), solver, **options)
        points = result.front.points if result.front else np.array([[result.cost, result.emissions]])
        ends.append([result.evaluations, result.lower_bound or 0, *(points / (1, tonne)).ravel()])
    assert ends[0] == pytest.approx(ends[1], rel=1e-9)


def test_the_value_of_an_infeasible_point_does_not_depend_on_the_unit():
    values = []
    solver = ucbench.solver(lambda run: values.append(run.objective()(np.array([1.0, 0.0]))))
    for tonne in (2.0**-30, 2.0**10):
        solve_here(counted_in(coal_or_gas(70) | {"emission_price": 3}, tonne), solver, repair="none")
    assert values[0] == values[1] > 5000


@pytest.mark.parametrize("size", [1e-12, 1, 1e9])
def test_a_front_refutes_the_same_bounds_in_any_money(size):
    points = size * np.array([[100.0, 9], [130, 4]])  # at a price of 2, the better one comes to 118
    assert [are_refuted((FrontBound(size * value, 2),), points) for value in (118.00001, 118.01)] == [False, True]


@FACTORS
def test_only_a_small_breach_of_the_cap_is_put_down_to_rounding(tonne):
    hints = []
    for cap in (62.95, 58):
        problem = ucbench.load_case(counted_in(CLEAN_AND_DIRTY | {"emission_cap": cap}, tonne))
        schedule = make_schedule(problem, BOTH, [[50], [50]])
        hints.append(tolerance_for_rounding(problem, schedule, judge(problem, schedule)))
        assert hints[-1] is None or judge(problem, schedule, hints[-1]).feasible
    assert [hint is not None for hint in hints] == [True, False]


def test_the_bundled_cases_keep_their_tonnes():
    assert ucbench.load_case("kazarlis10-emissions").tonne_scale == 1
    assert ucbench.generate(8, 4, seed=1, emissions=True).tonne_scale == 1


@pytest.mark.parametrize("solver", ["milp", "dive", "ga"])
def test_a_cap_and_a_price_hold_in_each_scenario_with_a_store_in_grams_and_in_megatonnes(solver):
    """With the store, either unit serves both scenarios. Coal is cheaper, and just above the cap."""
    data = coal_or_gas(99.99) | {"emission_price": 2, "storage": {"S": store(level_end_minimum=0)}}
    data["scenarios"] = {"demand": [[90], [115]]}
    for tonne in (1e-6, 1e6):
        result = solve_here(counted_in(data, tonne), solver, max_evals=30)
        assert [result.cost, result.emissions / tonne] == pytest.approx([5080, 40])
