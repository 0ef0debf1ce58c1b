"""Bring the stored runs of the core suite up to date. Only a solver whose runs no longer repeat is run again.

python -m tools.field [RESULTS_FOLDER]
"""

import gzip
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

import ucbench
from ucbench.evaluation.revision import REVISION
from ucbench.formats.files import write_atomically
from ucbench.harness.field import Field, FieldRun, Member, field_path, stored_field
from ucbench.harness.folder import StoredRun, open_folder
from ucbench.harness.plan import make_plan
from ucbench.harness.study import read_study
from ucbench.harness.suites import find_suite
from ucbench.harness.task import run_seed
from ucbench.plugin.tracks import joint_track
from ucbench.report.data.entries import Entry
from ucbench.report.data.gather import gather

SUITE = find_suite("core")
SAMPLE = "core-1/32x24", "core-1/50x24"  # quick cases, with ramps and without

_STEPS_A_DECADE = 16  # as fine as a report's curves


def wanted() -> dict[str, dict[str, Any]]:
    """The solvers of field.toml, as entries of a study, by `key_of`."""
    rows = [planned.row for planned in make_plan(read_study(SUITE.folder / "field.toml"), {}).rows]
    return {
        key_of(row.solver, row.settings): {"solver": row.solver, "label": row.label, "settings": row.settings}
        for row in rows
    }


def key_of(solver: str, settings: dict[str, Any]) -> str:
    return json.dumps([solver, settings], sort_keys=True)


def as_stored(run: StoredRun | ucbench.Result) -> FieldRun:
    """Of its improvements it keeps the first, and the last in each step of evaluations."""
    points = np.reshape(run.trace, (-1, 3))
    evaluations, costs = points[:, 1].astype(int), points[:, 2]
    step = np.ceil(_STEPS_A_DECADE * np.log10(np.maximum(evaluations, 1)))
    kept = (np.diff(step, append=np.inf) > 0) | (np.arange(len(step)) == 0)
    trace = [(n, round(cost, 2)) for n, cost in zip(evaluations[kept].tolist(), costs[kept].tolist(), strict=True)]
    if trace:
        trace[-1] = trace[-1][0], float(costs[-1])  # unrounded, so that it ties with the same cost of a user's
    return FieldRun(status=run.status, evaluations=run.evaluations, trace=trace)


def rerun(member: Member, case: str, number: int) -> ucbench.Result:
    seed, budget = run_seed(SUITE.study.seed, number), SUITE.study.max_evals
    return ucbench.solve(case, member.solver, settings=member.settings, seed=seed, max_evals=budget, isolated=False)


def same_trace(one: list[tuple[int, float]], other: list[tuple[int, float]]) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-8, atol=0)


def still_repeats(member: Member) -> bool:
    return all(same_trace(as_stored(rerun(member, case, 1)).trace, member.runs[case][0].trace) for case in SAMPLE)


def members_in(results: Path) -> list[Member]:
    """From the latest study in a folder."""
    folder = open_folder(results)
    by_name: dict[str, list[Entry]] = {}
    for entry in gather([(folder, folder.manifests()[-1:])])[0]:
        by_name.setdefault(entry.name, []).append(entry)
    return list(map(_member, by_name.values()))


def _member(entries: list[Entry]) -> Member:
    first, track = entries[0], joint_track(entry.track for entry in entries)
    if track == "open":
        sys.exit(f"{first.name} is on the track open, where runs cannot be stored: they depend on the machine.")
    if any(len(entry.runs) < len(entry.planned) for entry in entries):
        sys.exit(f"{first.name} is unfinished.")
    return Member(
        solver=first.row.solver,
        settings=first.row.settings,
        encoding=first.encoding,
        runs={entry.case: list(map(as_stored, entry.runs)) for entry in entries},
        track=track,
        environment=first.runs[0].environment,
    )


def store(members: list[Member]) -> None:
    by_key = {key_of(member.solver, member.settings): member for member in members}
    field = Field(revision=REVISION, members=[by_key[key] for key in wanted()])
    write_atomically(field_path(SUITE), gzip.compress(field.model_dump_json().encode(), mtime=0))


def main(results: Path) -> None:
    due, kept = wanted(), []
    if (field := stored_field(SUITE)) and field.revision == REVISION:
        for member in field.members:
            if (key := key_of(member.solver, member.settings)) in due and still_repeats(member):
                kept.append(member)
                del due[key]
    print(f"{len(kept)} solvers still repeat. To be run: {', '.join(e['label'] for e in due.values()) or 'none'}.")
    if due:
        terms = SUITE.study.model_dump(include={"runs", "seed", "max_evals", "repair"})
        ucbench.compare(SUITE.study.cases, due.values(), out=results, report=False, **terms)
        kept += members_in(results)
    store(kept)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/field"))
