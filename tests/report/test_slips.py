"""Ordinary slips that must not win a contest."""

import numpy as np
import pytest

import ucbench


@ucbench.solver
def own_seed(run, way: str = "generator"):
    if way == "global":
        np.random.seed(1)
    if way == "asks":
        run.rng.random()
    rng = np.random if way == "global" else np.random.default_rng(1)
    while not run.exhausted:
        run.evaluate(rng.random((10, *run.shape)) < 0.5)


@ucbench.solver
def same_end(run):
    """It uses its seed, but its first schedule stays its best."""
    run.evaluate(np.ones(run.shape))
    run.evaluate(run.rng.random(run.shape) < 0.1, repair=False)


@ucbench.solver
def own_search(run):
    run.charge(int(run.rng.integers(1, 2)))
    run.submit(np.ones(run.shape))


@pytest.mark.parametrize(
    ("way", "budget"),
    [
        ("generator", {"max_evals": 50}),
        ("global", {"max_evals": 50}),
        ("asks", {"max_evals": 50}),
        ("generator", {"time_limit": 0.05}),
    ],
)
def test_identical_runs_count_as_one(way, budget, study, report, tmp_path):
    solvers = [{"solver": own_seed, "settings": {"way": way}}, "random"]
    text = report(study(tmp_path, ["kazarlis20"], solvers, runs=6, **budget))
    assert "own_seed ignores its seed: its runs are identical, so they count as one" in text
    assert "significantly" not in text
    comparison = ucbench.make_report(tmp_path)
    assert comparison.summary[["runs", "planned_runs", "ignores_seed"]].to_numpy().tolist() == [
        [1, 6, True],
        [6, 6, False],
    ]
    assert (len(comparison.runs), "not finished" in text) == (12, False)
    assert "ignores its seed" in (tmp_path / "paper/results.tex").read_text()


def test_runs_that_only_end_alike_all_count(study, report, tmp_path):
    text = report(study(tmp_path, ["kazarlis10"], [same_end, own_search], runs=4))
    summary = ucbench.make_report(tmp_path).summary
    assert (summary.best == summary.worst).all()
    assert (summary.runs.tolist(), "ignores its seed" in text) == ([4, 4], False)


def test_test_solver_does_not_say_that_all_passed(cli, plugin):
    fixed = "run.evaluate(np.random.default_rng(1).random((9, *run.shape)) < 0.5)"
    printed = cli("test-solver", plugin(f"@ucbench.solver\ndef f(run):\n    {fixed}")).stdout
    assert "WARN  depends on its seed" in printed
    assert printed.endswith("Warnings to mend before a comparison: 1.\n")


def test_without_a_bound_the_gap_is_to_the_best_of_this_comparison(study, report, tmp_path):
    problem = ucbench.generate(8, 6)
    text = report(study(tmp_path, [problem], [{}], runs=3))
    assert "best known" not in text + "".join(file.read_text() for file in tmp_path.glob("paper/*.tex"))
    assert "only to the best of this comparison" in text
    assert "To get a bound, add --solver dive" in repr(ucbench.make_report(tmp_path)).replace("\n", " ")
    assert "above the best of this comparison" not in report(study(tmp_path, [problem], ["lr"]))


def test_a_few_cases_show_their_costs(study, report, tmp_path):
    report(study(tmp_path, [f"kazarlis{size}" for size in (10, 20, 40, 60)], [{}, "no-search"], runs=2))
    comparison = ucbench.make_report(tmp_path)
    for average in comparison.summary.average:
        assert f"{average:,.2f}" in repr(comparison)
    assert "1,123,297.43" in repr(comparison)
