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
    """Test on the cases where both could run. Holm's correction is over these cases alone, not over all rivals."""
    rivals = {entry.case: entry for entry in theirs if has_run(entry)}
    pairs = with_holm([compare(entry, rivals[entry.case]) for entry in ours if has_run(entry) and entry.case in rivals])
    return Duel(
        {pair.first.case: pair for pair in pairs}, {pair.first.case: pair.outcome(pair.first) for pair in pairs}
    )


def has_run(entry: Entry) -> bool:
    return bool(entry.runs) and not entry.is_unsupported
