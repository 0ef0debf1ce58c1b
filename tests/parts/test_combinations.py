"""Any subset of the parts, with or without ramps and scenarios, against the oracle and brute force."""

import json
from collections import Counter

import numpy as np
import pytest

import ucbench
from tests import oracle
from tests.support import PARTS, combined_case, solve_here
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.case_json import case_to_json

SLOW = pytest.mark.slow
ERROR = 0.5  # $: the oracle's tangents undercut emissions too, and under a cap those have a high price


def drawn(seed, units, periods):
    parts = [
        part for part, chance in zip(PARTS, np.random.default_rng(seed).random(len(PARTS)), strict=True) if chance < 0.5
    ]
    data = combined_case(seed, parts, units, periods)
    for member in list(data["thermal_generators"].values())[1:]:  # the oracle's tangents are slow
        for curve in ("quadratic_production", "quadratic_emission"):
            member.get(curve, {})["quadratic"] = 0
    return parts, data


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 500), marks=SLOW)], ids=str)
def test_every_commitment_gets_the_oracles_cost_and_no_repair_spoils_it(seeds):
    seen = Counter()
    for seed in seeds:
        (parts, data), rng = drawn(seed, 4, 5), np.random.default_rng(seed)
        problem = ucbench.load_case(data)
        evaluator, flips = Evaluator(problem), rng.random((3, 4, 5)) < np.array([0.3, 0.6, 0.9])[:, None, None]
        batch = np.concatenate([flips[2:], evaluator.evaluate(flips, True, trim=False).commitments])
        plain, mended, trimmed = (evaluator.evaluate(batch, *level) for level in [(False,), (True, False), (True,)])
        for k, on in enumerate(batch):
            exact, where = oracle.commitment_cost(data, on.astype(int).tolist()), (seed, k, parts)
            verdict = ucbench.check(problem, on, tolerance=1e-6)
            assert verdict.feasible == (plain.violations[k] == 0) == (exact < np.inf), where
            seen.update((part, verdict.feasible) for part in parts)
            if not verdict.feasible:
                continue
            assert verdict.cost == pytest.approx(exact, rel=1e-5, abs=ERROR), where
            assert plain.costs[k] >= verdict.cost - 1e-3 - 1e-7 * abs(verdict.cost), where  # the LP's own gap
            assert "ramps" in parts or plain.costs[k] == pytest.approx(verdict.cost, rel=1e-7, abs=1e-3), where
            assert (mended.commitments[k] == on).all(), where
            assert mended.violations[k] == trimmed.violations[k] == 0, where
            assert (trimmed.commitments[k] == on).all() or trimmed.costs[k] <= verdict.cost + 1e-3, where
    assert min(seen[part, feasible] for part in PARTS for feasible in (True, False)) >= 3


@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(150, 1500), marks=SLOW)], ids=str)
def test_the_quick_bound_is_never_above_the_exact_cost_and_the_referee_accepts_each_quick_schedule(seeds):
    held = 0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        parts = [part for part in PARTS[:-2] if rng.random() < 0.6]
        problem = ucbench.load_case(combined_case(seed, parts, int(rng.integers(2, 8)), int(rng.integers(2, 10))))
        if not problem.priced.dispatch_parts:
            continue
        evaluator = Evaluator(problem)
        for cost, violation, on in zip(*evaluator.evaluate(rng.random((2, *problem.shape)) < 0.7, True), strict=True):
            verdict = ucbench.check(problem, evaluator.schedule(on), tolerance=1e-6)
            assert verdict.feasible == (violation == 0), (seed, parts)
            if verdict.feasible:
                # Under a cap two rough dispatches are mixed, and the mix may be spared an overload that it paid for.
                may_be_spared = {"ramps", "cap", "network"} <= set(parts) and problem.network.is_soft
                is_the_same = verdict.cost == pytest.approx(cost, rel=1e-8, abs=1e-4)
                assert is_the_same or (may_be_spared and verdict.cost < cost), (seed, parts)
                [bound] = evaluator._scorer.bounds(on[None], np.zeros(1)) * problem.priced.scale.money
                assert bound <= ucbench.check(problem, on).cost + 1e-3, (seed, parts)
                held += 1
    assert held > len(seeds) / 2


@pytest.mark.parametrize("seeds", [range(7), pytest.param(range(7, 150), marks=SLOW)], ids=str)
def test_milp_proves_the_optimum_of_brute_force_and_dive_bounds_it(seeds):
    solved = 0
    for seed in seeds:
        parts, data = drawn(seed, 3, 3)
        optimum = oracle.optimum(data)
        try:
            exact = solve_here(data, "milp")
            dived = solve_here(data, "dive", max_evals=400 if optimum < np.inf else 10)  # or it flips coins in vain
        except ucbench.InfeasibleCase:
            assert optimum == np.inf, seed
            continue
        assert (exact.cost is None) == (dived.cost is None) == (optimum == np.inf), (seed, parts)
        if optimum < np.inf:
            solved += 1
            assert [exact.cost, exact.lower_bound] == pytest.approx([optimum] * 2, rel=1e-5, abs=ERROR), (seed, parts)
            assert dived.lower_bound <= optimum + ERROR and dived.cost >= optimum - 1e-5, (seed, parts)
    assert solved > len(seeds) / 3


def test_a_scenario_is_an_ordinary_case():
    data = combined_case(1, PARTS)
    problem = ucbench.load_case(data)
    for k, expected in enumerate(oracle.scenario_cases(data)):
        assert problem.in_scenario(k).digest == ucbench.load_case(expected).digest
    assert ucbench.load_case(case_to_json(problem)).digest == problem.digest
    assert case_to_json(problem)["format"] == 3
    for wrong in (-1, 3, 0.0, [], "0"):
        with pytest.raises(ucbench.InputError, match="are numbered 0 to"):
            problem.in_scenario(wrong)
    with pytest.raises(ucbench.InputError, match="has no scenarios"):
        problem.in_scenario(0).in_scenario(0)


@pytest.mark.parametrize(
    "parts", [PARTS, ("lost_load", "surplus", "price", "wind scenarios")], ids=["all", "separable"]
)
def test_test_scenarios_alone_cost_what_the_same_scenarios_do(parts):
    data = combined_case(4, parts) | {"lost_load_cost": 1000}
    planned = solve_here(data, "ga", max_evals=60)
    tested = ucbench.check(data | {"scenarios": None, "test_scenarios": data["scenarios"]}, planned.schedule.commitment)
    assert tested.test_cost == pytest.approx(planned.cost)
    assert planned.cost == pytest.approx(oracle.commitment_cost(data, planned.schedule.commitment.tolist()), abs=ERROR)


@pytest.mark.parametrize("line", [0, 1, pytest.param(2, marks=SLOW), pytest.param(3, marks=SLOW)])
def test_the_reference_optima_with_scenarios(shared, line):
    example = json.loads((shared / "cases/examples.jsonl").read_text().splitlines()[line])
    result = solve_here(example["case"], "milp")
    assert [result.cost, result.lower_bound] == pytest.approx([example["optimum"]] * 2, rel=1e-6)


def test_under_a_cap_the_scenarios_share_one_search_for_the_usual_weight():
    scorer = Evaluator(ucbench.load_case(combined_case(3, ("ramps", "cap", "lost_load", "demand scenarios"))))._scorer
    scorer._design._usual_weight = 0.123  # no search of a scenario's own would end on this
    assert {scorer._scorer_in(k)._usual_weight for k in range(2)} == {0.123}
