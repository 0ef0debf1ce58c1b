import csv

from tests.support import OPTIMA
from ucbench.records.book import records
from ucbench.report.data.published import published


def test_exactly_three_published_results_lie_below_the_optimum():
    below = {
        (figure.method, size)
        for size in OPTIMA
        for figure in published(f"kazarlis{size}")
        if figure.below(records()[f"kazarlis{size}"].cost)
    }
    assert below == {("LRGA", 20), ("LRGA", 40), ("SFLA", 20)}


def test_the_four_unit_figures_are_held_against_both_versions():
    below = {
        name: {figure.method for figure in published(name) if figure.below(records()[name].cost)}
        for name in ("four-unit-ali", "four-unit-wood")
    }
    assert below == {"four-unit-ali": {"BGWO"}, "four-unit-wood": {"BGWO", "IBBES"}}


def test_no_figure_is_set_beside_a_variant_that_it_was_not_published_for():
    assert not any(map(published, ["kazarlis10-reserve5", "kazarlis10-week", "kazarlis200", "core-1/50x24"]))


def test_the_published_figures_match_their_source(shared):
    with (shared / "published_costs.csv").open() as file:
        rows = list(csv.DictReader(file))
    expected = {(row.pop("method"), int(row.pop("units"))): {k: int(v) for k, v in row.items() if v} for row in rows}
    ours = {(f.method, n): f.costs for n in OPTIMA for f in published(f"kazarlis{n}") if f.source == "Ali et al. 2024"}
    assert ours == expected
