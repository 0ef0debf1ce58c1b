"""Every part goes through every path, and solvers answer only for the parts that they declare."""

import json
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import ucbench
from tests.support import KAZARLIS, built_in_solvers, case, combined_case, quadratic, solve_here, store, unit
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.case_json import case_to_json
from ucbench.linear.builder import LpBuilder
from ucbench.linear.description import DESCRIPTIONS
from ucbench.loading.schedules import load_schedule
from ucbench.plugin.external.data import named_arrays
from ucbench.plugin.facts import Facts
from ucbench.problem.parts import PARTS
from ucbench.problem.parts.scenarios import ScenarioSet
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided
from ucbench.records.book import find_record
from ucbench.records.fingerprint import fingerprint
from ucbench.referee.outputs import RULES_OF_PARTS
from ucbench.report.figures.schedule import schedule as schedule_figure
from ucbench.report.styles import Style

KAZARLIS10 = case_to_json(ucbench.load_case("kazarlis10"))
# A new part needs an example here.
EXAMPLES = {
    "period_hours": {"period_hours": 0.25},
    "storage": {"storage": {"A": store(charge_efficiency=0.9), "=B": store(level_minimum=5, level_end_minimum=7)}},
    "lost_load": {"lost_load_cost": [1000 + hour for hour in range(24)]},
    "surplus": {"surplus_cost": 3},
    "network": {
        "thermal_generators": {
            name: one | {"bus": "NS"[k > 2]} for k, (name, one) in enumerate(KAZARLIS10["thermal_generators"].items())
        },
        "buses": {bus: {"demand": [mw / 2 for mw in KAZARLIS10["demand"]]} for bus in "NS"},
        "lines": {
            "a": {"from": "N", "to": "S", "reactance": 0.1, "limit": 300, "emergency_limit": 600},
            "=b": {"from": "S", "to": "N", "reactance": 0.2},
        },
        "contingencies": ["=b"],
        "overload_cost": 700,
    },
    "emissions": {
        "thermal_generators": {
            name: one | {"quadratic_emission": quadratic(9, -0.1 * k, 0.01), "startup_emission": k}
            for k, (name, one) in enumerate(KAZARLIS10["thermal_generators"].items())
        }
        | {"=G": unit(piecewise_emission=[{"mw": 10, "cost": 5}, {"mw": 50, "cost": 1}, {"mw": 100, "cost": 9}])},
        "emission_price": 3,
        "emission_cap": 1e5,
    },
    "scenarios": {"scenarios": {"demand": [KAZARLIS10["demand"], [700] * 24], "weights": [1, 2]}},
    "test_scenarios": {"test_scenarios": {"demand": [[900] * 24], "weights": [2]}},
}
EACH_PART = pytest.mark.parametrize("kind", PARTS, ids=lambda kind: kind.name)


def with_part(kind):
    return ucbench.load_case(KAZARLIS10 | EXAMPLES[kind.name])


def variations(problem):
    """The problem with each array of its part changed in turn."""
    [part] = problem.parts
    for name, array in part.arrays.items():
        changed = array * 0.5 + 0.001 if array.dtype == float else 1 - array
        if array.size:
            field = name.removeprefix(f"{part.prefix}_") if isinstance(part, ScenarioSet) else name
            yield name, replace(problem, parts=(replace(part, **{field: changed if array.ndim else float(changed)}),))


@EACH_PART
def test_every_field_of_a_part_is_in_the_digest_the_fingerprint_the_file_and_the_programs_data(kind):
    plain, problem = ucbench.load_case("kazarlis10"), with_part(kind)
    assert kind.name in problem.features - plain.features
    assert find_record(plain) and not find_record(problem)
    assert problem.parts[0].arrays
    for name, other in variations(problem):
        assert len({plain.digest, problem.digest, other.digest}) == 3, name
        assert len({fingerprint(one).digest for one in (plain, problem, other)}) == 3, name
        assert case_to_json(other) != case_to_json(problem), name
        assert name not in named_arrays(plain)
        assert np.array_equal(named_arrays(other)[name], other.parts[0].content[name])


@EACH_PART
@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_part_survives_saving_pickling_and_a_written_recipe(kind, suffix, tmp_path):
    problem, file = with_part(kind), tmp_path / f"case{suffix}"
    if suffix == ".xlsx" and issubclass(kind, ScenarioSet):
        with pytest.raises(ucbench.InputError, match=f"a workbook holds no {kind.name.replace('_', ' ')}"):
            ucbench.save_case(problem, file)
        return
    ucbench.save_case(problem, file)
    assert ucbench.load_case(file).digest == pickle.loads(pickle.dumps(problem)).digest == problem.digest
    if suffix == ".xlsx":
        ucbench.convert(file, write_recipe=tmp_path / "recipe.toml")
        assert "format = 2" in (tmp_path / "recipe.toml").read_text()
        assert ucbench.load_case(tmp_path / "recipe.toml").digest == problem.digest
    else:
        assert json.loads(file.read_text())["format"] == 2


@EACH_PART
def test_a_part_cannot_be_written_to(kind):
    [part] = pickle.loads(pickle.dumps(with_part(kind))).parts
    assert not any(value.flags.writeable for value in part.content.values() if isinstance(value, np.ndarray))


@EACH_PART
def test_a_part_that_changes_the_dispatch_has_rules_rows_and_a_place_in_the_schedule(kind):
    [part] = with_part(kind).parts
    has_rules = part.changes_dispatch and not issubclass(kind, ScenarioSet)  # those repeat the whole dispatch
    assert (kind.name in RULES_OF_PARTS) == has_rules
    assert (kind.name in DESCRIPTIONS) == (has_rules and kind.name != "emissions")  # those go into the units' costs
    assert {series.key for series in with_part(kind).series} <= {field.name for field in fields(ucbench.Schedule)}


@EACH_PART
@pytest.mark.parametrize("with_scenarios", [False, True])
def test_the_evaluator_gives_a_part_the_cost_of_its_exact_dispatch(kind, with_scenarios):
    scenarios = {"scenarios": {"demand": [KAZARLIS10["demand"]]}} if with_scenarios else {}
    problem = ucbench.load_case(KAZARLIS10 | EXAMPLES[kind.name] | scenarios)
    [cost], [violation], [on] = Evaluator(problem).evaluate(np.zeros((1, *problem.shape), bool), True)
    assert (violation, cost) == (0, pytest.approx(ucbench.check(problem, on).cost, rel=1e-8))
    if with_scenarios:
        assert cost == pytest.approx(ucbench.check(problem.in_scenario(0), on).cost, rel=1e-8)


@EACH_PART
def test_a_part_goes_through_the_commands_and_the_figure_of_a_schedule(kind, cli, tmp_path):
    ucbench.save_case(problem := with_part(kind), tmp_path / "case.json")
    assert cli("solve", "case.json", "--solver", "no-search", "--out", "schedule.json").returncode == 0
    assert "Feasible" in cli("check", "case.json", "schedule.json").stdout
    shown = load_schedule(problem, tmp_path / "schedule.json")
    assert schedule_figure(problem, shown, shown.commitment, Style("mine", "#000000", "o", "-")).axes


@pytest.mark.parametrize(
    "others", [(), ("ramps",), ("storage",), ("network",), ("ramps", "storage", "network")], ids=str
)
def test_every_dispatch_keeps_a_columns_minimum(others, monkeypatch):
    """No part has one yet, so here a twentieth of the demand must be shed, and as much more must be wasted."""
    add_columns = LpBuilder.add_columns

    def with_a_minimum(builder, high, low=0.0, cost=0.0, deferred=False):
        if np.all(np.equal(cost, 0)) or (builder.problem.network and len(high) != len(builder.problem.network.buses)):
            return add_columns(builder, high, low, cost, deferred)
        return add_columns(builder, high, np.minimum(high, builder.problem.demand) / 20, cost)

    monkeypatch.setattr(LpBuilder, "add_columns", with_a_minimum)
    feasible = 0
    for seed in range(12):
        data = combined_case(seed, ("lost_load", "surplus", *others)) | {"lost_load_cost": 40, "surplus_cost": 2}
        problem = ucbench.load_case(data | {"overload_cost": None})
        evaluator = Evaluator(problem)
        for cost, violation, on in zip(*evaluator.evaluate(np.ones((1, *problem.shape), bool), True), strict=True):
            exact = ucbench.check(problem, evaluator.optimal_schedule(on))
            assert exact.feasible == (violation == 0), seed
            if exact.feasible:
                feasible += 1
                assert evaluator.schedule(on).unserved.sum() >= problem.demand.sum() / 20 - 1e-6, seed
                assert ucbench.check(problem, evaluator.schedule(on)).cost == pytest.approx(cost), seed
                assert "ramps" in others or cost == pytest.approx(exact.cost), seed
                [bound] = evaluator._scorer.bounds(on[None], np.zeros(1))
                assert bound <= exact.cost + 1e-4, seed
    assert feasible >= 5


def test_an_absent_part_leaves_no_trace():
    idle = ucbench.load_case(KAZARLIS10 | {"period_hours": 1, "storage": {}, "lost_load_cost": None})
    assert (idle.parts, idle.digest) == ((), ucbench.load_case("kazarlis10").digest)
    assert find_record(idle).cost == pytest.approx(KAZARLIS["kazarlis10"])
    assert case_to_json(idle)["format"] == 1


def test_a_result_has_every_fact_that_is_stored():
    assert {field.name for field in fields(Facts)} <= {field.name for field in fields(ucbench.Result)}


# 250 $ with the store, which is filled by A and empties in the peak; 815 $ without it.
PEAK = case(
    [10, 110],
    A=unit(quadratic_production=quadratic(5, 2, 0)),
    B=unit(unit_on_t0=0, quadratic_production=quadratic(85, 50, 0)),
) | {"storage": {"S": store(level_t0=0)}}
WITH_STORE, WITHOUT = 250, 815
ONLY_A = [[1, 1], [0, 0]]


def test_the_example_is_worked_out_rightly():
    assert solve_here(PEAK, "milp").cost == pytest.approx(WITH_STORE)
    assert solve_here(PEAK | {"storage": {}}, "milp").cost == pytest.approx(WITHOUT)


@pytest.mark.parametrize(("power", "money"), [(1e6, 1), (1e-3, 1e-6), (1, 1e6)])
@pytest.mark.parametrize("solver", ["dive", "milp", "ga"])
def test_parts_count_in_the_cases_own_units(power, money, solver):
    data = PEAK | {"demand": [10, 125], "lost_load_cost": 40, "surplus_cost": 1, "period_hours": 0.5}
    result = solve_here(divided(ucbench.load_case(data), Scale(1 / power, 1 / money)), solver, max_evals=300)
    assert result.cost == pytest.approx((10 + 2 * 130 + 5 * 40 * 0.5) * money)
    assert result.lower_bound == (None if solver == "ga" else pytest.approx(result.cost, rel=1e-5))


def claiming(bound, **options):
    @ucbench.solver(deterministic=True, **options)
    def claims(run):
        run.submit(ONLY_A)
        run.report_bound(bound)

    return claims


def test_a_bound_counts_only_for_the_parts_that_its_solver_declares():
    undeclared = solve_here(PEAK, claiming(200))
    assert (undeclared.status, undeclared.cost, undeclared.lower_bound) == ("ok", pytest.approx(WITH_STORE), None)
    assert "bound does not count, since it does not declare that it supports storage" in undeclared.note
    assert solve_here(PEAK, claiming(200, supports="storage")).lower_bound == 200
    partly = solve_here(PEAK | {"lost_load_cost": 99}, claiming(200, supports=["storage"]))
    assert (partly.lower_bound, partly.refuted_bound) == (None, None)
    assert partly.note.endswith("supports lost_load")


def test_the_length_of_a_period_needs_no_declaring():
    assert solve_here(case([50, 50], A=unit(), B=unit()) | {"period_hours": 0.5}, claiming(200)).lower_bound == 200


def test_outputs_of_its_own_need_the_declaration_and_a_whole_schedule_does_not():
    def outputs(run):
        run.submit([[1, 1], [0, 1]], [[10, 100], [0, 10]])

    def whole(run):
        run.submit(ucbench.dispatch(run.problem, ONLY_A))

    refused = solve_here(PEAK, ucbench.solver(outputs))
    assert (refused.status, refused.cost) == ("unsupported", None)
    assert "does not declare that it supports storage" in refused.note
    assert solve_here(PEAK, ucbench.solver(supports=["storage"])(outputs)).cost == pytest.approx(WITHOUT)
    result = solve_here(PEAK, ucbench.solver(whole))
    assert (result.cost, result.uncounted) == (pytest.approx(WITH_STORE), 0)


def test_a_solver_may_refuse_a_part_and_must_name_a_real_one():
    refusing = solve_here(PEAK, claiming(0, unsupported=["storage"]))
    assert (refusing.status, refusing.note) == ("unsupported", "cannot handle storage")
    with pytest.raises(ValueError, match=r"Unknown model part 'stroage'\. Did you mean 'storage'"):
        ucbench.solver(supports=["stroage"])
    with pytest.raises(ValueError, match="in both"):
        ucbench.solver(supports=["storage"], unsupported=["storage"])


def test_a_breach_within_the_tolerance_buys_nothing():
    @ucbench.solver(supports=["storage"])
    def leaning(run):
        charge, discharge = np.array([[9.9991, 0]]), np.array([[0, 10.0]])
        power = np.array([[19.9991, 100], [0, 0]])
        run.submit(ucbench.Schedule(np.array(ONLY_A), power, np.zeros((0, 2)), charge, discharge))

    assert solve_here(PEAK, leaning).cost == pytest.approx(WITH_STORE, abs=1e-6)


ON_ONE_BUS = {"renewables": True, "storage": 2, "lost_load_cost": 300, "surplus_cost": 0, "period_hours": 2}
WITH_ALL_PARTS = pytest.mark.parametrize(
    "problem",
    [ucbench.generate(6, 8, 1, **ON_ONE_BUS), ucbench.generate(6, 8, 1, ramps=True, buses=5, **ON_ONE_BUS)],
    ids=["one bus", "network"],
)


@WITH_ALL_PARTS
@pytest.mark.parametrize("name", built_in_solvers())
def test_every_built_in_solver_takes_all_parts_or_says_why_not(problem, name):
    result = solve_here(problem, name, max_evals=120)
    if name == "hpso":
        assert (result.status, "shared_repair=true" in result.note) == ("unsupported", True)
        result = solve_here(problem, name, max_evals=120, settings={"shared_repair": True})
    assert result.status == "ok"
    assert ucbench.check(problem, result.schedule, tolerance=1e-6).cost == pytest.approx(result.cost)
    assert result.trace[-1][2] == result.cost


@WITH_ALL_PARTS
@pytest.mark.parametrize("encoding", ["keys", "sigmoid", "cycles", "prices"])
def test_every_encoding_takes_all_parts_and_keeps_its_track(problem, encoding):
    result = solve_here(problem, "random", max_evals=60, settings={"encoding": encoding})
    assert (result.status, result.track) == ("ok", encoding)
