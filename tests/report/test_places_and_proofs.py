"""Which rows get places, and which bounds count as proofs."""

import json
import shutil

import numpy as np
import pytest

import ucbench
from tests.forging import edit
from tests.report.drawing import drawing
from tests.support import CLEAN_AND_DIRTY, case
from ucbench.records.book import Origin, Record


@ucbench.solver(deterministic=True)
def all_off(run):
    run.evaluate(np.zeros(run.shape))


@pytest.fixture(scope="module")
def on_the_suite(tmp_path_factory, study):
    """Two solvers, since one alone never gets a place."""
    return study(tmp_path_factory.mktemp("suite"), [], [all_off, {}], runs=1, suite="core")


@pytest.mark.parametrize(
    ("seen", "on", "track", "has_places"),
    [
        ("commitments", "core-1/", "commitments", True),
        ("open", "core-1/", "open", False),
        ("open", "core-1/300x24", "open", False),
        ("none", "core-1/", "none", False),
    ],
    ids=["black box", "open", "open on one case", "nothing used"],
)
def test_under_a_budget_of_evaluations_only_a_black_box_gets_a_place(
    on_the_suite, summarise, tmp_path, seen, on, track, has_places
):
    folder = shutil.copytree(on_the_suite, tmp_path / "copy")
    for file in folder.glob("runs/*.json"):
        run = json.loads(file.read_text())
        if run["solver"] in ("all_off", "sampler") and run["case"].startswith(on):
            edit(file, track=seen)
    [table] = summarise(folder)._tables()
    assert ("Place" in table.header, f"track {track}" in table.title) == (has_places, True)


def test_one_false_bound_discredits_all_the_bounds_of_its_solver(study, summarise, tmp_path):
    """The case costs 105 $."""
    claims = [{"label": f"claims {bound}", "settings": {"bound": bound}} for bound in (100, 110)]
    summary = summarise(study(tmp_path, [ucbench.load_case(case([50]))], claims, runs=1)).summary
    assert summary.lower_bound.isna().all()
    assert set(summary.reference_kind) == {"best of this comparison"}


def test_a_plugins_bound_on_a_front_is_no_proof(study, tmp_path):
    @ucbench.solver(deterministic=True)
    def claims(run):
        run.evaluate_front([[[1], [0]], [[1], [1]], [[0], [1]]], [0, 0, 1], repair=False)
        run.report_front_bound(200, 0)
        run.report_front_bound(700, 10)

    folder = study(tmp_path, [ucbench.load_case(CLEAN_AND_DIRTY)], [claims], runs=1, objectives="cost,emissions")
    with drawing():
        assert set(ucbench.make_report(folder).summary.reference_kind) == {"best front of this comparison"}


def test_a_record_is_proved_optimal_only_within_a_ten_millionth():
    origin = Origin(solver="milp", version="", effort="")
    told = {"name": "", "fingerprint": "", "units": 1, "periods": 1, "found_by": origin, "proved_by": origin}
    assert [Record(cost=1e6, lower_bound=1e6 - gap, **told).is_optimal for gap in (0.09, 0.11)] == [True, False]
