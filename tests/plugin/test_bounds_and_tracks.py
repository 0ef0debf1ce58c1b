"""Which of a solver's bounds count, and the less usual ways onto a track."""

import numpy as np
import pytest

import ucbench
from tests.support import CLEAN_AND_DIRTY, case, solve_here
from ucbench.problem.front import FrontBound

ONE_UNIT, COST = case([50]), 105
BOTH = [[1], [1]]


def result_of(data, use, supports=(), **options):
    def solve(run):
        use(run)

    return solve_here(data, ucbench.solver(supports=supports)(solve), **options)


def front_result_of(data, use, **options):
    return result_of(data, use, objectives="cost,emissions", **options)


@pytest.mark.parametrize(
    ("claims", "bound", "refuted"),
    [([90, 100, 95], 100, None), ([COST + 5e-5], COST, None), ([COST + 5e-4], None, COST + 5e-4)],
    ids=["the highest stands", "rounding is cut off", "more is refuted"],
)
def test_a_bound_is_never_above_its_runs_cost(claims, bound, refuted):
    result = result_of(ONE_UNIT, lambda run: (run.submit([[1]]), *map(run.report_bound, claims)))
    assert (result.cost, result.lower_bound, result.refuted_bound) == (COST, bound, refuted)


def test_a_bound_after_the_time_limit_does_not_count(monkeypatch):
    def late(run):
        run.submit([[1]])
        run.report_bound(90)
        monkeypatch.setattr(ucbench.Run, "time_left", 0.0)
        run.report_bound(100)

    assert result_of(ONE_UNIT, late).lower_bound == 90


def test_a_fronts_bound_counts_only_for_the_parts_that_its_solver_declares():
    def claims(run):
        run.evaluate_front(BOTH, 0)
        run.report_front_bound(100, 1)

    data = CLEAN_AND_DIRTY | {"lost_load_cost": 99}
    undeclared, declared = (front_result_of(data, claims, supports=parts) for parts in ([], ["lost_load"]))
    assert (undeclared.front.bounds, declared.front.bounds) == ((), (FrontBound(100, 1),))
    assert "does not declare that it supports lost_load" in undeclared.note


@pytest.mark.parametrize(("cap", "stands"), [(99, True), (100, False)])
def test_a_fronts_bound_under_a_cap_is_refuted_only_by_schedules_within_it(cap, stands):
    """Dirty alone costs 205 $, and emits 100 t."""
    result = front_result_of(CLEAN_AND_DIRTY, lambda run: (run.submit([[1], [0]]), run.report_front_bound(240, 0, cap)))
    assert bool(result.front.bounds) == stands


WHOLE = ucbench.Schedule(np.array(BOTH), np.array([[90.0], [10]]), np.zeros((0, 1)))


@pytest.mark.parametrize("objectives", ["cost", "cost,emissions"])
@pytest.mark.parametrize(
    ("use", "track"),
    [
        (lambda run: run.submit(BOTH).emissions, "commitments"),
        (lambda run: run.submit(WHOLE), "open"),
        (lambda run: run.submit(BOTH).tonnes, "open"),
        (lambda run: run.submit(BOTH).penalties, "open"),
        (lambda run: (run.objective(), run.submit(BOTH)), "open"),
    ],
)
def test_the_track_of_a_submission(use, track, objectives):
    assert result_of(CLEAN_AND_DIRTY, use, objectives=objectives).track == track


@pytest.mark.parametrize(
    ("use", "track"),
    [
        (lambda run: run.evaluate_front(BOTH, 0), "commitments"),
        (lambda run: (run.objective(), run.evaluate_front(BOTH, 0)), "open"),
        (lambda run: (run.evaluate_front(BOTH, 0), run.report_front_bound(1, 0)), "open"),
    ],
)
def test_the_track_of_a_run_with_two_objectives(use, track):
    assert front_result_of(CLEAN_AND_DIRTY, use).track == track


def test_an_infeasible_schedule_takes_no_place_on_a_front():
    """With no unit on, nothing is paid or emitted."""
    result = front_result_of(CLEAN_AND_DIRTY, lambda run: run.evaluate_front([[[0], [0]], [[1], [0]]], 0, repair=False))
    assert result.front.points.tolist() == [[205, 100]]
