"""Ranking solvers across cases."""

import numpy as np

from ucbench.plugin.repair import Handling
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, contests
from ucbench.report.data.systems import fleets, systems
from ucbench.report.numbers import counted, listed, p_value
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ALPHA, friedman, ranks

_MOST_NAMED = 3  # groups of copies


class Ranking:
    """Of the solvers that have finished runs, at this level if one is given, on every case that has begun."""

    def __init__(self, cases: list[CaseResults], selection: Selection, level: Handling | None) -> None:
        self.all_cases, self.selection, self.level = cases, selection, level
        # The same problem under two names is one piece of evidence, not two.
        distinct = {case.record or case.problem.identity: case for case in cases if selection.on(case)}
        shown = {
            case: [entry for entry in selection.on(case) if level in (None, entry.repair)] for case in distinct.values()
        }
        self.cases = [case for case, entries in shown.items() if entries]
        present = [{entry.name: entry for entry in shown[case]} for case in self.cases]
        entered = [e.name for case in cases for e in case.entries if selection.shows(e) and level in (None, e.repair)]
        self.names = [name for name in dict.fromkeys(entered) if present and all(name in line for line in present)]
        self.missing = [name for name in dict.fromkeys(entered) if name not in self.names]
        self.entries = [[line[name] for name in self.names] for line in present]
        self.table = np.array([ranks(line) for line in self.entries if line]).reshape(len(present), len(self.names))
        self.systems = systems([case.problem for case in self.cases])
        by_system = [self.table[places].mean(axis=0) for places in self.systems]
        self.by_system = np.array(by_system).reshape(len(self.systems), len(self.names))
        self.test = friedman(self.by_system)

    def __bool__(self) -> bool:
        return len(self.cases) > 1 and len(self.names) > 1

    @property
    def mean_ranks(self) -> dict[str, float]:
        """Best first. Each system weighs the same."""
        means = self.by_system.mean(axis=0).round(9).tolist()
        return dict(sorted(zip(self.names, means, strict=True), key=lambda item: item[1]))

    @property
    def critical_difference(self) -> float | None:
        """Nemenyi's test only follows a Friedman test that rejects."""
        return None if isinstance(self.test, str) or self.test.p >= ALPHA else self.test.critical_difference

    @property
    def ranked_cases(self) -> list[CaseResults]:
        """With the ranked rows alone."""
        return [case.only(line) for case, line in zip(self.cases, self.entries, strict=True)]

    def entries_of(self, name: str) -> list[Entry]:
        """By case."""
        return [line[self.names.index(name)] for line in self.entries]

    def gaps_of(self, name: str) -> list[float | None]:
        """By case, that of its average."""
        return [
            float(case.reference.gap(entry.standing[1])) if case.reference and entry.costs.size else None
            for case, entry in zip(self.cases, self.entries_of(name), strict=True)
        ]

    def repair_of(self, name: str) -> str:
        return ", ".join(dict.fromkeys(entry.repair for entry in self.entries_of(name)))

    @property
    def verdict(self) -> str:
        copies = [listed([self.cases[place].name for place in places], 3) for places in self.systems if len(places) > 1]
        named = "; ".join(copies) if len(copies) <= _MOST_NAMED else f"{len(self.systems)} systems remain"
        averaged = f"Copies of one system count once, by their average rank: {named}. " if copies else ""
        alike = fleets([case.problem for case in self.cases])
        if alike < len(self.systems) and not isinstance(self.test, str):
            days = f" They are other days of only {counted(alike, 'fleet')}, so the test speaks of those alone."
            return averaged + self._significance() + days
        return averaged + self._significance()

    def _significance(self) -> str:
        if isinstance(self.test, str):
            return f"There is no Friedman test: {self.test}."
        rough = ", a rough figure with so few" if len(self.systems) < 10 else ""
        evidence = f"(Friedman test on {counted(len(self.systems), 'system')}, p = {p_value(self.test.p)}{rough})"
        if self.critical_difference is None:
            return f"The ranks do not differ significantly {evidence}."
        (leader, best), *others = self.mean_ranks.items()
        close = [name for name, rank in others if rank - best < self.critical_difference]
        lead = f"is within the critical difference of {listed(close)}" if close else "is ahead of all others"
        return f"The ranks differ significantly {evidence}; by Nemenyi's test {leader} {lead}."


def rankings(cases: list[CaseResults], selection: Selection) -> list[Ranking]:
    """One or, where repair is swept, one for each level."""
    return [Ranking(cases, selection, level) for level in contests([entry for case in cases for entry in case.entries])]
