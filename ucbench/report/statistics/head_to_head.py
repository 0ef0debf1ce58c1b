"""One method against its rivals and its own variants: the comparison that a paper reports."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ucbench.plugin.repair import LEVELS
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.data.track_contest import TrackContest
from ucbench.report.statistics.duel import Duel, duel, has_run
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ranks
from ucbench.report.statistics.standing import Standing, standings


@dataclass(eq=False)
class Method:
    """A solver with one choice of settings and one level of repair."""

    entries: list[Entry]  # by case

    @property
    def first(self) -> Entry:
        return self.entries[0]

    @property
    def name(self) -> str:
        return self.first.name

    def on(self, case: CaseResults) -> Entry | None:
        return next((entry for entry in self.entries if entry.case == case.name), None)

    def plainly_named(self) -> "Method":
        """This method without its settings or level in its name, for when no other of its sweep is shown."""
        rows = [entry.row.model_copy(update={"label": entry.family, "family": entry.family}) for entry in self.entries]
        return Method(
            [
                replace(entry, name=entry.family, row=row, at_several_levels=False)
                for entry, row in zip(self.entries, rows, strict=True)
            ]
        )


@dataclass(frozen=True)
class Ablation:
    full: Method
    variants: dict[Method, Duel]  # each is the full method's duel with it


class HeadToHead:
    def __init__(
        self, cases: list[CaseResults], wanted: str | None, latest: Collection[str], contest: TrackContest | None = None
    ) -> None:
        """`wanted` names the method. `latest` holds the method hashes of the latest command."""
        self.all_cases, self.contest = cases, contest
        self._methods = _methods(cases)
        self._full = self._chosen(wanted, latest)
        self._sweeps: dict[str, list[Method]] = defaultdict(list)
        for method in self._methods:
            self._sweeps[method.first.family].append(method)
        others = [self._at_our_level(sweep) for sweep in self._sweeps.values() if self._full not in sweep]
        self.method = self._full.plainly_named()
        # A rival that was swept is shown at its best, which errs in its favour.
        self.picked_from = {self._best_of(sweep).plainly_named(): len(sweep) for sweep in others}
        self.rivals = list(self.picked_from)
        rows = {case: [entry for method in self.methods if (entry := method.on(case))] for case in cases}
        self.cases = [case.with_rows(entries) for case, entries in rows.items() if entries]
        self.selection = Selection(self.cases)
        self.ranking = Ranking(self.cases, self.selection, None)

    @property
    def methods(self) -> list[Method]:
        return [self.method, *self.rivals]

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.ranking, with_places=False)

    @cached_property
    def duels(self) -> dict[Method, Duel]:
        if len(self.cases) > 1:
            return {rival: duel(self.method.entries, rival.entries) for rival in self.rivals}
        # On one case, Holm's family is all pairs of these methods.
        case, ours, found = self.cases[0], self.method.first, {}
        for rival in self.rivals:
            if has_run(ours) and has_run(rival.first):
                pair = self.selection.pair(case, ours, rival.first)
                found[rival] = Duel({case.name: pair}, {case.name: pair.outcome(ours)})
        return found

    @cached_property
    def ablations(self) -> list[Ablation]:
        """The ablation of each sweep. The method's own comes first, and includes its other levels of repair."""
        ours, level = self._sweeps[self._full.first.family], self._full.first.repair
        groups = [(self._full, [one for one in ours if one.first.repair == level or one.name == self._full.name])]
        for sweep in self._sweeps.values():
            if sweep is not ours:
                groups.append((_in_full(self._at_our_level(sweep)), self._at_our_level(sweep)))
        return [
            Ablation(full, {one: duel(full.entries, one.entries) for one in group if one is not full})
            for full, group in groups
            if len(group) > 1
        ]

    def _chosen(self, wanted: str | None, latest: Collection[str]) -> Method:
        """The method that is `wanted`. Otherwise prefer the user's own, then the latest command's, then the first."""
        if named := [method for method in self._methods if is_called(method.first, wanted)]:
            return _in_full(named)
        entered = [method for method in self._methods if not method.first.row.beside]
        if self.contest and not self.contest.entrants:
            return self._best_of(self._methods)
        first = min(
            entered,
            key=lambda method: (
                not method.first.is_users or method.first.row.import_failed,
                method.first.row.method not in latest,
            ),
        )
        return _in_full([method for method in entered if method.first.family == first.first.family])

    def _at_our_level(self, sweep: list[Method]) -> list[Method]:
        levels = [method.first.repair for method in sweep]
        level = self._full.first.repair if self._full.first.repair in levels else max(levels, key=_amount_of)
        return [method for method in sweep if method.first.repair == level]

    def _best_of(self, methods: list[Method]) -> Method:
        places = defaultdict(list)
        for case in self.all_cases:
            if present := {method: entry for method in methods if (entry := method.on(case))}:
                for method, rank in zip(present, ranks(list(present.values())), strict=True):
                    places[method].append(rank)
        return min(methods, key=lambda method: (-len(places[method]), float(np.mean(places[method]))))


def is_called(entry: Entry, name: str | None) -> bool:
    return name in (entry.name, entry.label, entry.family)


def _methods(cases: list[CaseResults]) -> list[Method]:
    entries = [entry for case in cases for entry in case.entries]
    return list(map(Method, grouped(entries, lambda entry: (entry.name, entry.repair)).values()))


def _in_full(sweep: list[Method]) -> Method:
    """A sweep's full method: the most repair, and the default settings or else the first. Results play no part."""

    def departures(method: Method) -> tuple[int, bool]:
        row = method.first.row
        return -_amount_of(method.first.repair), bool(row.swept.keys() & row.settings.keys())

    return min(sweep, key=departures)


def _amount_of(repair: str) -> int:
    return [*LEVELS, "own"].index(repair)
