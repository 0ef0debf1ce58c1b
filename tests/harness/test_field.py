"""The runs that ship with the core suite must be those that today's code would make."""

import pytest

import ucbench
from tests.support import slow_unless
from tools import field, field_page
from ucbench.evaluation.revision import REVISION
from ucbench.harness.field import stored_field
from ucbench.loading.names import expand
from ucbench.records.book import records

CASES = expand("core-1/*")
MEMBERS = {f"{member.name} on {member.track}": member for member in stored_field(field.SUITE).members}


def test_the_field_is_whole_and_of_todays_scoring():
    assert stored_field(field.SUITE).revision == REVISION, "run `make field`"
    ours = [field.key_of(member.solver, member.settings) for member in MEMBERS.values() if not member.label]
    assert ours == list(field.our_solvers())
    for track in ("commitments", "keys", "prices"):
        assert {f"random on {track}", f"climb on {track}"} <= MEMBERS.keys()
    assert "pymoo-cmaes on prices" in MEMBERS
    for member in MEMBERS.values():
        if member.label:  # it joined, and was verified then
            continue
        expected = 1 if member.solver == "no-search" else 10
        assert {case: len(runs) for case, runs in member.runs.items()} == dict.fromkeys(CASES, expected)
        assert ", mealpy 3." in member.environment


@pytest.mark.parametrize("case", CASES)
def test_even_the_best_run_of_random_stays_well_above_the_record_and_none_beats_it(case):
    assert min(run.trace[-1][1] for run in MEMBERS["random on commitments"].runs[case]) >= 1.003 * records()[case].cost
    costs = [run.trace[-1][1] for member in MEMBERS.values() for run in member.runs[case] if run.trace]
    assert not records()[case].is_beaten_by(min(costs))


def require_a_repeat(member, case, number, exactly=True):
    number = number % len(member.runs[case]) + 1
    result = field.rerun(member, case, number)
    fresh, stored = field.as_stored(result), member.runs[case][number - 1]
    assert (fresh.status, fresh.evaluations, result.track) == (stored.status, stored.evaluations, member.track)
    if exactly and not member.plugin and not member.solver.startswith(("mealpy:", "pymoo-")):
        assert field.same_trace(fresh.trace, stored.trace), "raise REVISION if the scoring changed; run `make field`"
        return
    # These compute on reals, where another processor's last digits lead to another run. It begins alike, and ends
    # as the stored ones do.
    assert field.same_trace(*([point for point in run.trace if point[0] <= 31] for run in (fresh, stored)))
    ends = [run.trace[-1][1] for run in member.runs[case]]
    assert abs(fresh.trace[-1][1] - stored.trace[-1][1]) <= max(ends) - min(ends) + 1e-8 * max(ends)


def is_quick(name):
    """Ours, and one optimiser of each library."""
    return name == "pymoo-de on keys" or "WOA on keys" in name or not name.startswith(("mealpy:", "pymoo-"))


@pytest.mark.parametrize(("number", "name"), [slow_unless(is_quick(name), k, name) for k, name in enumerate(MEMBERS)])
def test_a_stored_run_of_each_solver_repeats(number, name):
    require_a_repeat(MEMBERS[name], field.SAMPLE[number % 2], number)


@pytest.mark.parametrize("case", CASES)
def test_the_repair_is_the_same_on_each_case(case):
    require_a_repeat(MEMBERS["no-search on commitments"], case, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "case"), list(enumerate(CASES)))
def test_stored_runs_on_each_case_repeat(number, case):
    # Under ramps a cost's last digit depends on the width of the processor's vectors, and it can break a tie.
    exactly = "ramps" not in ucbench.load_case(case).features
    for name in ("ga on commitments", "climb on prices", [*MEMBERS][2 * number]):
        require_a_repeat(MEMBERS[name], case, number, exactly)


def test_only_a_solver_that_changed_is_due():
    member = MEMBERS["random on commitments"]
    assert field.still_repeats(member)
    assert not field.still_repeats(member.model_copy(update={"solver": "no-search"}))


def test_the_page_of_the_field_is_up_to_date():
    assert field_page.PAGE.read_text("utf-8") == field_page.page(), "run `python -m tools.field_page`"
