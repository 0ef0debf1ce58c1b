"""What went wrong in a study, or is out of the ordinary. A study that went as planned has none of these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ucbench.report.data.case_results import BEST_HERE, CaseResults
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.numbers import counted, listed
from ucbench.report.sections.sentences.fairness import used_many_cores
from ucbench.report.sections.sentences.records import new_records
from ucbench.report.statistics.selection import Selection

_MOST_FAILURES = 4  # kinds that are spelt out
_FAILED = {
    "crashed": "crashed",
    "timeout": "timed out",
    "infeasible": "failed",
    "no_solution": "failed",
    "unsupported": "could not be made",
}


def caveats(cases: Sequence[CaseResults], selection: Selection) -> Iterator[str]:
    entries = [entry for case in cases for entry in case.entries]
    yield from new_records(cases)
    yield from about_the_runs(entries)
    if any(entry.repeats for entry in entries):
        yield "Draw random numbers from run.rng or, if the solver uses none, declare it deterministic."
    yield from _without_a_bound(cases)
    yield from _failures(entries)
    yield from _nan_points(entries)
    if false := _labels([entry for case in cases for entry in case.discredited]):
        yield f"A lower bound claimed by {false} lies above a cost that the referee accepted, and is not used."
    yield from _many_cores(entries)
    yield from disputes(cases)
    if len({run.environment for entry in entries for run in entry.made}) > 1:
        yield "The runs come from different machines or versions, so their times may not be comparable."
    if selection.narrowed:
        yield "The best of many settings looks better than it is, since it was picked on these same runs."


def about_the_runs(entries: list[Entry]) -> Iterator[str]:
    """Why some runs that were planned do not count."""
    yield from _rejections(entries)
    if unfinished := sum(entry.unfinished for entry in entries):
        planned = sum(len(entry.planned) for entry in entries if not entry.stored)
        yield f"The study is not finished: {planned - unfinished:,} of {planned:,} runs are in. Slow runs finish last."
    yield from _ignored_seeds(entries)


def disputes(cases: Sequence[CaseResults]) -> Iterator[str]:
    if disputed := [entry for case in cases for entry in case.entries if entry.disputed]:
        runs = counted(sum(entry.disputed for entry in disputed), "run")
        yield (
            f"Stored copies differ for {runs} of {_labels(disputed)}. A copy that crashed or timed out "
            "gives way to one that did not; otherwise that of the oldest folder counts."
        )


def _rejections(entries: list[Entry]) -> Iterator[str]:
    if spoilt := [entry for entry in entries if entry.rejected]:
        reasons = [run.reason for entry in spoilt for run in entry.rejected]
        why = f"The first: {reasons[0]}. runs.csv names them all" if len(reasons) > 1 else f"Why: {reasons[0]}"
        # In a merge a run has a file in each folder, and one of them may be sound.
        runs = {(entry, file.seed) for entry in spoilt for file in entry.rejected}
        yield f"Rejected, and left out: {counted(len(runs), 'run')} of {_labels(spoilt)}. {why}."
        if replaced := runs & {(entry, run.seed) for entry in spoilt for run in entry.made}:
            yield f"For {len(replaced):,} of those, a sound copy from another folder counts instead."


def _ignored_seeds(entries: list[Entry]) -> Iterator[str]:
    by_label = grouped(entries, lambda entry: entry.label)
    ignoring = {label: rows for label, rows in by_label.items() if any(entry.repeats for entry in rows)}
    for label, rows in list(ignoring.items())[:_MOST_FAILURES]:
        cases = [entry.case for entry in rows if entry.repeats]
        where = "" if len(cases) == len(rows) else f" on {listed(cases, 3)}"
        if all(len(entry.runs) == 1 for entry in rows if entry.repeats):
            yield f"{label} ignores its seed{where}: its runs are identical, so they count as one."
        else:
            yield f"{label} ignores its seed{where}: its runs repeat one another, and identical ones count as one."
    if rest := list(ignoring)[_MOST_FAILURES:]:
        yield f"The same holds for {listed(rest)}."


def _without_a_bound(cases: Sequence[CaseResults]) -> Iterator[str]:
    if names := [case.name for case in cases if case.reference and case.reference.kind == BEST_HERE]:
        yield (
            f"No bound is proved for {listed(names, 3)}, so a gap is only to the best of this comparison, and the true "
            "one may be larger. To get a bound, add --solver dive or --solver milp."
        )


def _failures(entries: list[Entry]) -> Iterator[str]:
    """A line for each way of failing, with the first run's reason."""
    kinds: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    reasons: dict[tuple[str, str], str] = {}
    for entry in entries:
        for run in entry.runs:
            if run.status != "ok":
                reason = run.note.partition("; ")[0][:400]
                kind: tuple[str, str] = run.status, (entry.name if run.status in ("crashed", "timeout") else reason)
                kinds[kind].append(entry)
                reasons.setdefault(kind, reason)
    for kind, failed in list(kinds.items())[:_MOST_FAILURES]:
        labels = {entry.label for entry in failed}
        runs = sum(len(entry.runs) for entry in entries if entry.label in labels)
        yield f"{len(failed):,} of {counted(runs, 'run')} of {_labels(failed)} {_FAILED[kind[0]]}: {reasons[kind]}"
    if rest := [entry for failed in list(kinds.values())[_MOST_FAILURES:] for entry in failed]:
        yield f"{counted(len(rest), 'more run')} failed, of {_labels(rest)}; runs.csv says why."


def _nan_points(entries: list[Entry]) -> Iterator[str]:
    if odd := [entry for entry in entries if any(run.nan_points for run in entry.runs)]:
        runs = [run for entry in odd for run in entry.runs]
        points = f"{sum(run.nan_points for run in runs):,} of the {sum(run.evaluations for run in runs):,} points"
        yield f"{points} of {_labels(odd)} held NaN. Each cost an evaluation, and got the worst value."


def _many_cores(entries: list[Entry]) -> Iterator[str]:
    greedy = [(entry, run) for entry in entries for run in entry.runs if used_many_cores(run)]
    if greedy:
        share = max((run.cpu_seconds or 0) / max(run.seconds, 1e-3) for _, run in greedy)
        yield (
            f"More than one core was used by {_labels([entry for entry, _ in greedy])}: CPU time was up to "
            f"{share:.1f} times wall time, in {counted(len(greedy), 'run')}. Wall time understates that work."
        )


def _labels(entries: list[Entry]) -> str:
    return listed(list(dict.fromkeys(entry.label for entry in entries))) if entries else ""
