"""Solvers across cases: the standings, the gap on each case, and the tests on ranks."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ucbench.report.blocks import Block, Figure, Section, Table, Text, notes_section, table_of
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import among
from ucbench.report.figures import costs
from ucbench.report.figures.rankings import critical_difference, performance_profile
from ucbench.report.figures.standings import Spread, mean_gaps
from ucbench.report.numbers import NONE, counted, listed, money, percent
from ucbench.report.sections.convergence import suffix, targets_figure
from ucbench.report.sections.sentences.caveats import caveats
from ucbench.report.sections.sentences.fairness import whole_methods
from ucbench.report.sections.sentences.ranks import rank_verdict
from ucbench.report.sections.sentences.tracks import track_legend
from ucbench.report.sections.standing_table import in_words, methods_table
from ucbench.report.sections.sweeps import average_cell
from ucbench.report.sections.uncertainty import tested_standings
from ucbench.report.statistics import curves
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.standing import Standing, standings

MOST_CASES_IN_FULL = 10


def across_blocks(ranking: Ranking, where: str | None, with_caveats: bool, opens_the_report: bool) -> list[Block]:
    """`where` names the cases, if they have one name."""
    rows = standings(ranking)
    table = across_table(ranking, where, with_caveats)
    blocks: list[Block] = [table]
    if opens_the_report:
        blocks += averages_table(ranking)
    blocks += gaps_figure(f"gaps{suffix(ranking.level)}", rows, ranking)
    blocks += tested_standings(ranking)
    blocks.append(Section("Gap on each case", [gaps_table(rows, ranking)], folded=True))
    if ranking:
        blocks.append(Section("Tests on the ranks", [*rank_tests(ranking), *_profiles(ranking)], folded=True))
    return [*blocks, notes_section(table)]


def across_table(ranking: Ranking, where: str | None, with_caveats: bool = True) -> Table:
    rows, cases = standings(ranking), ranking.ranked_cases
    where = (where or counted(len(cases), "case")) + among(ranking.level)
    table = methods_table(f"Standings on {where}", rows, ranking)
    table.notes.append(track_legend(entry.track for row in rows for entry in row.entries))
    table.verdict = [f"On {where}, {in_words(rows[0], rows)}", *whole_methods(cases)]
    if ranking.missing:
        table.caveats.append(f"Not ranked, for want of runs on every case: {listed(ranking.missing)}.")
    if with_caveats:
        table.caveats += caveats(ranking.all_cases, ranking.selection)
    return table


def averages_table(ranking: Ranking) -> Iterator[Table]:
    """For a few cases: the costs behind the mean gaps."""
    if len(ranking.cases) > MOST_CASES_IN_FULL:
        return
    rows = standings(ranking, with_places=False)
    heading, references = reference_column(ranking.cases)
    body = [
        [case.name, reference, *(average_cell(row.entries[place]) for row in rows)]
        for place, (case, reference) in enumerate(zip(ranking.cases, references, strict=True))
    ]
    table = Table(
        f"Average cost in ${among(ranking.level)}", ["Case", heading, *(row.name for row in rows)], {"": body}
    )
    if any(entry.costs.size < entry.expected for row in rows for entry in row.entries):
        table.notes.append("Brackets give the runs that succeeded, where not all did.")
    yield table


def reference_column(cases: Sequence[CaseResults]) -> tuple[str, list[str]]:
    """The heading of the column of reference costs, and its cell for each case."""
    references = [case.reference for case in cases]
    kinds = {reference.kind for reference in references if reference}
    if len(kinds) == 1:
        return kinds.pop().capitalize(), [money(reference.value if reference else None) for reference in references]
    return "Reference", [f"{money(one.value)} ({one.kind})" if one else NONE for one in references]


def gaps_figure(name: str, rows: list[Standing], ranking: Ranking) -> Iterator[Figure]:
    line = next((row.mean_gap for row in rows if row.is_no_search), None)
    spreads = {
        ranking.selection.styles[row.name]: Spread(row.gaps, row.interval, row.failed)
        for row in rows
        if row.gaps is not None and not row.is_no_search
    }
    if len({round(gap, 9) for spread in spreads.values() for gap in spread.gaps}) > 1:
        interval = ", with its 95% interval" if any(spread.interval for spread in spreads.values()) else ""
        dots = " Each small dot is one system." if len(ranking.systems) > 1 else ""
        caption = f"The mean gap of each solver{interval}.{dots} Further left is better."
        yield Figure(name, caption, partial(mean_gaps, spreads, line))


def gaps_table(rows: list[Standing], ranking: Ranking) -> Table:
    gaps = {row.name: ranking.gaps_of(row.name) for row in rows}
    body = [[case.name, *(percent(gaps[name][k]) for name in gaps)] for k, case in enumerate(ranking.cases)]
    notes = ["Each is the gap of the average cost of the runs that succeeded. summary.csv has the costs."]
    return Table(f"Gap % by case{among(ranking.level)}", ["Case", *gaps], {"": body}, notes)


def mean_convergence(name: str, rows: list[Standing], ranking: Ranking, by_time: bool) -> Figure | None:
    axis = curves.SECONDS if by_time else curves.EVALUATIONS
    searches = [row for row in rows if row.gaps is not None and not row.is_no_search]
    if not any(curves.improves(entry) for row in searches for entry in row.entries):
        return None
    x = curves.steps([entry for row in searches for entry in row.entries], axis)
    references = [case.reference for case in ranking.cases if case.reference]
    bands = {}
    for row in searches:
        medians = [curves.quartiles(entry, axis, x)[1] for entry in row.entries]
        mean = np.mean([reference.gap(cost) for reference, cost in zip(references, medians, strict=True)], axis=0)
        bands[ranking.selection.styles[row.name]] = [curves.Band(x, mean, mean, mean)]
    caption = "The gap of the median run as the runs go on, averaged over the cases."
    return Figure(name, caption, partial(costs.convergence, bands, [curves.AXIS_NAMES[axis]], "lower bound"))


def rank_tests(ranking: Ranking, stem: str = "") -> Iterator[Block]:
    yield Text("On each case, solvers are ranked by their share of failed runs, then by cost.")
    yield Text(rank_verdict(ranking))
    if ranking.critical_difference is None:
        ranks = [{"Solver": name, "Mean rank": f"{rank:.2f}"} for name, rank in ranking.mean_ranks.items()]
        yield table_of(f"Mean ranks{among(ranking.level)}", ranks, ["Solver"])
    else:
        means = {ranking.selection.styles[name]: rank for name, rank in ranking.mean_ranks.items()}
        caption = "Mean ranks. A bar joins solvers that Nemenyi's test cannot tell apart at the 5% level."
        draw = partial(critical_difference, means, ranking.critical_difference)
        yield Figure(f"{stem}critical-difference{suffix(ranking.level)}", caption, draw)


def _profiles(ranking: Ranking) -> Iterator[Figure]:
    selection = ranking.selection
    styles = [selection.style(entry) if ranking.level else selection.styles[entry.name] for entry in ranking.entries[0]]
    averages = np.array([[entry.scores.mean() for entry in line] for line in ranking.entries])
    best = np.nan_to_num(averages.min(axis=1, keepdims=True), posinf=1)
    excess = 100 * (averages - best) / np.where(best == 0, 1, np.abs(best))
    if np.unique(excess).size == 1:
        return
    caption = (
        "Performance profile: on what share of the cases a solver's average cost is within a given distance of the "
        "best solver's. A case with a failed run is never within it."
    )
    draw = partial(performance_profile, dict(zip(styles, excess.T, strict=True)))
    yield Figure(f"profile{suffix(ranking.level)}", caption, draw)
    lines = dict(zip(styles, map(ranking.entries_of, ranking.names), strict=True))
    yield targets_figure(f"targets{suffix(ranking.level)}", lines, ranking.cases)
