"""A solver names its own result; and a run says when its solver never moved."""

import numpy as np
import pytest

import ucbench
from tests.support import fig1_commitment, solve_here

ALL_ON = np.ones((10, 24), bool)


def run_with(function, data="kazarlis10", **options):
    return solve_here(data, ucbench.solver(function), **options)


@pytest.mark.parametrize("whole", [False, True])
def test_the_last_answer_is_the_result_though_the_budget_is_spent(whole):
    schedule = ucbench.dispatch("kazarlis10", ALL_ON)

    def choosy(run):
        run.evaluate([ALL_ON, fig1_commitment()], repair=False)
        run.answer(fig1_commitment())
        run.answer(schedule if whole else (buffer := ALL_ON.copy()))
        if not whole:
            buffer[:] = False

    result, cost = run_with(choosy, max_evals=2), ucbench.check("kazarlis10", schedule).cost
    assert (result.status, result.evaluations, result.cost) == ("ok", 2, pytest.approx(cost))
    assert [point[1:] for point in result.trace] == [(2, result.cost)]
    saving = 1 - ucbench.check("kazarlis10", fig1_commitment()).cost / cost
    assert f"passed over a schedule that costs {100 * saving:.3g}% less" in result.note


def test_an_answer_gets_the_exact_dispatch():
    problem = ucbench.generate(12, 24, seed=2, ramps=True)
    on = np.ones(problem.shape, bool)

    def choosy(run):
        run.evaluate(on, repair=False)
        run.answer(on)
        run.evaluate(~on)

    result = run_with(choosy, problem)
    assert result.schedule.commitment.all()
    assert result.cost == pytest.approx(ucbench.check(problem, ucbench.dispatch(problem, on)).cost, rel=1e-9)


def test_under_scenarios_an_answer_stands_though_the_referee_finds_it_cheaper_than_it_was_scored():
    problem = ucbench.generate(12, 24, seed=2, ramps=True, scenarios=2, error="5%", lost_load_cost=1000)
    scores = []

    def choosy(run):
        scores.append(run.evaluate(np.zeros(run.shape)))
        run.answer(scores[0].commitments[0])

    result = run_with(choosy, problem)
    assert result.status == "ok"
    assert result.cost < (1 - 2e-6) * scores[0].costs[0]


@pytest.mark.parametrize(
    ("answer", "status", "reason"),
    [(fig1_commitment(), "no_solution", "cheaper than any schedule that it scored"), (~ALL_ON, "infeasible", "named")],
)
def test_an_answer_that_cannot_stand_leaves_no_cost(answer, status, reason):
    def choosy(run):
        run.evaluate(ALL_ON, repair=False)
        run.answer(answer)

    result = run_with(choosy, max_evals=1)
    assert (result.status, result.cost, result.trace) == (status, None, [])
    assert reason in result.note


def test_a_schedule_that_was_passed_over_still_refutes_a_bound():
    def choosy(run):
        run.evaluate([ALL_ON, fig1_commitment()], repair=False)
        run.report_bound(600_000)
        run.answer(ALL_ON)

    result = run_with(choosy)
    assert (result.cost > 600_000, result.lower_bound, result.refuted_bound) == (True, None, 600_000)


def test_a_folder_with_answers_is_verified(plugin, cli, tmp_path):
    path = plugin("""
        @ucbench.solver
        def choosy(run):
            on = np.ones(run.shape, bool)
            run.evaluate(on, repair=False)
            run.evaluate(run.rng.random((20, *run.shape)) < 0.5)
            run.answer(on)

        @ucbench.solver
        def crashes(run):
            run.answer(run.evaluate(np.ones(run.shape)).commitments[0])
            run.evaluate(np.zeros(run.shape))
            raise KeyError
    """)
    options = {"runs": 1, "max_evals": 21, "jobs": 1, "out": tmp_path / "out", "report": False}
    runs = ucbench.compare("kazarlis10", path, **options).runs.set_index("solver")
    assert runs.cost["choosy"] == pytest.approx(ucbench.check("kazarlis10", ALL_ON).cost)
    assert (runs.status["crashes"], np.isnan(runs.cost["crashes"])) == ("crashed", True)
    assert cli("verify", "out").returncode == 0


@pytest.mark.parametrize("moves", [False, True])
@pytest.mark.parametrize("way", ["keys", "sigmoid", "evaluate", "submit"])
def test_a_run_whose_points_are_all_equal_says_so(way, moves):
    def stuck(run):
        offer = getattr(run, way) if way in ("evaluate", "submit") else run.objective(way)
        point = np.ones(getattr(offer, "dimension", run.shape))
        for step in range(12):
            point.flat[-1] = not (moves and step == 11)  # the same array, changed in place
            offer(point)

    note = run_with(stuck).note
    assert note == "" if moves else "all 12 of its" in note and "were equal" in note
