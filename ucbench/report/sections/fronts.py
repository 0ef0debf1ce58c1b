"""Fronts: the table of gaps in hypervolume, and each solver's median front against the certified band."""

from collections.abc import Iterator
from functools import partial

import numpy as np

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
    table.details = [case.rules, budgets_in_words(case.entries), *_method(case)]
    return table


def front_tests(case: FrontCase, selection: Selection) -> list[Table]:
    return list(pairwise_tables(case, selection, "has a smaller gap"))


def front_standings(ranking: Ranking) -> Table:
    table = across_table(ranking, None)
    table.title = f"{table.title}, by hypervolume"
    table.details[0] = "A gap is in hypervolume, as on each case. Copies of one system count once in the mean."
    return table


def _row(case: FrontCase, entry: Entry) -> dict[str, str]:
    figures, gaps = case.figures_of([run for run in entry.runs if run.status == "ok"]), entry.costs
    spread = {"Best": np.min, "Gap %": np.mean, "Worst": np.max}
    return {
        "Solver": entry.name,
        "Track": entry.track,
        "Repair": entry.repair,
        **{name: f"{of(gaps):z.3f}" if gaps.size else NONE for name, of in spread.items()},  # type: ignore[operator]
        "IGD+": f"{figures['igd_plus']:.5f}" if gaps.size else NONE,
        "Points": f"{figures['front_size']:.0f}" if gaps.size else NONE,
        "Runs": runs_in_words(entry),
        "Time s": seconds(float(np.mean([run.seconds for run in entry.runs])) if entry.runs else None),
    }


def _legend(case: FrontCase) -> Iterator[str]:
    if not (case.reference and (yardstick := case.yardstick)):
        return
    words = "Gap: a front's hypervolume is the area that it dominates. This is the average share of the "
    if yardstick.outer is None:
        yield f"{words}best known front's that a run misses. No bound is proved; the solver frontier would give one."
    else:
        band = yardstick.gap(yardstick.best)
        yield f"{words}proved outer bound's that a run misses. The best known front misses {band:.3f}%."
    yield "IGD+: the mean distance by which it falls short of the best known front, whose extent is 1."
    yield track_legend(entry.track for entry in case.entries)


def _method(case: FrontCase) -> Iterator[str]:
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


def _figure(case: FrontCase, selection: Selection) -> Iterator[Figure]:
    fronts = {
        selection.style(entry): median_front(
            [run.front for run in entry.runs if run.status == "ok" and run.front is not None]
        )
        for entry in selection.on(case)
        if entry.costs.size
    }
    if fronts and (yardstick := case.yardstick):
        caption = "Each solver's median front, which half of its runs reach, and its cost above the best known front."
        if yardstick.outer is not None:
            caption += " The true front lies in the grey band, between that and the proved outer bound."
        yield Figure(
            f"{selection.stem(case)}-fronts", caption, partial(median_fronts, fronts, yardstick.best, yardstick.outer)
        )
