import numpy as np
import pytest

import ucbench
from ucbench.formats.case_json import case_to_json
from ucbench.records.book import find_record, record_schedule


def test_copies_repeat_the_ten_units_and_scale_the_demand():
    ten, forty = ucbench.load_case("kazarlis10"), ucbench.load_case("kazarlis40")
    assert forty.units[36] == "G37"
    assert forty.fuel_quadratic[36] == ten.fuel_quadratic[6] == 0.00079
    assert (forty.demand == 4 * ten.demand).all()


@pytest.mark.parametrize(("name", "last_hot"), [("kazarlis10", 5), ("kazarlis10-short", 2)])
def test_hot_start_rules(name, last_hot):
    costs = ucbench.load_case(name).startup_cost([3, 4, 5, 6])[5]  # 3 hours down at least, 2 cold-start hours
    assert costs.tolist() == [170 if off <= last_hot else 340 for off in (3, 4, 5, 6)]


def test_the_variants_change_only_what_they_say():
    ten, lean, week, large = (ucbench.load_case(f"kazarlis{end}") for end in ("10", "10-reserve5", "10-week", "1000"))
    assert lean.reserve == pytest.approx(0.05 * ten.demand)
    assert (week.shape, week.demand[:24].tolist(), week.demand[-24]) == ((10, 168), ten.demand.tolist(), 546)
    assert "ucbench's own daily factors" in week.description
    assert (large.shape, large.demand.max()) == ((1000, 24), 150_000)


def test_matches_the_reference_file(shared):
    assert ucbench.load_case(shared / "cases/kazarlis10.json").digest == ucbench.load_case("kazarlis10").digest


@pytest.mark.parametrize("copies", [1, 2, 3])
def test_rl4uc_keeps_the_copies_of_a_unit_together(copies):
    problem, ten = ucbench.load_case(f"rl4uc/{10 * copies}/2016-07-25"), ucbench.load_case("kazarlis10")
    assert 2 * problem.fuel_linear == pytest.approx(np.repeat(ten.fuel_linear, copies))
    record = find_record(problem)
    verdict = ucbench.check(problem, record_schedule(problem, record))
    assert (record.name, verdict.feasible, verdict.cost) == (problem.name, True, pytest.approx(record.cost))


def test_a_commitment_of_rl4uc_has_its_cost_by_place_and_by_the_names_of_earlier_releases():
    """Both copies of the four largest units run all day."""
    problem = ucbench.load_case("rl4uc/20/2016-07-25")
    by_place = np.tile(np.arange(20)[:, None] < 8, 48)
    by_name = {"commitment": {f"G{k}": [int(k in (1, 2, 3, 4, 11, 12, 13, 14))] * 48 for k in range(1, 21)}}
    costs = [ucbench.check(problem, schedule).test_cost for schedule in (by_place, by_name)]
    assert costs == pytest.approx([789_380.96] * 2, abs=0.01)


def test_a_stored_case_of_rl4uc_in_the_earlier_order_still_finds_its_record():
    data = case_to_json(ucbench.load_case("rl4uc/20/2016-07-25"))
    data["thermal_generators"] = {f"G{k}": data["thermal_generators"][f"G{k}"] for k in range(1, 21)}
    stored = ucbench.load_case(data)
    assert stored.digest == "3a0e8a25f6e76920154a"  # as release 0.3.0 has it
    record = find_record(stored)
    assert ucbench.check(stored, record_schedule(stored, record)).cost == pytest.approx(record.cost)


def test_a_table_that_a_policy_of_rl4uc_saved_is_read_in_its_order(tmp_path):
    rows = [",".join(f"schedule_{k}" for k in range(20)), *[",".join("1" * 8 + "0" * 12)] * 48]
    (tmp_path / "policy.csv").write_text("\n".join(rows))
    verdict = ucbench.check("rl4uc/20/2016-07-25", tmp_path / "policy.csv")
    assert verdict.test_cost == pytest.approx(789_380.96, abs=0.01)
