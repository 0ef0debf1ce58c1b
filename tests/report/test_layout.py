"""What a reader meets first, and what is never drawn."""

import re

import numpy as np
import pytest

import ucbench
from ucbench.report.figures.schedule import schedule as draw_schedule
from ucbench.report.styles import nth_style

SMALL = ucbench.generate(12, 12)
MANY = [ucbench.generate(12, 6, seed) for seed in range(11)]

STUDIES = {
    "one run": (["kazarlis40"], ["no-search"], {}),
    "one solver": (["kazarlis40"], [{}], {}),
    "several solvers": (["kazarlis10"], [{}, "random", "priority-list"], {"max_evals": 9}),
    "one setting swept": ([SMALL], [{"grid": {"draws": [1, 9]}}], {}),
    "a sweep of one value": ([SMALL], [{"grid": {"draws": [1], "share": [0.5]}}], {"repair": ["feasible", "full"]}),
    "two settings swept": ([SMALL], [{"grid": {"draws": [1, 9], "share": [0.2, 0.8]}}], {}),
    "a few cases": (MANY[:6], [{}, "no-search", "climb"], {"max_evals": 9}),
    "many cases": (MANY, [{}, "no-search"], {}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_it_opens_with_one_table_and_one_figure_and_says_nothing_twice(name, study, report, tmp_path):
    cases, solvers, options = STUDIES[name]
    report(study(tmp_path, cases, solvers, runs=4, **options))
    page = (tmp_path / "report.html").read_text()
    opening, _, folded = page.partition("<main>")[2].partition("<details>")
    tables = {
        "one run": 0,
        "one solver": 0,
        "a sweep of one value": 0,
        "a few cases": 2,
    }  # the standings, and the costs
    assert opening.count("<table>") == tables.get(name, 1)
    assert opening.count("<figure>") == (0 if name == "one run" else 1)
    assert "<section>" not in folded
    assert all(table.count("<tr>") > 2 for table in re.findall("(?s)<table>.*?</table>", page))
    assert ("-sweep-" in page) == (name == "two settings swept")
    if len(cases) == 1:
        sentences = re.findall("<(?:p|li)>(.*?)</", opening)
        assert [page.count(sentence) for sentence in sentences] == [1] * len(sentences)


def test_a_layer_of_one_unit_is_not_named_as_a_range():
    schedule = ucbench.dispatch(SMALL, np.ones(SMALL.shape))
    figure = draw_schedule(SMALL, schedule, schedule.commitment, nth_style(0, "a"))
    names = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert names == ["1–2", "3–4", *map(str, range(5, 13))]


def test_captions_and_paragraphs_speak_only_of_what_is_there(study, report, tmp_path):
    copies = [f"kazarlis{size}" for size in (10, 20, 40, 60)]
    text = report(study(tmp_path / "copies", copies, [{}, "no-search"], runs=2))
    assert ("The mean gap of each solver" in text, "small dot" in text) == (True, False)
    text = report(study(tmp_path / "network", [ucbench.generate(4, 3, buses=3)], ["no-search"]))
    assert ("--ignore-network" in text, "\\`" in text) == (True, False)
