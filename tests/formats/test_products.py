"""Each product of sizes that a dispatch holds in memory has a limit."""

import pytest

import ucbench
from tests.support import solve_here
from ucbench.errors import InputError
from ucbench.evaluation.dispatch.interior import relaxation as interior
from ucbench.evaluation.dispatch.interior.method import new_memory
from ucbench.formats import limits


def test_a_thousand_stores_over_ten_thousand_periods_are_refused():
    with pytest.raises(InputError, match="10,000,000 stores × periods, and the limit is 2,000,000"):
        ucbench.generate(2, 10_000, storage=1000)


@pytest.mark.parametrize(
    ("limit", "options", "what"),
    [
        ("MAX_LINE_PERIODS", {"buses": 5}, "lines × periods"),
        ("MAX_PIECE_PERIODS", {"ramps": True}, "pieces of fuel curves × periods"),
        ("MAX_UNIT_PRICES", {"scenarios": 2, "error": "1%"}, "units × different marginal costs"),
    ],
)
def test_a_product_is_limited_only_where_it_is_held(monkeypatch, tmp_path, limit, options, what):
    ucbench.save_case(ucbench.generate(6, 6, piecewise=True, **options), tmp_path / "case.json")
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=what):
        ucbench.load_case(tmp_path / "case.json")
    assert ucbench.generate(6, 6, piecewise=True).shape == (6, 6)


@pytest.mark.parametrize(("solver", "setting"), [("ga", "population"), ("hpso", "particles"), ("random", "batch")])
def test_a_huge_population_is_refused_before_any_run(tmp_path, solver, setting):
    refusal = f"24,000,000,000 {setting} × units × periods, and the limit is 1,000,000,000"
    with pytest.raises(InputError, match=refusal):
        ucbench.solve("kazarlis10", solver, settings={setting: 10**8})
    with pytest.raises(InputError, match=refusal):
        ucbench.compare(["kazarlis10"], [solver], settings={f"{solver}.{setting}": [20, 10**8]}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_case_may_be_too_large_for_a_front_alone(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FRONT_CELLS", 239)
    with pytest.raises(InputError, match="front of case 'kazarlis10-emissions': has 240 units × periods"):
        ucbench.solve("kazarlis10-emissions", "nsga2", objectives=["cost", "emissions"])
    assert solve_here(ucbench.load_case("kazarlis10-emissions"), "priority-list").cost > 0


@pytest.mark.parametrize(
    ("options", "rows"), [({"storage": 3}, 6), ({"buses": 5, "lost_load_cost": 900}, 5), ({"renewables": True}, 3)]
)
def test_a_front_holds_the_other_rows_of_its_schedules_too(monkeypatch, options, rows):
    monkeypatch.setattr(limits, "MAX_FRONT_CELLS", 2 * 4)
    with pytest.raises(InputError, match=f"has {rows * 4} values of renewables, stores and buses"):
        ucbench.solve(ucbench.generate(2, 4, emissions=True, **options), "nsga2", objectives="cost,emissions")


def test_the_lp_stands_in_where_the_interior_point_would_need_too_much_memory(monkeypatch):
    problem = ucbench.generate(6, 8, storage=3)
    usual = solve_here(problem, "priority-list")
    monkeypatch.setattr(interior, "_LARGEST_FACTOR", 10)
    monkeypatch.setattr(
        interior, "new_memory", lambda columns, *sizes: pytest.fail() if columns else new_memory(0, 0, 0)
    )
    assert solve_here(problem, "priority-list").cost == pytest.approx(usual.cost, rel=1e-3)
