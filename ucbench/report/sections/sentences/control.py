"""What each solver gains over `random` on the same track and repair, which is what its search contributes."""

from collections.abc import Iterator

from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, by_level
from ucbench.report.numbers import counted, listed, looks_the_same, money, rough
from ucbench.report.sections.sentences.verdict import evidence
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import Pair


def gains(case: CaseResults, selection: Selection) -> Iterator[tuple[str, list[str]]]:
    """For each `random`, with its rivals of the same track and repair: a sentence on it, and one on each rival."""
    for level, entries in by_level(selection.on(case)).items():
        controls = [entry for entry in entries if entry.is_built_in("random")]
        for control in {entry.track: entry for entry in reversed(controls)}.values():  # the best of each track
            if rivals := [entry for entry in entries if entry.track == control.track and entry not in controls]:
                yield f"With repair {level}, {control.name} {_did(control)}.", _lines(case, selection, control, rivals)


def _did(control: Entry) -> str:
    if control.costs.size:
        return f"averages {money(control.standing[1])}{_successes(control)}"
    return f"found no schedule in {counted(len(control.runs), 'run')}, so no gain can be given in $"


def _lines(case: CaseResults, selection: Selection, control: Entry, rivals: list[Entry]) -> list[str]:
    failed = [] if control.costs.size else [rival for rival in rivals if not rival.costs.size]
    lines = [
        f"{_gain(rival, control)}{_terms(rival, control)}; {_test(selection.pair(case, rival, control))}."
        for rival in rivals
        if rival not in failed
    ]
    if failed:
        lines.append(f"{listed([rival.name for rival in failed], len(failed))} found none either.")
    return lines


def _successes(entry: Entry) -> str:
    return f" in the {entry.costs.size:,} of its {len(entry.runs):,} runs that succeeded" if entry.failures else ""


def _gain(entry: Entry, control: Entry) -> str:
    if not entry.costs.size:
        return f"{entry.name} found no schedule"
    if not control.costs.size:
        return f"{entry.name} found one in {entry.costs.size:,} of {counted(len(entry.runs), 'run')}"
    saved = control.standing[1] - entry.standing[1]
    if looks_the_same(entry.standing[1], control.standing[1]):
        return f"{entry.name} gains nothing over {control.name}{_successes(entry)}"
    share = f" ({rough(100 * abs(saved / control.standing[1]))}%)" if control.standing[1] else ""
    amount = f"{money(abs(saved), like=control.standing[1])}{share}"
    change = f"gains {amount} over" if saved > 0 else f"loses {amount} to"
    return f"{entry.name} {change} {control.name}{_successes(entry)}"


def _terms(entry: Entry, control: Entry) -> str:
    return ", on another budget" if entry.row.budget != control.row.budget else ""


def _test(pair: Pair) -> str:
    if pair.p is None:
        return f"there is no test: {pair.test}"
    if pair.significant and pair.favoured:
        return f"the test favours {pair.favoured.name} significantly ({evidence(pair)})"
    return f"the difference is not significant ({evidence(pair)})"
