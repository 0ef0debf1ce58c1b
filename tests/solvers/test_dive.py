"""`dive`, and what `milp` takes from it. Budgets are in rounds, so no test depends on the machine's speed."""

import numpy as np
import pytest

import ucbench
from tests.support import KAZARLIS, corner_case, solve_here
from ucbench_solvers.exact.mip.fixing import Fixing
from ucbench_solvers.exact.mip.groups import groups_of
from ucbench_solvers.shared.dual.start import lagrangian_start
from ucbench_solvers.shared.effort import Effort


def generated(units, seed, **options):
    return ucbench.generate(units, 24, seed=seed, ramps=True, renewables=True, **options)


def test_the_dual_converges_to_the_known_lp_bound():
    @ucbench.solver(stops_itself=True)
    def dual(run):
        assert lagrangian_start(run, ucbench.Relaxation(run.problem), Effort(run), gap=1e-7)[1].solved

    assert solve_here("kazarlis10", dual).lower_bound == pytest.approx(559_406, abs=1)


def test_the_tree_lifts_the_bound_above_the_duals_and_never_above_the_optimum():
    result = solve_here("kazarlis10", "dive")
    assert 559_406 + 100 < result.lower_bound <= KAZARLIS["kazarlis10"] + 0.01


@pytest.mark.parametrize("piecewise", [False, True])
def test_a_large_case_with_ramps_ends_close_to_its_bound(piecewise):
    problem = generated(200, 5, piecewise=piecewise)
    result = solve_here(problem, "dive", settings={"rounds": 500})
    assert ucbench.check(problem, result.schedule, tolerance=2e-6).feasible
    assert result.lower_bound <= result.cost <= 1.001 * result.lower_bound


@pytest.mark.parametrize("evaluations", [1, 5, 30])
def test_has_a_schedule_and_a_bound_however_soon_it_must_stop(evaluations):
    result = solve_here(generated(40, 2), "dive", max_evals=evaluations)
    assert (result.status, result.evaluations) == ("ok", evaluations)
    assert result.lower_bound <= result.cost


def test_has_a_schedule_wherever_lr_has_one():
    solved = 0
    for seed in range(300, 340):
        try:
            by_lr = solve_here(corner_case(seed, 5, 8), "lr", max_evals=300)
        except ucbench.InfeasibleCase:
            continue
        if by_lr.status == "ok":
            solved += 1
            by_dive = solve_here(by_lr.problem, "dive", max_evals=300)
            assert (seed, by_dive.status) == (seed, "ok")
            assert by_dive.lower_bound <= by_lr.cost + 1e-6
    assert solved >= 8


def test_fixing_rules_out_many_cells_and_none_of_a_schedule_within_the_cutoff():
    problem, limits = generated(200, 5, piecewise=True), []
    good = solve_here(problem, "dive", settings={"rounds": 500})

    @ucbench.solver(stops_itself=True)
    def fix(run):
        relaxation = ucbench.Relaxation(problem)
        _, dual = lagrangian_start(run, relaxation, Effort(run), gap=1e-6)
        limits.extend(
            Fixing(run, relaxation, dual.prices).limits(groups_of(problem, False, relaxation.parts.places), good.cost)
        )

    solve_here(problem, fix)
    least, most = limits
    assert np.mean(least == most) > 0.25
    assert ((least <= good.schedule.commitment) & (good.schedule.commitment <= most)).all()


@pytest.mark.parametrize(
    ("file", "known", "gap"),
    [
        ("ca_2014-09-01_reserves_3", 48_407.91, 5e-4),
        ("ferc_2015-01-01_lw", np.inf, 5e-4),
        ("rts_gmlc_2020-07-06", 3_729_194.93, 3e-3),
    ],
)
@pytest.mark.slow
def test_real_systems(shared, file, known, gap):
    result = solve_here(shared / f"pglib/{file}.json", "dive", settings={"rounds": 1500})
    assert result.lower_bound <= min(known, result.cost) <= result.cost <= (1 + gap) * result.lower_bound
