"""Which solvers a report's figures and tests show, and how each looks and is named throughout."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ucbench.plugin.repair import Handling
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.statistics.significance import Pair, pairwise, ranks
from ucbench.report.styles import MOST_COLOURS, Style, nth_style, slug


class Selection:
    def __init__(self, cases: list[CaseResults]) -> None:
        entries = [entry for case in cases for entry in case.entries]
        rows = list(dict.fromkeys(map(_key, entries)))
        # A solver looks the same at every level of repair, so only settings can exhaust the colours.
        few = len({entry.name for entry in entries if not entry.stored}) <= MOST_COLOURS
        self._shown = rows if few else _best_of_each_sweep(cases)
        self.narrowed = len(self._shown) < len(rows)  # each sweep is shown by its best setting at each level
        self.styles = {
            name: nth_style(k, name) for k, name in enumerate(dict.fromkeys(name for name, _ in self._shown))
        }
        self._pairs: dict[CaseResults, list[Pair]] = {}
        self._numbers = {case.name: number for number, case in enumerate(cases, start=1)}

    def shows(self, entry: Entry) -> bool:
        return _key(entry) in self._shown

    def style(self, entry: Entry) -> Style:
        return replace(self.styles[entry.name], label=entry.label)

    def pairs(self, case: CaseResults) -> list[Pair]:
        if case not in self._pairs:
            self._pairs[case] = pairwise(self.on(case))
        return self._pairs[case]

    def pair(self, case: CaseResults, one: Entry, other: Entry) -> Pair:
        return next(pair for pair in self.pairs(case) if {pair.first, pair.second} == {one, other})

    def stem(self, case: CaseResults) -> str:
        """How the names of a case's files begin."""
        return f"{self._numbers[case.name]}-{slug(case.name)}"

    def schedule_name(self, case: CaseResults, entry: Entry) -> str:
        return f"{self.stem(case)}-schedule-{self._shown.index(_key(entry)) + 1}-{slug(entry.label)}"

    def on(self, case: CaseResults) -> list[Entry]:
        """The shown entries that have finished runs, best first."""
        return [entry for entry in case.ranked if self.shows(entry) and entry.runs]


def _key(entry: Entry) -> tuple[str, Handling]:
    return entry.name, entry.repair


def _best_of_each_sweep(cases: list[CaseResults]) -> list[tuple[str, Handling]]:
    places: dict[tuple[str, Handling], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        for entry, rank in zip(case.entries, ranks(case.entries), strict=True):
            places[entry.family, entry.repair][entry.name].append(rank)
    return [(min(sweep, key=lambda name: float(np.mean(sweep[name]))), level) for (_, level), sweep in places.items()]
