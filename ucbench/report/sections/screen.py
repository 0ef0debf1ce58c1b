"""What `compare` prints: the answer on one screen or, if asked, the rest too."""

from ucbench.report.blocks import Table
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


def screen(results: Results, verbose: bool) -> list[Table]:
    """Standings come last, where a terminal ends."""
    tables = []
    selection = results.selection
    for case in results.plain_cases if verbose or not results.opens_with_standings else ():
        table = results_table(case, selection)
        if verbose:
            table.details += [f"{intro} {' '.join(lines)}" for intro, lines in gains(case, selection)]
            tables += [table, *significance_tables(case, selection)]
        else:
            for grid, _ in repair_grid(case, ""):
                grid.verdict, grid.caveats = table.verdict, table.caveats
                table = grid
            tables.append(table)
        tables += tested_tables(case)
    if results.opens_with_standings or verbose:
        for number, ranking in enumerate(results.rankings):
            if not verbose:
                tables += averages_table(ranking)
            tables.append(table := across_table(ranking, results.where, number == 0 and not verbose))
            if ranking:
                table.details.append(rank_verdict(ranking))
            tables += tested_standings(ranking)
    if verbose and results.rankings:
        tables += duel_table(results.head_to_head(results.ranked_cases))
    for ranked in results.contests:
        if verbose and ranked.ranking.names:
            tables.append(gaps_table(ranked.standings, ranked.ranking))
        tables.append(table := standings_table(ranked))
        if ranked.ranking:
            table.details.append(rank_verdict(ranked.ranking))
    for front_case in results.front_cases if verbose or not results.opens_with_front_standings else ():
        tables.append(front_table(front_case, results.front_selection))
        tables += front_tests(front_case, results.front_selection) if verbose else []
    if verbose or results.opens_with_front_standings:
        tables += map(front_standings, results.front_rankings)
    return _each_note_once(tables)


def _each_note_once(tables: list[Table]) -> list[Table]:
    said: set[str] = set()
    for table in tables:
        table.notes = [note for note in table.notes if note not in said]
        said.update(table.notes)
    return tables
