import json

import pytest

import ucbench
from tests.support import KAZARLIS
from ucbench.formats.bundled import bundled_cases, bundled_text


def test_twelve_cases_are_bundled():
    assert bundled_cases().keys() == KAZARLIS.keys()


def test_copies_repeat_the_ten_units_and_scale_the_demand():
    ten, forty = ucbench.load_case("kazarlis10"), ucbench.load_case("kazarlis40")
    assert forty.units[36] == "G37"
    assert forty.fuel_quadratic[36] == ten.fuel_quadratic[6] == 0.00079
    assert (forty.demand == 4 * ten.demand).all()


@pytest.mark.parametrize(("name", "last_hot"), [("kazarlis10", 5), ("kazarlis10-short", 2)])
def test_hot_start_rules(name, last_hot):
    costs = ucbench.load_case(name).startup_cost([3, 4, 5, 6])[5]  # 3 hours down at least, 2 cold-start hours
    assert costs.tolist() == [170 if off <= last_hot else 340 for off in (3, 4, 5, 6)]


@pytest.mark.parametrize(("name", "optimum"), KAZARLIS.items())
def test_each_bundled_optimum_has_its_schedule_and_its_bound(name, optimum):
    stored = json.loads(bundled_text(f"optima/{name}.json"))
    verdict = ucbench.check(name, stored, tolerance=1e-6)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(optimum, abs=0.005)
    assert stored["lower_bound"] == pytest.approx(verdict.cost, abs=0.01)


def test_matches_the_reference_file(shared):
    assert ucbench.load_case(shared / "cases/kazarlis10.json").digest == ucbench.load_case("kazarlis10").digest
