"""What makes a contest one of whole methods: the track, the repair and the budget."""

from collections.abc import Iterator, Sequence

from ucbench.harness.folder import StoredRun
from ucbench.harness.lookup import ENDED_NORMALLY
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, contests
from ucbench.report.numbers import counted, listed

_WELL_SHORT = 0.9  # of an evaluation budget


def whole_methods(cases: Sequence[CaseResults]) -> Iterator[str]:
    """One sentence, unless the rows that meet are searches on equal terms."""
    if unequal := differences(cases):
        yield f"These are whole methods, not searches alone: they differ in {listed(unequal)}."


def differences(cases: Sequence[CaseResults]) -> list[str]:
    """In words, what differs among the rows that are compared, besides their searches."""
    groups = [[entry for entry in rows if entry.runs] for case in cases for rows in contests(case.entries).values()]
    groups = [rows for rows in groups if len({entry.family for entry in rows}) > 1 or _mixes_tracks(rows)]
    tests = {"information": _mixes_tracks, "repair": _mixes_repairs, "effort": _mixes_budgets}
    return [name for name, differs in tests.items() if any(map(differs, groups))]


def _mixes_tracks(rows: list[Entry]) -> bool:
    return len({entry.track for entry in rows} - {"none"}) > 1


def _mixes_repairs(rows: list[Entry]) -> bool:
    """Whether the rows differ in repair. Two solvers that each repair their own schedules do."""
    return len({entry.row.solver if entry.repair == "own" else (entry.repair,) for entry in rows}) > 1


def _mixes_budgets(rows: list[Entry]) -> bool:
    """Whether the rows differ in effort. They do without a budget, and if only evaluations limit an open solver."""
    budget, *others = {entry.row.budget for entry in rows}
    if others or not budget:
        return True
    return budget.time_limit is None and any(entry.track == "open" for entry in rows)


def short_of_budget(entry: Entry) -> str | None:
    if (limit := entry.row.budget.max_evals) is None:
        return None
    short = [run for run in entry.runs if run.status in ENDED_NORMALLY and run.evaluations < _WELL_SHORT * limit]
    if not short:
        return None
    how = "were ended by the clock" if all(run.clock_ended for run in short) else "ended"
    some = "runs" if len(short) == len(entry.runs) else f"{len(short):,} of {len(entry.runs):,} runs"
    return f"{some} {how} well short of the evaluation budget"


def uncounted(entry: Entry) -> str | None:
    if not any(counts := [run.uncounted for run in entry.runs]):
        return None
    schedules = counted(max(counts), "schedule")
    if min(counts) < max(counts):
        schedules = f"up to {schedules}"
    return f"{schedules} a run scored through ucbench.check or ucbench.dispatch went uncounted"


def used_many_cores(run: StoredRun) -> bool:
    """Whether its CPU time exceeds its wall time by more than the system's coarse clock explains."""
    return run.cpu_seconds is not None and run.cpu_seconds > 1.2 * run.seconds + 0.05
