"""Who did best on a case, and how sure that is, in one sentence."""

from ucbench.report.data.case_results import CaseResults, Reference
from ucbench.report.data.entries import Entry, among, contests
from ucbench.report.numbers import counted, listed, looks_the_same, p_value, rough
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ALPHA, Pair, ranks


def findings(case: CaseResults, selection: Selection) -> list[str]:
    """A verdict for the case or, where repair is swept, one for each level."""
    return [_finding(case.name + among(level), rows, case, selection) for level, rows in contests(case.ranked).items()]


def evidence(pair: Pair) -> str:
    """The p-value after Holm's correction, in words."""
    assert pair.adjusted is not None
    return "p < 0.001" if pair.adjusted < 0.001 else f"p = {p_value(pair.adjusted)}"


def _finding(where: str, rows: list[Entry], case: CaseResults, selection: Selection) -> str:
    entries = [entry for entry in rows if entry.runs]
    if not entries and any(entry.rejected for entry in rows):
        return f"On {where}, every finished run was rejected."
    if not entries:
        return f"On {where}, no run has finished yet."
    if not entries[0].costs.size or not case.reference:
        return f"On {where}, no run succeeded."
    places = ranks(entries)
    leaders = [entry for entry, place in zip(entries, places, strict=True) if place == places.min()]
    others = [entry for entry in entries if entry not in leaders]
    distance = _distance(leaders[0], case.reference)
    if len(entries) == 1:
        return f"On {where}, {leaders[0].name} ended {distance}."
    words = f"Best on {where}: {listed([entry.name for entry in leaders], 4)}, {distance}"
    if cheaper := [entry.name for entry in others if _is_cheaper(entry.standing[1], leaders[0].standing[1])]:
        return f"{words}; {listed(cheaper)} had a lower average, but more failed runs."
    leader, rival = (next(filter(selection.shows, side), None) for side in (leaders, others))
    if leader and rival:
        words += lead(selection.pair(case, leader, rival), rival)
    return f"{words}."


def _is_cheaper(cost: float, other: float) -> bool:
    return cost < other and not looks_the_same(cost, other)


def _distance(entry: Entry, reference: Reference) -> str:
    average = entry.standing[1]
    if _is_cheaper(reference.value, average):
        words = f"{rough(float(reference.gap(average)))}% above the {reference.kind}"
        if entry.costs.size > 1:
            words += " on average"
    else:
        words = f"at the {reference.kind}"
    if entry.failures:
        words += f" in the {entry.costs.size:,} of {counted(len(entry.runs), 'run')} that succeeded"
    return words


def lead(pair: Pair, rival: Entry) -> str:
    """The end of the verdict's sentence, which compares the leader with the best of the others."""
    if pair.certain:
        return f", and ahead of {rival.name}"
    if pair.p is None:
        return f"; the lead over {rival.name} is untested ({pair.test})"
    if pair.significant and pair.favoured is rival:
        return f"; yet run against run, {rival.name} is significantly better ({evidence(pair)})"
    if pair.significant:
        return f", and significantly ahead of {rival.name} ({evidence(pair)})"
    among_many = " among so many tests" if pair.p < ALPHA else ""
    if pair.favoured is rival:
        return f"; run against run {rival.name} is better, but not significantly{among_many} ({evidence(pair)})"
    return f", but not significantly ahead of {rival.name}{among_many} ({evidence(pair)})"
