"""The report. It opens with what the latest command asked for, and folds the rest away below."""

from collections import Counter

from ucbench.harness.folder import StoredRun
from ucbench.report.blocks import Block, Bullets, Code, Section, Text, notes_section
from ucbench.report.data.entries import among
from ucbench.report.numbers import counted, listed
from ucbench.report.results import Results
from ucbench.report.sections.across import MOST_CASES_IN_FULL, across_blocks, rank_tests
from ucbench.report.sections.case import case_blocks
from ucbench.report.sections.contest import contest_blocks
from ucbench.report.sections.duels import duel_sections
from ucbench.report.sections.fronts import front_blocks, front_standings
from ucbench.report.sections.sentences.fairness import used_many_cores
from ucbench.report.styles import slug

_MOST_CASES_WITH_FIGURES = 24


def document(results: Results) -> Section:
    contests = [
        Section(
            f"{ranked.contest.suite.name}, track {ranked.contest.terms.track}",
            contest_blocks(
                ranked,
                slug(f"track-{number}-{ranked.contest.terms.track}"),
                duel_sections(results.head_to_head(ranked.cases, ranked.contest)) if ranked.ranking else [],
            ),
        )
        for number, ranked in enumerate(results.contests, start=1)
    ]
    cases = _cases(results)
    if not contests:
        blocks = cases
    elif results.opens_with_contests:
        blocks = [*_alone_or_titled(contests), *_folded("Other work in this folder", cases)]
    else:
        blocks = [*cases, *_folded("Other work in this folder", [*contests])]
    if (fronts := _fronts(results)) and results.opens_with_fronts:
        blocks = [*fronts, *_folded("Other work in this folder", blocks)]
    elif fronts:
        blocks += _folded("Fronts of cost against emissions", fronts)
    return Section(title_of(results), [*blocks, _reproduction(results)])


def title_of(results: Results) -> str:
    if latest := results.manifests[-1].title:
        return latest
    cases = results.cases if results.opens_with_contests else results.plain_cases
    names = dict.fromkeys(case.name for case in [*cases, *results.front_cases])
    return f"Unit-commitment solvers on {listed([*names], 3)}"


def _cases(results: Results) -> list[Block]:
    """A few cases are shown one by one. More open with the standings across them."""
    cases, selection = results.plain_cases, results.selection
    in_full, figures = len(cases) <= MOST_CASES_IN_FULL, len(cases) <= _MOST_CASES_WITH_FIGURES
    each = [Section(case.name, case_blocks(case, selection, in_full, figures)) for case in cases]
    duels = duel_sections(results.head_to_head(results.ranked_cases)) if results.rankings else []
    if not results.opens_with_standings:
        across = [
            Section(f"Across the cases{among(ranking.level)}", across_blocks(ranking, None, False, False), folded=True)
            for ranking in results.rankings
            if ranking
        ]
        return [*_alone_or_titled(each), *across, *duels]
    standings = [
        Section(f"Standings{among(ranking.level)}", across_blocks(ranking, results.where, number == 0, True))
        for number, ranking in enumerate(results.rankings)
    ]
    return [*_alone_or_titled(standings), *duels, *(Section(part.title, part.blocks, folded=True) for part in each)]


def _fronts(results: Results) -> list[Block]:
    folded = results.opens_with_front_standings
    each = [Section(case.name, front_blocks(case, results.front_selection), folded) for case in results.front_cases]
    tables = map(front_standings, results.front_rankings)
    across: list[Block] = [block for table in tables for block in (table, notes_section(table))]
    if results.front_rankings:
        across += duel_sections(results.head_to_head(results.front_cases))
    for ranking in results.front_rankings:
        across += _folded(f"Tests on the ranks{among(ranking.level)}", list(rank_tests(ranking, "fronts-")))
    return [*across, *each] if folded else [*_alone_or_titled(each), *_folded("Across the cases", across)]


def _alone_or_titled(sections: list[Section]) -> list[Block]:
    """A single section needs no heading under the report's own."""
    return sections[0].blocks if len(sections) == 1 else [*sections]


def _folded(title: str, blocks: list[Block]) -> list[Block]:
    return [Section(title, blocks, folded=True)] if blocks else []


def _reproduction(results: Results) -> Section:
    blocks: list[Block] = []
    commands = {m.command or f"ucbench compare --study {m.study} --out rerun": m for m in results.manifests}
    for command, manifest in commands.items():
        seeds = listed(sorted({str(row.seed) for row in manifest.rows}))
        blocks += [Text(f"Begun on {manifest.started[:10]}, from the study seed {seeds}:"), Code(command)]
    runs = {(run.folder, run.path): run for case in results.all_cases for e in case.entries for run in e.made}
    places = Counter(run.environment for run in runs.values())
    stored = Counter(run.environment for case in results.cases for e in case.entries if e.stored for run in e.runs)
    blocks += [
        Text(
            "The results folder holds each study under studies/, with its cases, its plugin files and the version of "
            "every installed package. runs.csv gives each run's seed, which the solve command takes. A run "
            "repeats exactly, at its level of repair, unless a time limit ends it. The verify command checks the whole "
            f"folder, and replays its runs. {_cores([*runs.values()])}"
        ),
        Bullets(
            [f"{counted(count, 'run')} on {place}" for place, count in places.items()]
            + [f"{counted(count, 'stored run')} on {place}" for place, count in stored.items()]
        ),
    ]
    if results.left_out:
        rows = counted(results.left_out, "row")
        blocks.append(Text(f"Left out: {rows} that a later edit or setting replaced (see --superseded)."))
    return Section("How to reproduce it", blocks, folded=True)


def _cores(runs: list[StoredRun]) -> str:
    many, unknown = sum(map(used_many_cores, runs)), sum(run.cpu_seconds is None for run in runs)
    if unknown == len(runs):
        return "CPU time was not recorded."
    unchecked = f"; it was not recorded for {counted(unknown, 'run')}" if unknown else ""
    return f"By CPU time, {counted(many, 'run') if many else 'no run'} used more than one core{unchecked}."
