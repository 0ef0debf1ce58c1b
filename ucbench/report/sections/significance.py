"""The spread and the pairwise tests of one case, and what each search gains over the control."""

from collections.abc import Iterator

import numpy as np

from ucbench.report.blocks import Block, Bullets, Table, Text, table_of
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, contests
from ucbench.report.numbers import NONE, money, p_value
from ucbench.report.sections.sentences.control import gains
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import Pair, mean_interval
from ucbench.report.statistics.summary import summarise


def gain_blocks(case: CaseResults, selection: Selection) -> list[Block]:
    return [block for intro, lines in gains(case, selection) for block in (Text(intro), Bullets(lines))]


def significance_tables(case: CaseResults, selection: Selection) -> Iterator[Table]:
    entries = selection.on(case)
    if entries:
        yield _spread_and_effort(case, entries)
    yield from pairwise_tables(case, selection)


def pairwise_tables(case: CaseResults, selection: Selection, better: str = "is cheaper") -> Iterator[Table]:
    entries = selection.on(case)
    if pairs := selection.pairs(case):
        notes = [
            f"Effect is Vargha and Delaney's A: the chance that a run of the first solver {better} than one of the "
            "second, ties counting half. Failed runs rank last.",
            "Tests are two-sided at the 5% level, with Holm's correction over this table. A deterministic solver is "
            "a constant, against which the other's runs get a sign test, unless the clock ended a run of it.",
        ]
        if len(contests(entries)) > 1:
            notes.append("Two solvers at two different levels of the shared repair are not tested against each other.")
        words = ["First", "Second", "Test", "Better"]
        table = table_of(f"Pairwise tests on {case.name}", list(map(_pair, pairs)), words, notes)
        table.key_columns = 2
        yield table


def _spread_and_effort(case: CaseResults, entries: list[Entry]) -> Table:
    rows = []
    for entry in entries:
        figures, interval = summarise(case, entry), mean_interval(entry)
        evaluations = f"{figures['evaluations']:,.0f}"
        rows.append(
            {
                "Solver": entry.label,
                "Median": money(float(np.median(entry.costs))) if entry.costs.size else NONE,
                "Std": money(figures.get("std"), like=figures.get("average")),
                "95% interval for the average": interval if isinstance(interval, str) else _span(*interval),
                "Hits": str(figures["hits"]),
                "Evaluations": f"{evaluations}*" if figures["self_counted"] else evaluations,
            }
        )
    notes = [
        f"Hits are runs that reached the {case.best_known_kind}, {money(case.best_known)}. The interval is Student's."
    ]
    if any(row["Evaluations"].endswith("*") for row in rows):
        notes.append("* Counted by the solver itself.")
    return table_of(f"Spread and effort on {case.name}", rows, ["Solver"], notes)


def _span(low: float, high: float) -> str:
    return f"{money(low)} to {money(high)}"


def _pair(pair: Pair) -> dict[str, str]:
    better = {"wins": "first", "loses": "second"}.get(pair.outcome(pair.first), NONE if pair.p is None else "unclear")
    return {
        "First": pair.first.label,
        "Second": pair.second.label,
        "Better": better,
        "Effect": f"{pair.effect:.2f}",
        "p": NONE if pair.p is None else p_value(pair.p),
        "Holm p": NONE if pair.adjusted is None else p_value(pair.adjusted),
        "Test": f"none: {pair.test}" if pair.p is None else pair.test,
    }
