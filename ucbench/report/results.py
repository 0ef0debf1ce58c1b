"""The runs of a study, grouped by case and summed up."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ucbench.errors import InputError, suggestion
from ucbench.harness.folder import Rejected, StoredRun
from ucbench.harness.suites import Suite, find_suite, suite_names
from ucbench.plugin.facts import facts_of
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.data.front_case import COLUMNS, FrontCase
from ucbench.report.data.gather import Source, gather
from ucbench.report.data.track_contest import TrackContest, track_contests
from ucbench.report.statistics.head_to_head import HeadToHead, is_called
from ucbench.report.statistics.out_of_sample import Tested
from ucbench.report.statistics.ranking import Ranking, rankings
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.standing import Standing, standings
from ucbench.report.statistics.summary import summarise

_RUN_COLUMNS = [
    *("case", "solver", "run", "seed", "status", "cost", "lower_bound", "evaluations", "seconds", "schedule"),
    *("self_counted", "refuted_bound", "note", "encoding", "cpu_seconds", "repair", "track"),
]
_SUMMARY_COLUMNS = [
    *("case", "solver", "runs", "feasible", "best", "average", "worst", "std", "gap_best_percent"),
    *("gap_average_percent", "hits", "evaluations", "seconds", "lower_bound", "reference", "reference_kind"),
    *("planned_runs", "self_counted", "budget", "encoding", "stored", "cpu_seconds", "repair", "track"),
    "ignores_seed",
]
_FRONT_COLUMNS = ["case", "solver", "run", "seed", "cost", "emissions", "repair"]
_TEST_COLUMNS = ["test_cost", "expected_unserved_energy", "lost_load_probability"]
_FEW_CASES = 3


class RankedContest(NamedTuple):
    contest: TrackContest
    cases: list[CaseResults]  # with its rows alone
    ranking: Ranking
    standings: list[Standing]


class Results:
    """The entries of some folders, by case. Everything that is reported comes from here."""

    def __init__(self, sources: Sequence[Source], superseded: bool = False, method: str | None = None) -> None:
        """`method` names the solver that the paper is about, in place of the one that a study names."""
        every, self.left_out = gather(sources, superseded)
        entries = [entry for entry in every if entry.row.objectives == 1]
        with_fronts = grouped([entry for entry in every if entry.row.objectives == 2], lambda entry: entry.case)
        self.front_cases = [FrontCase(name, group[0].problem, group) for name, group in with_fronts.items()]
        distinct = {(m.started, m.study): m for _, manifests in sources for m in manifests}
        self.manifests = [distinct[key] for key in sorted(distinct)]
        self.entries = every  # without those that ship with a suite
        self.rejected = [run for entry in every for run in entry.rejected]
        self._head_to_heads: dict[tuple[CaseResults, ...], HeadToHead] = {}
        self._contests: list[TrackContest] = []
        plain = entries
        for suite in self._suites():
            if suite.has_tracks and (contests := track_contests(suite, on_suite := self._run_for(suite, plain))):
                self._contests += contests
                plain = [entry for entry in plain if entry not in on_suite]
        stored = dict.fromkeys(entry for contest in self._contests for entry in contest.entries if entry.stored)
        by_case = grouped([*entries, *stored], lambda entry: entry.case)
        self.cases = [CaseResults(name, group[0].problem, group) for name, group in by_case.items()]
        self.plain_cases = self._with_only(plain) if self._contests else self.cases  # outside any suite's tracks
        shown = [entry for case in self.all_cases for entry in case.entries]
        if method is not None and not any(is_called(entry, method) for entry in shown):
            hint = suggestion(method, [entry.name for entry in shown])
            raise InputError(f"method: no solver in these results is called {method!r}.{hint}")
        self._method = method or next((m.method for m in reversed(self.manifests) if m.method), None)

    @cached_property
    def contests(self) -> list[RankedContest]:
        """The ranked contests, with those of the latest command first."""
        ranked = []
        for contest in sorted(self._contests, key=lambda contest: not self._is_of_the_latest_command(contest)):
            cases = self._with_only(contest.entries)
            ranking = Ranking(cases, Selection(cases), None)
            ranked.append(RankedContest(contest, cases, ranking, standings(ranking, with_places=contest.is_fair)))
        return ranked

    def head_to_head(self, cases: Sequence[CaseResults], contest: TrackContest | None = None) -> HeadToHead:
        key = tuple(cases)
        if key not in self._head_to_heads:
            self._head_to_heads[key] = HeadToHead(list(cases), self._method, self._latest_methods, contest)
        return self._head_to_heads[key]

    @property
    def for_the_paper(self) -> list[HeadToHead]:
        """What the report opens with. A suite gives one for each contest of the latest command."""
        if self.opens_with_fronts:
            return [self.head_to_head(self.front_cases)]
        if not self.opens_with_contests:
            return [self.head_to_head(self.ranked_cases)] if self.ranked_cases else []
        wanted = [one for one in self.contests if any(is_called(e, self._method) for e in one.contest.entries)]
        wanted = wanted or [one for one in self.contests if self._is_of_the_latest_command(one.contest)]
        return [self.head_to_head(one.cases, one.contest) for one in wanted or self.contests if one.cases]

    @cached_property
    def selection(self) -> Selection:
        return Selection(self.plain_cases)

    @cached_property
    def front_selection(self) -> Selection:
        return Selection([*self.front_cases])

    @cached_property
    def front_rankings(self) -> list[Ranking]:
        return [ranking for ranking in rankings([*self.front_cases], self.front_selection) if ranking]

    @property
    def all_cases(self) -> list[CaseResults]:
        return [*self.cases, *self.front_cases]

    @property
    def ranked_cases(self) -> list[CaseResults]:
        """The plain cases. A folder may hold other work too, so a suite is ranked on its own cases."""
        suite = self._latest_suite
        return [case for case in self.plain_cases if suite is None or suite.has_tracks or suite.has(case.name)]

    @cached_property
    def rankings(self) -> list[Ranking]:
        found = rankings(self.ranked_cases, self.selection)
        return [ranking for ranking in found if len(ranking.cases) > 1 and ranking.names]

    @property
    def where(self) -> str | None:
        """The name of the cases that `rankings` are on, if they are all of a suite's."""
        suite = self._latest_suite
        if suite and not suite.has_tracks and all(len(ranking.cases) == suite.size for ranking in self.rankings):
            return suite.name
        return None

    @property
    def opens_with_fronts(self) -> bool:
        return bool(self.front_cases) and self.manifests[-1].rows[0].objectives == 2

    @property
    def opens_with_contests(self) -> bool:
        suite = self._latest_suite
        return bool(self._contests) and (not self.plain_cases or (suite is not None and suite.has_tracks))

    @property
    def opens_with_standings(self) -> bool:
        """Whether there are too many plain cases to show one by one."""
        return len(self.plain_cases) > _FEW_CASES and bool(self.rankings)

    @property
    def opens_with_front_standings(self) -> bool:
        return len(self.front_cases) > _FEW_CASES and bool(self.front_rankings)

    @property
    def _latest_suite(self) -> Suite | None:
        name = self.manifests[-1].suite
        return find_suite(name) if name in suite_names() else None

    @cached_property
    def _latest_methods(self) -> set[str]:
        return {row.method for row in self.manifests[-1].rows}

    def _is_of_the_latest_command(self, contest: TrackContest) -> bool:
        return any(entry.row.method in self._latest_methods for entry in contest.entries)

    def _suites(self) -> list[Suite]:
        return [find_suite(name) for name in suite_names() if any(m.suite == name for m in self.manifests)]

    def _run_for(self, suite: Suite, entries: list[Entry]) -> list[Entry]:
        rows = {(row.case, row.method) for m in self.manifests if m.suite == suite.name for row in m.rows}
        return [entry for entry in entries if suite.has(entry.case) and (entry.row.case, entry.row.method) in rows]

    def _with_only(self, entries: list[Entry]) -> list[CaseResults]:
        parts = [case.only(entries) for case in self.cases]
        return [part for part in parts if part.entries]

    def runs(self, home: Path) -> pd.DataFrame:
        """Run files are named by their paths from `home`."""
        rows = [row for case in self.all_cases for row in _run_rows(case, home)]
        further = self._further_columns(_TEST_COLUMNS)
        numbers = ["cost", "lower_bound", "refuted_bound", "cpu_seconds", *further]
        counts = [column for column in ("objectives", "front_size") if column in further]
        kinds = dict.fromkeys(numbers, "float") | dict.fromkeys(counts, "Int64")
        return pd.DataFrame(rows, columns=[*_RUN_COLUMNS, *further]).astype(kinds)

    def summary(self) -> pd.DataFrame:
        rows = [summarise(case, entry) for case in self.all_cases for entry in case.entries]
        further = self._further_columns(Tested._fields)
        numbers = ["lower_bound", "cpu_seconds", *further]
        return pd.DataFrame(rows, columns=[*_SUMMARY_COLUMNS, *further]).astype(dict.fromkeys(numbers, float))

    def fronts(self) -> pd.DataFrame:
        """A row for each schedule that a run kept."""
        rows = [
            (entry.case, entry.name, entry.planned[run.seed], run.seed, cost, tonnes, entry.repair)
            for case in self.front_cases
            for entry in case.entries
            for run in entry.runs
            if run.front is not None
            for cost, tonnes in run.front.tolist()
        ]
        return pd.DataFrame(rows, columns=_FRONT_COLUMNS)

    def _further_columns(self, of_tests: Sequence[str]) -> list[str]:
        """The columns that only some cases have."""
        columns = [*of_tests] if any(case.problem.test_scenarios for case in self.cases) else []
        if any(case.problem.emissions for case in self.all_cases):
            columns.append("emissions")
        return [*columns, *COLUMNS] if self.front_cases else columns


def _run_rows(case: CaseResults, home: Path) -> Iterator[dict[str, Any]]:
    for entry in case.entries:
        for run in entry.made:
            false = case.false_bound(run)
            flag = None if false is None else "its bound lies above an accepted cost, and is not used"
            yield facts_of(run) | {
                "case": entry.case,
                "solver": entry.name,
                "run": entry.planned[run.seed],
                "lower_bound": run.lower_bound if false is None else None,
                "schedule": _path_from(home, run),
                "refuted_bound": false,
                "note": "; ".join(filter(None, [run.note, flag])),
                "repair": entry.repair,
                "track": entry.track if run.track == "none" else run.track,
                **(case.figures_of([run]) if isinstance(case, FrontCase) else {"objectives": 1}),
            }
        for file in entry.rejected:
            told = {"run": entry.planned.get(file.seed, 1), "seed": file.seed, "schedule": _path_from(home, file)}
            names = {"case": entry.case, "solver": entry.name, "repair": entry.repair}
            yield names | told | {"status": "rejected", "note": file.reason}


def _path_from(home: Path, run: StoredRun | Rejected) -> str:
    return run.path if run.folder == home else os.path.relpath(run.folder / run.path, home)
