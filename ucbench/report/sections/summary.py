"""The findings, in a few plain sentences."""

from collections.abc import Iterator

import numpy as np

from ucbench.report.blocks import Block, Bullets, Section, Text
from ucbench.report.case_results import CaseResults
from ucbench.report.cast import Cast
from ucbench.report.entries import Entry
from ucbench.report.numbers import counted, listed, money, p_value
from ucbench.report.results import Results
from ucbench.report.sections.across import Ranking
from ucbench.report.statistics import ALPHA, Pair, ranks


def summary_section(results: Results, cast: Cast, ranking: Ranking) -> Section:
    findings = [_finding(case, cast) for case in results.cases]
    blocks: list[Block] = [Text(findings[0]) if len(findings) == 1 else Bullets(findings)]
    if ranking:
        best = min(ranking.mean_ranks.values())
        leaders = [label for label, rank in ranking.mean_ranks.items() if rank == best]
        lead = f"{listed(leaders)} {'has' if len(leaders) == 1 else 'share'} the best mean rank, {best:.2f}"
        blocks.insert(0, Text(f"Across {counted(len(ranking.cases), 'case')}, {lead}. {ranking.verdict}"))
    return Section("Summary", [*blocks, *(Text(caveat, warning=True) for caveat in _caveats(results, cast))])


def _finding(case: CaseResults, cast: Cast) -> str:
    entries = [entry for entry in case.ranked if entry.runs]
    if not entries:
        return f"On {case.name}, no run has finished yet."
    if not entries[0].costs.size or not case.reference:
        return f"On {case.name}, no run succeeded."
    places = ranks(entries)
    leaders = [entry for entry, place in zip(entries, places, strict=True) if place == places.min()]
    average = leaders[0].standing[1]
    did = "was the only solver" if len(entries) == 1 else "did best" if len(leaders) == 1 else "tied for best"
    gap = float(case.reference.gap(average))
    distance = (
        f"{np.format_float_positional(gap, 2 if gap < 10 else 4, fractional=False, trim='-')}% above"
        if round(average - case.reference.value, 2) > 0
        else "equal to"
    )
    sentences = [
        f"On {case.name}, {listed([entry.label for entry in leaders])} {did}, with an average cost of "
        f"{money(average)}: {distance} {case.reference}."
    ]
    if cheaper := [entry.label for entry in entries if entry.standing[1] < average and entry not in leaders]:
        sentences.append(f"A lower average came from {listed(cheaper)}, but with more failed runs.")
    shown = cast.on(case)
    leader, rival = (next((entry for entry in shown if (entry in leaders) == side), None) for side in (True, False))
    sentences += [
        _significance(pair, leader)
        for pair in cast.pairs[case]
        if leader and {pair.first, pair.second} == {leader, rival}
    ]
    return " ".join(sentences)


def _significance(pair: Pair, leader: Entry) -> str:
    rival = pair.second if pair.first is leader else pair.first
    behind = f"Next is {rival.label}" + (f", at {money(rival.standing[1])}" if rival.costs.size else ", which failed")
    if pair.test == "both deterministic":
        return f"{behind}; it and {leader.label} are deterministic, so the difference needs no test."
    if pair.adjusted is None:
        return f"{behind}; whether the difference is significant cannot be said: {pair.test}."
    evidence = f"({pair.test}, p = {p_value(pair.adjusted)} after Holm's correction)"
    if not pair.significant and pair.p is not None and pair.p < ALPHA:
        return (
            f"{behind}; the difference from {leader.label} would be significant alone (p = {p_value(pair.p)}), "
            f"but is not among so many comparisons {evidence}."
        )
    if pair.significant and pair.winner is not leader:
        return f"{behind}; yet run against run, {rival.label} wins significantly more often {evidence}."
    return (
        f"{behind}; the difference from {leader.label} is {'' if pair.significant else 'not '}significant {evidence}."
    )


def _caveats(results: Results, cast: Cast) -> Iterator[str]:
    entries = [entry for case in results.cases for entry in case.entries]
    finished, planned = sum(len(entry.runs) for entry in entries), sum(len(entry.planned) for entry in entries)
    if finished < planned:
        yield f"The study is not finished: {finished:,} of {planned:,} runs are in. Slow runs finish last."
    if failing := list(dict.fromkeys(entry.label for entry in entries if entry.failures)):
        failed = sum(entry.failures.total() for entry in entries)
        yield f"{failed:,} of {finished:,} runs failed, in {listed(failing)}. They are counted, and rank last."
    if false := list(dict.fromkeys(entry.label for case in results.cases for entry in case.discredited)):
        yield f"A lower bound claimed by {listed(false)} lies above a cost that the referee accepted, and is not used."
    budgets = [{entry.row.budget for entry in case.entries} for case in results.cases if len(case.entries) > 1]
    if any(len(used) > 1 or not all(used) for used in budgets):
        yield "The solvers did not share one budget, so compare their evaluations and times as well as their costs."
    if len({run.environment for entry in entries for run in entry.runs}) > 1:
        yield "The runs come from different machines or versions, so their times may not be comparable."
    if cast.narrowed:
        yield "Figures and tests show each sweep by its best setting, which flatters it: it was picked on these runs."
    if results.left_out:
        yield f"Left out: {counted(results.left_out, 'row')} that a later edit or setting replaced (see --superseded)."
