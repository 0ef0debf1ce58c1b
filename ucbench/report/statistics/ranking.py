"""Ranking solvers across cases."""

import numpy as np

from ucbench.plugin.repair import Handling
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, contests
from ucbench.report.data.systems import systems
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ALPHA, FEWEST_CASES, friedman, ranks


class Ranking:
    """Ranks of the solvers that have finished runs on every case that has begun, at one `level` if it is given."""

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
        # Copies of a system count once, unless that leaves too few systems for a test.
        self.copies_count_once = len(self.systems) >= FEWEST_CASES or len(self.cases) < FEWEST_CASES
        blocks = self.systems if self.copies_count_once else [[place] for place in range(len(self.cases))]
        block_ranks = [self.table[places].mean(axis=0) for places in blocks]
        self.block_ranks = np.array(block_ranks).reshape(len(blocks), len(self.names))
        self.test = friedman(self.block_ranks)

    def __bool__(self) -> bool:
        return len(self.cases) > 1 and len(self.names) > 1

    @property
    def mean_ranks(self) -> dict[str, float]:
        """Best first."""
        means = self.block_ranks.mean(axis=0).round(9).tolist()
        return dict(sorted(zip(self.names, means, strict=True), key=lambda item: item[1]))

    @property
    def critical_difference(self) -> float | None:
        """Nemenyi's test only follows a Friedman test that rejects."""
        return None if isinstance(self.test, str) or self.test.p >= ALPHA else self.test.critical_difference

    @property
    def ranked_cases(self) -> list[CaseResults]:
        """The cases, with only their ranked rows."""
        return [case.only(line) for case, line in zip(self.cases, self.entries, strict=True)]

    def entries_of(self, name: str) -> list[Entry]:
        """This solver's entry on each case."""
        return [line[self.names.index(name)] for line in self.entries]

    def gaps_of(self, name: str) -> list[float | None]:
        """The gap of this solver's average cost on each case."""
        return [case.average_gap(entry) for case, entry in zip(self.cases, self.entries_of(name), strict=True)]

    def repair_of(self, name: str) -> str:
        return ", ".join(dict.fromkeys(entry.repair for entry in self.entries_of(name)))


def rankings(cases: list[CaseResults], selection: Selection) -> list[Ranking]:
    """One ranking or, where repair is swept, one for each level."""
    return [Ranking(cases, selection, level) for level in contests([entry for case in cases for entry in case.entries])]
