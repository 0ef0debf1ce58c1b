"""One track of a suite: the standings, the sentence to cite, and the terms."""

from collections.abc import Iterator

from ucbench.harness.field import NO_SEARCH, why_no_field
from ucbench.harness.suites import Suite
from ucbench.report.blocks import Block, Section, Table, notes_section
from ucbench.report.data.entries import Entry
from ucbench.report.numbers import counted, listed
from ucbench.report.results import RankedContest
from ucbench.report.sections.across import gaps_figure, gaps_table, mean_convergence, rank_tests
from ucbench.report.sections.sentences.caveats import caveats
from ucbench.report.sections.sentences.tracks import MEANINGS
from ucbench.report.sections.standing_table import contest_table, in_words
from ucbench.report.statistics.standing import Standing
from ucbench.version import __version__


def contest_blocks(ranked: RankedContest, stem: str, duels: list[Block]) -> list[Block]:
    table, ranking = standings_table(ranked), ranked.ranking
    blocks: list[Block] = [table, *gaps_figure(f"{stem}-gaps", ranked.standings, ranking)]
    if len(ranking.cases) > 1 and ranking.names:
        blocks.append(Section("Gap on each case", [gaps_table(ranked.standings, ranking)], folded=True))
    if ranking:
        blocks += [*duels, Section("Tests on the ranks", list(rank_tests(ranking, f"{stem}-")), folded=True)]
    by_time = ranked.contest.terms.budget.max_evals is None
    if convergence := mean_convergence(f"{stem}-convergence", ranked.standings, ranking, by_time):
        blocks.append(Section("Convergence", [convergence], folded=True))
    return [*blocks, notes_section(table)]


def standings_table(ranked: RankedContest) -> Table:
    contest, rows = ranked.contest, ranked.standings
    track, budget, repair, _ = contest.terms
    where = f"{_where(ranked)}, track {track}"
    table = contest_table(f"{where}: {budget} a run, repair {repair}", rows, contest.entrants)
    table.notes.append(f"{MEANINGS[track]} A gap is the percentage above the proved lower bound of a case.")
    if any(row.is_no_search for row in rows):
        table.notes.append(f"{NO_SEARCH} is the cost of not searching: one schedule with all units off, repaired.")
    for row in rows:
        if row.name in contest.entrants:
            table.verdict.append(
                f"On ucbench {_version(row)}'s {where}, {in_words(row, rows)}{_against_no_search(row, rows)}"
            )
    table.caveats = [*_departures(ranked), *caveats(ranked.cases, ranked.ranking.selection)]
    table.details += _details(ranked)
    return table


def _where(ranked: RankedContest) -> str:
    suite, begun = ranked.contest.suite, len(ranked.ranking.cases)
    return suite.name if begun == suite.size else f"{suite.name} (only {counted(begun, 'case')})"


def _version(row: Standing) -> str:
    return next((run.version for entry in row.entries for run in entry.runs), __version__)


def _against_no_search(row: Standing, rows: list[Standing]) -> str:
    line = next((other.mean_gap for other in rows if other.is_no_search), None)
    if line is None or row.mean_gap is None or row.mean_gap < line * (1 - 1e-9):
        return ""
    return " That gap is no better than not searching."


def _departures(ranked: RankedContest) -> Iterator[str]:
    contest, suite = ranked.contest, ranked.contest.suite
    if contest.terms.track == "unrecorded":
        yield "These runs were stored without a track, so they get no places. The same command makes them again."
    elif contest.terms.track == "open" and not contest.is_fair:
        yield "Evaluations do not bind an open solver, so these rows get no places."
    elif contest.is_fair:
        off = [entry.name for entry in contest.entries if entry.name in contest.entrants and _is_off(entry, suite)]
        if off:
            terms = _open_terms(suite) if contest.terms.track == "open" else suite.terms
            yield f"The terms of {suite.name} are {terms}. Those of {listed([*dict.fromkeys(off)])} differ: cite them."
    if ranked.ranking.missing:
        yield f"Not ranked, for want of runs on every case: {listed(ranked.ranking.missing)}."


def _open_terms(suite: Suite) -> str:
    return suite.terms.replace(str(suite.budget), str(suite.open_terms.budget))


def _is_off(entry: Entry, suite: Suite) -> bool:
    row, study = entry.row, suite.study
    budget = suite.open_terms.budget if row.by_time else suite.budget
    same_runs = row.deterministic or len(entry.planned) == 1 == len(entry.failures) or len(entry.planned) == study.runs
    return not (
        same_runs and row.seed == study.seed and row.budget == budget and entry.repair in (*study.repair, "own")
    )


def _details(ranked: RankedContest) -> Iterator[str]:
    contest = ranked.contest
    if any(entry.stored for entry in contest.entries):
        yield (
            "Stored rows ship with ucbench, and were not rerun. In ucbench's own, every population is 20, which leaves "
            "room for 250 generations; all else is at its default. None of those was tuned on these cases."
        )
        for name, entry in {entry.name: entry for entry in contest.entries if entry.author}.items():
            yield f"The runs of {name} were given by {entry.author}. Its tuning: {entry.row.tuned}"
    elif contest.is_fair and contest.terms.track != "open":
        yield f"No stored runs stand beside these: {why_no_field(contest.suite, *contest.terms)}."
    if contest.terms.track == "open":
        yield "Times depend on the machine, so only rows that ran side by side can be compared."
        reasons = {entry.name: entry.why_open for entry in contest.entries if entry.why_open}
        yield from (f"{name} is open, since it {reasons[name]}." for name in contest.entrants if name in reasons)
