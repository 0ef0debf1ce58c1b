"""`run.objective` and its encodings, against the referee."""

import copy
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import differential_evolution

import ucbench
from tests.support import KAZARLIS, case, corner_case, fig1_commitment, quadratic, solve_here, unit
from ucbench.encodings.cells import Sigmoid
from ucbench.encodings.cycles import Cycles
from ucbench.encodings.decoder import ENCODINGS


def using(encoding, work, problem="kazarlis10", **options):
    """What `work(objective, run)` returns, and the run's result."""
    returned = []
    solver = ucbench.solver(lambda run: returned.append(work(run.objective(encoding), run)))
    result = solve_here(problem, solver, **options)
    return returned[0] if returned else None, result


def points(f, rng, count):
    return rng.uniform(f.lower, f.upper, (count, f.dimension))


def test_keys_above_the_middle_are_on():
    optimum = np.where(fig1_commitment(), 0.5001, 0.5).ravel()
    (one, several), result = using("keys", lambda f, _: (f(optimum), f([optimum, optimum])), repair="none")
    assert type(one) is float
    assert [one, *several] == pytest.approx([KAZARLIS["kazarlis10"]] * 3, abs=0.005)
    assert (result.evaluations, result.encoding, result.repair, result.trace[0][1]) == (3, "keys", "none", 1)


def test_cycles_begin_with_the_initial_state_and_alternate():
    problem = ucbench.load_case(case([50] * 8, A=unit(), B=unit(unit_on_t0=0)))
    lengths = np.array([[2.4, 1, -5, 1.5, 1, 0, 0.5, 99, 1, 1]])
    assert Cycles(problem).decode(lengths).astype(int).tolist() == [[[1, 1, 0, 0, 0, 1, 0, 0], [1] + [0] * 7]]


def test_cycles_can_spell_the_optimum():
    problem, lengths = ucbench.load_case("kazarlis10"), np.zeros((10, 5))
    for row, on, initially in zip(lengths, fig1_commitment(), problem.initially_on, strict=True):
        spells = np.diff([0, *np.flatnonzero(np.diff([initially, *on])), 24])
        row[: len(spells)] = spells
    assert using("cycles", lambda f, _: f(lengths.ravel()), repair="none")[0] == pytest.approx(563_937.69, abs=0.005)


def test_sigmoid_is_on_with_the_logistic_chance():
    decoder = Sigmoid(ucbench.load_case(case([50] * 5)), np.random.default_rng(0))
    shares = decoder.decode(np.tile([-np.inf, -1, 0, 2, 50.0], (200_000, 1))).mean(axis=0)[0]
    assert shares == pytest.approx(1 / (1 + np.exp([6, 1, 0, -2, -6])), abs=0.002)


def test_prices_run_the_units_that_earn_their_cost():
    fleet = {name: unit(quadratic_production=quadratic(0, price, 0)) for name, price in (("A", 10), ("B", 15))}
    data = case([50, 50], **fleet)  # the merit order's price is 10, so the range is from 0 to 20

    def work(f, _):
        return f.dimension, [f([first, 0.8, 0, 0]) for first in (0.8, 1)], f([0.2, 0.8, 0, 0])

    (dimension, values, with_none), _ = using("prices", work, data, repair="none")
    assert (dimension, values) == (4, pytest.approx([1000, 1000 + 10 * 5]))
    assert with_none > 2 * 100 * (10 + 15)


def test_prices_do_not_grow_with_the_units():
    assert {using("prices", lambda f, _: f.dimension, f"kazarlis{size}")[0] for size in (10, 100)} == {48}


@given(st.integers(0, 10**6), st.sampled_from(ENCODINGS), st.sampled_from(["none", "feasible", "full"]))
def test_values_are_finite_and_the_least_is_the_referees(seed, encoding, repair):
    def work(f, run):
        seen, evaluate = [], f._scoring.evaluate
        f._scoring = f._scoring._replace(evaluate=lambda batch: seen.append(evaluate(batch)) or seen[-1])
        return f(points(f, run.rng, 40)), seen[0]

    try:
        (values, scores), result = using(encoding, work, corner_case(seed, 3, 5), repair=repair, seed=seed)
    except ucbench.InfeasibleCase:
        return
    feasible, order = scores.violations == 0, np.argsort(values, kind="stable")
    assert np.isfinite(values).all()
    assert np.diff(scores.violations[order]).min() > -1e-12
    assert values[feasible].tolist() == scores.costs[feasible].tolist()
    assert feasible.any() == (result.status == "ok")
    if feasible.any():
        assert ucbench.check(result.problem, result.schedule).cost <= values.min() + 1e-6


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_points_outside_count_as_clipped_and_a_batch_as_its_rows(encoding):
    def far_out(f):
        wild = np.random.default_rng(0).normal(0.5, 3 * f.upper, (6, f.dimension))
        wild[0, :2] = np.inf, -np.inf
        return wild

    clipped, _ = using(encoding, lambda f, _: f(far_out(f).clip(f.lower, f.upper)).tolist())
    assert using(encoding, lambda f, _: [f(point) for point in far_out(f)])[0] == clipped
    assert using(encoding, lambda f, _: f(np.asfortranarray(far_out(f))).tolist())[0] == clipped


def test_the_budget_holds_within_a_batch_and_in_a_copy():
    seen = []

    def work(f, run):
        seen.extend(copy.deepcopy(f)(points(f, run.rng, 1000)))
        f(f.lower)
        return "it went on"

    returned, result = using("keys", work, max_evals=7)
    assert (returned, result.evaluations, len(seen)) == (None, 7, 1000)
    assert max(seen[:7]) < 10**6 < min(seen[7:]) <= max(seen) < np.inf


@pytest.mark.parametrize(
    ("point", "complaint"),
    [
        (np.zeros(239), r"shape \(240,\) or \(batch, 240\), not \(239,\)"),
        (np.zeros((240, 3)), "Transpose"),
        (np.zeros(240, complex), "real numbers"),
        (0.5, "shape"),
    ],
)
def test_bad_points_are_refused_by_name(point, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        using("keys", lambda f, _: f(point))


def test_an_unknown_encoding_is_refused():
    with pytest.raises(ucbench.InputError, match="Did you mean 'prices'"):
        using("price", None)


def test_scipy_on_prices_comes_close_to_the_bound_under_ramps():
    def work(f, run):
        differential_evolution(f, np.column_stack([f.lower, f.upper]), seed=run.rng, polish=False, tol=0)

    problem = ucbench.generate(100, seed=4, ramps=True, renewables=True)
    _, result = using("prices", work, problem, max_evals=1000)
    assert result.cost <= 1.02 * solve_here(problem, "dive", max_evals=200).lower_bound


def test_tables_show_the_encoding_and_set_each_solver_against_its_own_control(tmp_path):
    both = ["keys", "prices"]
    settings = {"pymoo-de.encoding": both, "random.encoding": both}
    solvers = ["pymoo-de", "random", "priority-list"]
    options = {"settings": settings, "runs": 2, "max_evals": 200, "jobs": 1, "out": tmp_path, "report": False}
    comparison = ucbench.compare("kazarlis10", solvers, **options)
    assert comparison.summary.encoding.tolist() == [*both, *both, ""]
    assert ucbench.make_report(tmp_path).runs.encoding.tolist() == comparison.runs.encoding.tolist()
    assert comparison.summary.track.tolist() == [*both, *both, "open"]
    assert "These are whole methods" in repr(comparison)
    text = (tmp_path / "report.md").read_text().replace("\\", "")
    for encoding in both:
        [control] = re.findall(rf"pymoo-de\[encoding={encoding}\] (?:gains|loses) .* random\[encoding=(\w+)\];", text)
        assert control == encoding


def test_a_point_with_nan_costs_an_evaluation_and_gets_the_worst_value():
    values = []

    def solve(run):
        objective = run.objective()
        good, bad = objective.upper, np.append(objective.upper[1:], np.nan)
        values.extend([objective(bad), objective(good), *objective([good, bad, good, good, bad])])

    result = solve_here("kazarlis10", ucbench.solver(solve), max_evals=5)
    assert values == [1e100, result.cost, result.cost, 1e100, result.cost, 1e100, 1e100]
    assert (result.status, result.evaluations) == ("ok", 5)
    assert result.note == "2 of its 5 points held NaN, and got the worst value"


POOLED = """
import multiprocessing
from scipy.optimize import differential_evolution

def in_a_child(action):
    return ACTIONS[action]()

@ucbench.solver
def pooled(run, way: str):
    global ACTIONS
    f, on = run.objective(), np.ones(run.shape)
    ACTIONS = {"objective": lambda: f(f.upper), "submit": lambda: run.submit(on), "charge": lambda: run.charge(1)}
    if way == "workers":
        differential_evolution(f, list(zip(f.lower, f.upper)), workers=2, updating="deferred", popsize=1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.map(in_a_child if way in ACTIONS else lambda x: f(x), [way])
"""


def test_a_pool_is_refused_with_the_way_through(plugin):
    ways = {"pooled.way": ["objective", "submit", "charge", "workers", "wrapped"]}
    runs = ucbench.compare("kazarlis10", plugin(POOLED), settings=ways, runs=1, jobs=1).runs
    assert set(runs.status) == {"crashed"}
    assert runs.note.str.contains("stay in the solver's own process.*pass a whole population").all()


def test_threads_do_not_overspend():
    def solve(run):
        objective = run.objective()
        with ThreadPoolExecutor(8) as pool:
            futures = [pool.submit(objective, objective.upper) for _ in range(400)]
        scored.extend(future for future in futures if not future.exception())

    scored, interval = [], sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        assert solve_here("kazarlis10", ucbench.solver(solve), max_evals=300).evaluations == len(scored) == 300
    finally:
        sys.setswitchinterval(interval)
