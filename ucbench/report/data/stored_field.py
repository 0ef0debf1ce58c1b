"""A suite's stored runs, as rows to set beside the user's."""

from pathlib import Path

import numpy as np

from ucbench.harness.field import FieldRun, Member
from ucbench.harness.folder import StoredRun
from ucbench.harness.manifest import Row
from ucbench.harness.suites import Suite
from ucbench.harness.task import hash_of, run_seed
from ucbench.report.data.entries import Entry


def stored_entries(suite: Suite, member: Member, name: str, beside: list[Entry]) -> list[Entry]:
    """The member's rows, one for each of its cases on which the user ran something."""
    cases = {entry.case: entry for entry in beside}
    return [_entry(suite, member, name, cases[case], runs) for case, runs in member.runs.items() if case in cases]


def was_rerun(member: Member, suite: Suite, entries: list[Entry]) -> bool:
    """Whether these rows, on the suite's budget and repair, hold all of its runs afresh."""
    rerun = {
        entry.case
        for entry in entries
        if entry.row.built_in
        and not member.plugin
        and (entry.row.solver, entry.row.settings, entry.row.seed) == (member.solver, member.settings, suite.study.seed)
        and len(entry.planned) >= len(member.runs[entry.case])
    }
    return rerun >= member.runs.keys()


def _entry(suite: Suite, member: Member, name: str, beside: Entry, runs: list[FieldRun]) -> Entry:
    repair = suite.study.repair[0]
    row = Row(
        **beside.row.model_dump(include={"case", "case_digest", "case_file"}),
        label=name,
        family=name,
        place=[],
        swept={},
        solver=member.solver,
        settings=member.settings,
        budget=suite.budget,
        deterministic=len(runs) == 1,
        built_in=not member.plugin,
        method=hash_of("stored", member.name, member.track),
        seed=suite.study.seed,
        runs=len(runs),
        repair=repair,
        beside=True,
        tuned=member.tuned,
    )
    planned = {run_seed(suite.study.seed, number): number for number in range(1, len(runs) + 1)}
    made = [_run(run, seed, row, member) for run, seed in zip(runs, planned, strict=True)]
    return Entry(row, beside.problem, beside.case, name, repair, planned, made, stored=True, author=member.author)


def _run(run: FieldRun, seed: int, row: Row, member: Member) -> StoredRun:
    """A stored run, which has no file and no times."""
    return StoredRun(
        folder=Path(),
        path="",
        seed=seed,
        status=run.status,
        cost=run.trace[-1][1] if run.trace else None,
        lower_bound=None,
        refuted_bound=None,
        evaluations=run.evaluations,
        self_counted=0,
        seconds=np.nan,
        note="a stored run",
        repair=row.repair,
        trace=np.array([(np.nan, *point) for point in run.trace], float).reshape(-1, 3),
        environment=member.environment,
        encoding=member.encoding,
        track=member.track,
    )
