"""The README's figures, against the stored results that they come from."""

import re

import pandas as pd

import ucbench
from tests.docs.examples import CHECKOUT
from ucbench.records.book import records

README = (CHECKOUT / "README.md").read_text("utf-8")
PROSE = " ".join(README.split())


def summary_of(study):
    return pd.read_csv(CHECKOUT / "reports" / study / "summary.csv")


def test_search_against_repair():
    gaps = summary_of("table2").query("case == 'kazarlis40'").set_index(["solver", "repair"]).gap_average_percent
    assert f"`hpso` averages {gaps['hpso-paper', 'own']:.2f}% above the optimum with the paper's own" in PROSE
    assert f"coin flips with our shared repair {gaps['random', 'full']:.2f}%" in PROSE
    assert f"`hpso` reaches {gaps['hpso', 'full']:.2f}%" in PROSE
    assert f"was written for it {gaps['ga', 'full']:.2f}%" in PROSE


def test_the_table_of_the_core_suite():
    comparison = ucbench.compare(suite="core")
    assert (comparison.summary.feasible == comparison.summary.runs).all()
    tables = comparison._tables()
    assert len(tables) == README.count("\n| `")
    for table in tables:
        rows = [row for row in table.groups[""] if row[0] != "no-search"]
        figures = {row[0].split()[0]: f"{row[2]} ({row[3]})" for row in rows}
        track = re.search(r"track (\w+)", table.title)[1]
        stated = re.search(rf"^\| `{track}` \|.*?\| (.*) \| `?([\w-]+)`?: (.*) \| (.*) \|$", README, re.MULTILINE)
        best_other = next(name for name in figures if name != "climb")
        assert best_other.replace("_", "-").endswith(stated[2])
        assert (stated[1], stated[3], stated[4]) == (figures["climb"], figures[best_other], figures["random"])
        place = next(row[4] for row in rows if row[0].startswith("climb"))
        assert place.startswith("1–") if track == "prices" else place == "1"


def test_real_systems():
    runs = summary_of("dive")
    large = runs[~runs.case.str.contains("rts_gmlc")]
    count, gap = re.search(r"On all (\d+) \[PGLib-UC.*? within ([\d.]+)% of the optimum, in 10 s", PROSE).groups()
    assert (len(large), set(large.budget), set(large.feasible)) == (int(count), {"10 s"}, {1})
    assert float(gap) - 0.01 < 100 * (large.worst / large.lower_bound - 1).max() <= float(gap)


def test_the_number_of_records():
    assert f"a proved bound for {len(records())} cases" in PROSE
