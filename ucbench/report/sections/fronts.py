"""Fronts: the table of gaps in hypervolume, and each solver's median front against the certified band."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.front import MOST_POINTS, are_refuted
from ucbench.report.blocks import Block, Figure, Section, Table, notes_section, table_of
from ucbench.report.data.entries import Entry, among, contests
from ucbench.report.data.front_case import FrontCase
from ucbench.report.data.yardstick import REFERENCE, median_front
from ucbench.report.figures.fronts import median_fronts
from ucbench.report.numbers import NONE, counted, listed, money, rough, seconds
from ucbench.report.sections.across import across_table
from ucbench.report.sections.costs import budgets_in_words, runs_in_words
from ucbench.report.sections.sentences.caveats import caveats
from ucbench.report.sections.sentences.fairness import whole_methods
from ucbench.report.sections.sentences.tracks import track_legend
from ucbench.report.sections.sentences.verdict import lead
from ucbench.report.sections.significance import pairwise_tables
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ranks
from ucbench.report.statistics.summary import spread_of, summarise
from ucbench.report.styles import Style


def front_blocks(case: FrontCase, selection: Selection) -> list[Block]:
    table, tests = front_table(case, selection), front_tests(case, selection)
    folds = [Section("Tests of significance", [*tests], folded=True)] if tests else []
    return [table, *_figure(case, selection), *folds, notes_section(table)]


def front_table(case: FrontCase, selection: Selection) -> Table:
    units, periods = case.problem.shape
    entries = [entry for group in contests(case.ranked).values() for entry in group]
    title = f"{case.name}: {counted(units, 'unit')}, {counted(periods, 'period')}, cost against emissions"
    table = table_of(title, [_row(case, entry) for entry in entries], ["Solver", "Track", "Repair"], [*_legend(case)])
    findings = (
        _finding(case, selection, case.name + among(level), rows) for level, rows in contests(case.ranked).items()
    )
    table.verdict = [*findings, *whole_methods([case])]
    table.caveats = [*caveats([case], selection), *_beyond_the_record(case)]
    table.details = [case.rules, budgets_in_words(case.entries), *normalisation(case)]
    return table


def front_tests(case: FrontCase, selection: Selection) -> list[Table]:
    return list(pairwise_tables(case, selection, "has a smaller gap"))


def front_standings(ranking: Ranking) -> Table:
    table = across_table(ranking, None)
    table.title = f"{table.title}, by hypervolume"
    table.details[0] = "A gap is in hypervolume, as on each case. Copies of one system count once in the mean."
    return table


def _row(case: FrontCase, entry: Entry) -> dict[str, str]:
    figures, spread = summarise(case, entry), spread_of(entry)
    gaps = [f"{gap:z.3f}" for gap in spread[:3]] if spread else [NONE] * 3
    return {
        "Solver": entry.name,
        "Track": entry.track,
        "Repair": entry.repair,
        **dict(zip(["Best", "Gap %", "Worst"], gaps, strict=True)),
        "IGD+": f"{figures['igd_plus']:.5f}" if spread else NONE,
        "Points": f"{figures['front_size']:.0f}" if spread else NONE,
        "Runs": runs_in_words(entry),
        "Time s": seconds(figures.get("seconds")),
    }


def _legend(case: FrontCase) -> Iterator[str]:
    if not (case.reference and (yardstick := case.yardstick)):
        return
    best = case.best_known_kind
    words = "Gap: a front's hypervolume is the area that it dominates. This is the average share of the "
    if yardstick.outer is None:
        yield f"{words}area of the {best} that a run misses. No bound is proved; --solver frontier would give one."
    else:
        band = yardstick.gap(yardstick.best)
        yield f"{words}proved outer bound's that a run misses. The {best} misses {band:.3f}%."
    yield f"IGD+: the mean distance by which it falls short of the {best}, whose extent is 1."
    yield track_legend(entry.track for entry in case.entries)


def normalisation(case: FrontCase) -> Iterator[str]:
    if case.reference and (yardstick := case.yardstick):
        (cost, tonnes), (dearest, dirtiest) = yardstick.ideal, yardstick.ideal + yardstick.extent
        whose = "the record's front" if case.front_record else "the best front of all the runs here"
        yield (
            f"Both objectives run from 0 to 1 along {whose}: from {money(cost)} to {money(dearest)} $, and from "
            f"{money(tonnes)} to {money(dirtiest)} t. The reference point is {REFERENCE} in both."
        )
        yield f"Gaps are to the {case.reference.kind} ({case.reference.source})."
        yield f"A run keeps at most {MOST_POINTS} schedules, so even a perfect one has a gap. fronts.csv lists them."


def _finding(case: FrontCase, selection: Selection, where: str, rows: list[Entry]) -> str:
    entries = [entry for entry in rows if entry.runs]
    if not entries or not entries[0].costs.size or not case.reference:
        return f"On {where}, no run has {'succeeded' if entries else 'finished yet'}."
    places = ranks(entries)
    leaders = [entry for entry, place in zip(entries, places, strict=True) if place == places.min()]
    gap = max(leaders[0].standing[1], 0)
    words = f"Best on {where}: {listed([entry.name for entry in leaders], 4)}"
    words += f", {rough(gap) if gap > 1e-9 else 0}% short of the {case.reference.kind}"
    leader, rival = (next(filter(selection.shows, side), None) for side in (leaders, entries[len(leaders) :]))
    if leader and rival and rival.costs.size:
        words += lead(selection.pair(case, leader, rival), rival)
    return f"{words}."


def _beyond_the_record(case: FrontCase) -> Iterator[str]:
    fronts = [run.front for entry in case.entries for run in entry.runs if run.front is not None]
    if (record := case.front_record) and fronts and are_refuted(record.bounds, np.vstack(fronts)):
        yield "A refereed schedule lies beyond the record's outer bound, which is therefore wrong. Please report this."


def median_front_of_each(case: FrontCase, selection: Selection) -> dict[Style, Floats]:
    return {
        selection.style(entry): median_front([r.front for r in entry.runs if r.status == "ok" and r.front is not None])
        for entry in selection.on(case)
        if entry.costs.size
    }


def _figure(case: FrontCase, selection: Selection) -> Iterator[Figure]:
    fronts = median_front_of_each(case, selection)
    if fronts and (yardstick := case.yardstick):
        caption = "Each solver's median front, which half of its runs reach, and its cost above the "
        caption += f"{case.best_known_kind}."
        if yardstick.outer is not None:
            caption += " The true front lies in the grey band, between that and the proved outer bound."
        yield Figure(
            f"{selection.stem(case)}-fronts", caption, partial(median_fronts, fronts, yardstick.best, yardstick.outer)
        )
