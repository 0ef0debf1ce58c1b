"""What `compare` prints: the answer on one screen or, if asked, the rest too."""

from collections.abc import Iterator
from dataclasses import replace

from ucbench.report.blocks import Table
from ucbench.report.data.case_results import CaseResults
from ucbench.report.results import Results
from ucbench.report.sections.across import across_table, averages_table, gaps_table
from ucbench.report.sections.contest import standings_table
from ucbench.report.sections.costs import results_table
from ucbench.report.sections.duels import duel_table
from ucbench.report.sections.fronts import front_standings, front_table, front_tests
from ucbench.report.sections.repair import repair_grid
from ucbench.report.sections.sentences.control import gains
from ucbench.report.sections.sentences.ranks import rank_verdict
from ucbench.report.sections.significance import significance_tables
from ucbench.report.sections.uncertainty import tested_standings, tested_tables
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection


def screen(results: Results, verbose: bool) -> list[Table]:
    """The tables to print. Standings come after the cases, so that they are still on the screen at the end."""
    tables: list[Table] = []
    if verbose or not results.opens_with_standings:
        for case in results.plain_cases:
            tables += [*_case_tables(case, results.selection, verbose), *tested_tables(case)]
    if verbose or results.opens_with_standings:
        tables += _standings_tables(results, verbose)
    return _each_note_once([*tables, *_contest_tables(results, verbose), *_front_tables(results, verbose)])


def _case_tables(case: CaseResults, selection: Selection, verbose: bool) -> list[Table]:
    table = results_table(case, selection)
    if verbose:
        table.details += [f"{intro} {' '.join(lines)}" for intro, lines in gains(case, selection)]
        return [table, *significance_tables(case, selection)]
    grids = [replace(grid, verdict=table.verdict, caveats=table.caveats) for grid, _ in repair_grid(case, "")]
    return grids or [table]


def _standings_tables(results: Results, verbose: bool) -> Iterator[Table]:
    for number, ranking in enumerate(results.rankings):
        if not verbose:
            yield from averages_table(ranking)
        yield _with_rank_verdict(across_table(ranking, results.where, number == 0 and not verbose), ranking)
        yield from tested_standings(ranking)
    if verbose and results.rankings:
        yield from duel_table(results.head_to_head(results.ranked_cases))


def _contest_tables(results: Results, verbose: bool) -> Iterator[Table]:
    for ranked in results.contests:
        if verbose and ranked.ranking.names:
            yield gaps_table(ranked.standings, ranked.ranking)
        yield _with_rank_verdict(standings_table(ranked), ranked.ranking)


def _front_tables(results: Results, verbose: bool) -> Iterator[Table]:
    if verbose or not results.opens_with_front_standings:
        for case in results.front_cases:
            yield front_table(case, results.front_selection)
            if verbose:
                yield from front_tests(case, results.front_selection)
    if verbose or results.opens_with_front_standings:
        yield from map(front_standings, results.front_rankings)


def _with_rank_verdict(table: Table, ranking: Ranking) -> Table:
    if ranking:
        table.details.append(rank_verdict(ranking))
    return table


def _each_note_once(tables: list[Table]) -> list[Table]:
    said: set[str] = set()
    for table in tables:
        table.notes = [note for note in table.notes if note not in said]
        said.update(table.notes)
    return tables
