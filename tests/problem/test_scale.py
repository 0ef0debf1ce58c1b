"""A case in other units of power or money has the same schedules, and costs and bounds in those units."""

import copy

import numpy as np
import pytest

import ucbench
from tests.oracle import ERROR, small_case, small_corner_case
from tests.support import case, fig1_commitment, quadratic, solve_here, unit
from ucbench.evaluation.checking import judge
from ucbench.evaluation.claims import tolerance_for_rounding
from ucbench.formats.case_json import case_to_json
from ucbench.loading.names import case_names
from ucbench.problem.schedule import make_schedule
from ucbench.records.book import Origin, Record

PROVERS = ["milp", "dive", "anneal", "lr", "lrga"]
POWERS = ["power_output_minimum", "power_output_maximum", "power_output_t0"]
POWERS += [f"ramp_{kind}_limit" for kind in ("up", "down", "startup", "shutdown")]


def rescaled(data, power, money):
    """Straight on the JSON, so that it shares nothing with `Problem.standardised`."""
    data = copy.deepcopy(data)
    for series in ("demand", "reserves"):
        data[series] = [power * mw for mw in data[series]]
    for plant in data.get("renewable_generators", {}).values():
        plant.update({key: [power * mw for mw in plant[key]] for key in POWERS[:2]})
    for member in {id(member): member for member in data["thermal_generators"].values()}.values():
        member.update({key: power * member[key] for key in POWERS if key in member})
        member["shutdown_cost"] = money * member.get("shutdown_cost", 0)
        for entry in member["startup"] + member.get("piecewise_production", []):
            entry["cost"] *= money
        for point in member.get("piecewise_production", []):
            point["mw"] *= power
        if terms := member.get("quadratic_production"):
            terms.update({key: money * terms[key] / power**k for k, key in enumerate(quadratic(0, 0, 0))})
    return data


def factors(seed):
    """The corners first, and then anywhere between them, since the scale steps somewhere."""
    corners = [(1e6, 1), (1, 1e-6), (1e-6, 1), (1, 1e6), (1e6, 1e-6), (1e-6, 1e6), (1e6, 1e6), (1e-6, 1e-6)]
    return (
        corners[seed] if seed < len(corners) else tuple((10 ** np.random.default_rng(seed).uniform(-6, 6, 2)).tolist())
    )


def require_the_same_answers(data, optimum, power, money):
    try:
        problem = ucbench.load_case(rescaled(data, power, money))
    except ucbench.InputError as error:
        assert "less than 1000000000000000" in str(error)  # the format's limit, on a quadratic term of 1e18
        return
    for solver in PROVERS:
        try:
            result = solve_here(problem, solver, max_evals=None if solver == "milp" else 200)
        except ucbench.InfeasibleCase:
            assert optimum == np.inf
            return
        assert result.refuted_bound is None
        assert optimum == np.inf or result.lower_bound / money <= optimum + ERROR
        assert result.cost is None or result.cost / money >= optimum - 1e-4
        if solver == "milp" and optimum < np.inf:
            assert [result.cost / money, result.lower_bound / money] == pytest.approx([optimum] * 2, abs=ERROR)
            exact = ucbench.check(problem, ucbench.dispatch(problem, result.schedule.commitment))
            assert (exact.feasible, exact.cost) == (True, pytest.approx(result.cost, rel=1e-7, abs=1e-6 * money))
        if result.cost is not None:
            assert ucbench.check(problem, result.schedule).feasible


@pytest.mark.parametrize("seed", range(25))
def test_rescaling_a_case_rescales_every_cost_and_bound(seed):
    require_the_same_answers(*small_case(seed, ramps=seed % 3 > 0), *factors(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25, 145))
def test_rescaling_cases_in_the_corners_of_the_model(seed):
    require_the_same_answers(*small_corner_case(seed // 2), *factors(seed))


@pytest.mark.parametrize("solver", [*PROVERS, "ga", "hpso", "dp", "priority-list", "pymoo-cmaes"])
def test_every_solver_takes_the_same_course_in_units_far_apart(solver):
    data = case_to_json(ucbench.generate(6, 8, seed=3, ramps=True, renewables=True))
    ends = []
    for power, money in [(2.0**20, 2.0**-20), (2.0**-20, 2.0**-10)]:
        result = solve_here(rescaled(data, power, money), solver, max_evals=60)
        ends.append([result.evaluations, result.cost / money, (result.lower_bound or 0) / money])
        assert result.track == ("commitments" if solver == "ga" else "prices" if solver == "pymoo-cmaes" else "open")
    assert ends[0] == pytest.approx(ends[1], rel=1e-9)


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1e3, 1e-6), (1e-6, 1e-3)])
def test_the_evaluator_and_the_relaxation_answer_in_the_cases_own_units(power, money):
    usual = ucbench.load_case("kazarlis10")
    other = ucbench.load_case(rescaled(case_to_json(usual), power, money))
    result = solve_here(other, ucbench.solver(lambda run: run.evaluate(fig1_commitment())))
    assert result.cost == result.trace[-1][2] == pytest.approx(563_937.69 * money, rel=1e-8)

    prices, paid = np.array([usual.merit_price + 0.123, np.full(24, 2.0)]), np.full(usual.shape, 7.0)
    ours, theirs = ucbench.Relaxation(usual), ucbench.Relaxation(other)
    expected = ours.respond(prices, for_running=paid)
    response = theirs.respond(prices * money / power, for_running=paid * money)
    for part, factor in {"losses": money, "power": power, "reserve": power, "bound": money}.items():
        assert getattr(response, part) / factor == pytest.approx(getattr(expected, part), abs=1e-6)
    assert theirs.regrets(prices * money / power) / money == pytest.approx(ours.regrets(prices), abs=1e-6)


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1, 1e-6), (1e-3, 1e-3), (1, 2e-3)])
def test_a_small_difference_in_price_decides_in_any_units(power, money):
    free = {"power_output_minimum": 0, "ramp_up_limit": 90, "power_output_t0": 50}
    fleet = {name: unit(**free, quadratic_production=quadratic(0, 20 + k / 1000, 0)) for k, name in enumerate("CBA")}
    problem = ucbench.load_case(rescaled(case([120, 150], **dict(sorted(fleet.items()))), power, money))
    optimum = pytest.approx((200 * 20 + 70 * 20.001) * money, rel=1e-9)
    result = solve_here(problem, "milp")
    assert result.cost == ucbench.check(problem, ucbench.dispatch(problem, np.ones((3, 2)))).cost == optimum
    assert result.lower_bound == pytest.approx(result.cost, rel=1e-7)


def test_a_given_tolerance_is_in_the_cases_own_unit():
    watts = rescaled(case([50]), 1e6, 1)
    schedule = {"commitment": {"A": [1]}, "power": {"A": [50e6 - 0.01]}}
    assert [ucbench.check(watts, schedule, tolerance=given).feasible for given in (0.001, 0.02)] == [False, True]


@pytest.mark.parametrize("power", [1e-6, 1e-3, 1, 1e6])
def test_check_gives_the_same_verdict_in_any_unit_of_power(power):
    data = rescaled(case([50]), power, 1)
    schedules = [{"commitment": {"A": [1]}, "power": {"A": [mw * power]}} for mw in (49.9998, 49.998)]
    assert [ucbench.check(data, schedule).feasible for schedule in schedules] == [True, False]


def test_in_a_contest_the_tolerance_is_never_the_whole_demand():
    tiny = rescaled(case([50]), 1e-6, 1)
    verdicts = []
    result = solve_here(tiny, ucbench.solver(lambda run: verdicts.append(run.submit([[0]], [[0]]).feasible)))
    assert (result.status, verdicts) == ("infeasible", [False])


def test_costs_in_millions_are_told_apart_and_can_be_read():
    problem = rescaled(case_to_json(ucbench.load_case("kazarlis10")), 1, 1e-9)
    comparison = ucbench.compare(problem, ["milp", "no-search"], jobs=1)
    assert comparison.summary.hits.tolist() == [1, 0]
    assert all(f" {cost} " in repr(comparison) for cost in ("0.00056394", "0.00056561"))
    assert "milp, at the proved optimum, and ahead of no-search" in " ".join(repr(comparison).split())


def test_cases_in_megawatts_and_dollars_are_left_as_they_are():
    names = [name for name in case_names() if not name.startswith("pglib/") or name.endswith("09-01_reserves_3")]
    assert {ucbench.load_case(name).scale for name in names} == {(1, 1)}


@pytest.mark.parametrize("hair", [5e-7, 2e-8])
@pytest.mark.parametrize("power", [1, 1e6])
def test_a_hair_past_a_ramp_limit_wins_nothing(hair, power):
    cheap, dear = quadratic(0, 10, 0), {"power_output_minimum": 50, "quadratic_production": quadratic(0, 100, 0)}
    off = {"unit_on_t0": 0, "power_output_minimum": 50, "quadratic_production": quadratic(0, 1, 0)}
    ways = [
        (unit(**dear, power_output_t0=50 + hair, ramp_shutdown_limit=50), [0, 0]),
        (unit(**dear, power_output_t0=60 + hair, ramp_down_limit=10), [0, 0]),
        (unit(**dear, power_output_t0=70 + hair, ramp_down_limit=10), [1, 0]),
        (unit(**dear, ramp_shutdown_limit=50 - hair), [1, 0]),
        (unit(**off, ramp_startup_limit=50 - hair), [1, 1]),
    ]
    large = unit(power_output_minimum=0, power_output_maximum=1500, quadratic_production=cheap)
    for stuck, row in ways:
        data = rescaled(case([1400, 1400], A=stuck, B=large), power, 1)
        result = solve_here(data, ucbench.solver(lambda run, row=row: run.submit([row, [1, 1]])))
        assert (result.status, "of unit A" in result.note) == ("infeasible", True)


def test_a_records_gap_is_positive_where_costs_are_negative():
    origin = Origin(solver="milp", version="", effort="")
    told = {"name": "", "fingerprint": "", "units": 1, "periods": 1, "found_by": origin, "proved_by": origin}
    assert Record(cost=-99, lower_bound=-100, **told).gap == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("watts", 23_295.60), ("kw-mdollars", 0.01047), ("ramps-watts-kdollars", 13.035), ("tiny-costs", -0.0002945)],
)
def test_the_reference_cases(shared, name, optimum):
    result = solve_here(shared / f"faults/numbers/{name}.json", "milp")
    assert [result.cost, result.lower_bound] == pytest.approx([optimum] * 2, rel=1e-6)


@pytest.mark.parametrize("power", [1e-9, 1e-3, 1, 1e6])
def test_the_referees_own_tolerance_and_its_hint_follow_the_unit_of_power(power):
    problem = ucbench.load_case(rescaled(case([50.04]), power, 1))
    schedules = [make_schedule(problem, [[1]], [[mw * power]]) for mw in (50.0398, 50.0, 48.0)]
    verdicts = [judge(problem, schedule) for schedule in schedules]
    assert [verdict.feasible for verdict in verdicts] == [True, False, False]
    hints = [tolerance_for_rounding(problem, *pair) for pair in zip(schedules, verdicts, strict=True)]
    assert hints == [None, pytest.approx(0.1 * power, rel=1e-9, abs=0), None]


@pytest.mark.parametrize("money", [1e-12, 1, 1e9])
def test_where_the_units_cost_nothing_the_prices_of_the_parts_set_the_scale(money):
    free = {"quadratic_production": quadratic(0, 0, 0)}
    short = case([150, 120], A=unit(**free), B=unit(unit_on_t0=0, ramp_up_limit=20, **free))  # by 20 MW, at first
    result = solve_here(short | {"lost_load_cost": 100 * money}, "milp")
    assert [result.cost / money, result.lower_bound / money] == pytest.approx([2000] * 2)

    @ucbench.solver(supports=["emissions"])
    def boasting(run):
        run.submit([[1]])
        run.report_bound(51 * money)

    taxed = case([50], A=unit(quadratic_emission=quadratic(0, 1, 0), **free)) | {"emission_price": money}
    assert solve_here(taxed, boasting).refuted_bound == 51 * money


@pytest.mark.parametrize("power", [1e-9, 1, 1e6])
def test_a_table_of_outputs_tells_running_from_noise_in_any_unit_of_power(power, tmp_path):
    data = rescaled(case([50, 50], A=unit(), B=unit()), power, 1)
    (tmp_path / "plan.csv").write_text(f"hour,A,B\n1,{50 * power},{1e-8 * power}\n2,{50 * power},0")
    assert ucbench.check(data, tmp_path / "plan.csv").feasible
