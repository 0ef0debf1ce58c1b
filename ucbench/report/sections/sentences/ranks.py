"""What the ranks across cases show, and what weakens that."""

from collections.abc import Iterator

from ucbench.report.data.systems import fleets
from ucbench.report.numbers import counted, listed, p_value
from ucbench.report.statistics.ranking import Ranking

_MOST_NAMED = 3  # groups of copies
_ENOUGH_FOR_CHI_SQUARE = 10  # systems or cases


def rank_verdict(ranking: Ranking) -> str:
    return " ".join([friedman_verdict(ranking), *dependence(ranking)])


def friedman_verdict(ranking: Ranking) -> str:
    if isinstance(test := ranking.test, str):
        return f"There is no Friedman test: {test}."
    blocks = len(ranking.block_ranks)
    evidence = (
        f"Friedman test on {counted(blocks, 'system' if ranking.copies_count_once else 'case')}: "
        f"χ²({len(ranking.names) - 1}) = {test.statistic:.2f}, p = {p_value(test.p)}"
    )
    if blocks < _ENOUGH_FOR_CHI_SQUARE:
        evidence += f", which is only approximate with fewer than {_ENOUGH_FOR_CHI_SQUARE}"
    if ranking.critical_difference is None:
        return f"The ranks do not differ significantly ({evidence})."
    (leader, best), *others = ranking.mean_ranks.items()
    close = [name for name, rank in others if rank - best < ranking.critical_difference]
    lead = f"is not significantly ahead of {listed(close)}" if close else "is ahead of all others"
    return (
        f"The ranks differ significantly ({evidence}). By Nemenyi's test, whose critical difference is "
        f"{ranking.critical_difference:.2f}, {leader} {lead}."
    )


def dependence(ranking: Ranking) -> Iterator[str]:
    """How the cases fall short of independent samples, if they do."""
    groups = [[ranking.cases[place].name for place in places] for places in ranking.systems if len(places) > 1]
    if len(groups) > _MOST_NAMED:
        copies = f"The {len(ranking.cases)} cases are copies of only {len(ranking.systems)} systems"
    elif groups and len(groups[0]) == len(ranking.cases):
        copies = "All these cases are copies of one system"
    else:
        copies = "; ".join(f"{listed(names, 4)} are copies of one system" for names in groups)
    if groups and ranking.copies_count_once:
        yield f"{copies}. They count once in the means, but each counts in the totals of wins and losses."
    elif groups:
        what = "The totals" if isinstance(ranking.test, str) else "Friedman's test and the totals"
        yield (
            f"{copies}, and so are not independent samples. {what} of wins and losses count each, so they overstate "
            "the evidence, and say nothing of other systems."
        )
    alike = fleets([case.problem for case in ranking.cases])
    if alike < len(ranking.systems) and not isinstance(ranking.test, str):
        yield f"The systems are different days of only {counted(alike, 'fleet')}, so the test speaks of those alone."
