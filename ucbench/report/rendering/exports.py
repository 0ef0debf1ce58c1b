"""The report's other tables as frames of unrounded numbers, for CSV."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ucbench.plugin.tracks import joint_track
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.results import Results
from ucbench.report.sections.across import MOST_CASES_IN_FULL
from ucbench.report.statistics.duel import duel
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import Pair, mean_interval
from ucbench.report.statistics.standing import Standing, standings

Row = dict[str, Any]


def exports(results: Results) -> dict[str, pd.DataFrame]:
    entries = [entry for case in results.cases for entry in case.entries]
    rankings = [*results.rankings, *results.front_rankings, *(ranked.ranking for ranked in results.contests)]
    tables = [*map(standings, results.rankings), *(ranked.standings for ranked in results.contests)]
    rows = {
        "intervals": list(map(_interval, entries)),
        "sweeps": [_sweep_point(entry) for entry in entries if entry.row.place],
        "pairwise": list(map(_pair, _pairs(results))),
        "published": [row for case in results.cases for row in _published(case)],
        "ranks": [row for ranking in rankings if ranking for row in _ranks(ranking)],
        "standings": [_standing(row) for table in tables for row in table],
    }
    frames = {name: pd.DataFrame(table) for name, table in rows.items()}
    for case in results.plain_cases:
        frames |= _schedules(case, results.selection, each=len(results.plain_cases) <= MOST_CASES_IN_FULL)
    for ranked in results.contests:
        for case in ranked.cases:
            best = _schedules(case, ranked.ranking.selection, each=False)
            frames |= {f"{ranked.contest.terms.track}-{name}": frame for name, frame in best.items()}
    return frames


def _average(entry: Entry) -> Row:
    average = entry.standing[1] if entry.costs.size else None
    return {"case": entry.case, "solver": entry.name, "average": average, "feasible": entry.costs.size}


def _interval(entry: Entry) -> Row:
    interval = mean_interval(entry)
    low, high, why = (None, None, interval) if isinstance(interval, str) else (*interval, None)
    return _average(entry) | {"low": low, "high": high, "why_none": why, "repair": entry.repair}


def _sweep_point(entry: Entry) -> Row:
    return _average(entry) | {"repair": entry.repair} | {f"set_{key}": value for key, value in entry.row.swept.items()}


def _pairs(results: Results) -> Iterator[Pair]:
    for case in results.plain_cases:
        yield from results.selection.pairs(case)
    for front_case in results.front_cases:
        yield from results.front_selection.pairs(front_case)
    for ranked in results.contests:
        rivals = list(ranked.standings)
        for yours in [row for row in ranked.standings if row.name in ranked.contest.entrants]:
            rivals.remove(yours)
            for rival in rivals:
                yield from duel(yours.entries, rival.entries).pairs.values()


def _pair(pair: Pair) -> Row:
    names = {"case": pair.first.case, "first": pair.first.name, "second": pair.second.name}
    test = {"effect": pair.effect, "test": pair.test, "p": pair.p, "holm_p": pair.adjusted}
    return names | test | {"first_repair": pair.first.repair, "second_repair": pair.second.repair}


def _published(case: CaseResults) -> Iterator[Row]:
    if reference := case.reference:
        for figure in case.published:
            gaps = {f"gap_{which}_percent": float(reference.gap(cost)) for which, cost in figure.costs.items()}
            told: Row = {"case": case.name, "method": figure.method, "source": figure.source}
            yield told | figure.costs | gaps | {"below_optimum": figure.below(reference.value)}


def _ranks(ranking: Ranking) -> Iterator[Row]:
    for entries, line in zip(ranking.entries, ranking.table, strict=True):
        for entry, rank in zip(entries, line, strict=True):
            yield {"case": entry.case, "solver": entry.name, "rank": rank, "repair": entry.repair}


def _standing(row: Standing) -> Row:
    low, high = row.interval or (None, None)
    best, worst = row.places or (None, None)
    first = row.entries[0]
    return {
        "solver": row.name,
        "mean_gap_percent": row.mean_gap,
        "low": low,
        "high": high,
        "best_place": best,
        "worst_place": worst,
        "failed_runs": row.failed,
        "runs": row.runs,
        "budget": str(first.row.budget),
        "repair": first.repair,
        "track": joint_track(entry.track for entry in row.entries),
    }


def _schedules(case: CaseResults, selection: Selection, each: bool) -> dict[str, pd.DataFrame]:
    frames = {}
    for entry in selection.on(case):
        if (run := entry.best_run) and (each or (entry, run) == case.cheapest):
            frame = run.schedule(case.problem).to_frame(case.problem)
            frames[selection.schedule_name(case, entry)] = frame.reset_index(allow_duplicates=True)
    return frames
