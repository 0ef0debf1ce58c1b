"""One solver against another, case by case."""

from collections import Counter
from dataclasses import dataclass

from ucbench.report.data.entries import Entry
from ucbench.report.statistics.significance import Outcome, Pair, compare, with_holm


@dataclass(frozen=True)
class Duel:
    pairs: dict[str, Pair]  # by case
    outcomes: dict[str, Outcome]  # for our solver

    @property
    def totals(self) -> Counter[Outcome]:
        return Counter(self.outcomes.values())


def duel(ours: list[Entry], theirs: list[Entry]) -> Duel:
    """On the cases where both have runs. Holm's family is these tests alone, so the number of rivals weakens none."""
    rivals = {entry.case: entry for entry in theirs if entry.runs}
    pairs = with_holm([compare(entry, rivals[entry.case]) for entry in ours if entry.runs and entry.case in rivals])
    return Duel(
        {pair.first.case: pair for pair in pairs}, {pair.first.case: pair.outcome(pair.first) for pair in pairs}
    )
