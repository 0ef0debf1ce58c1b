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
from tools import field_page
from ucbench.evaluation.revision import REVISION
from ucbench.formats.files import write_atomically
from ucbench.harness.field import Field, FieldRun, Member, field_path, read_field, stored_field
from ucbench.harness.folder import StoredRun, open_folder
from ucbench.harness.plan import make_plan
from ucbench.harness.study import read_study
from ucbench.harness.suites import find_suite
from ucbench.harness.task import run_seed
from ucbench.plugin.discovery import seen_from
from ucbench.plugin.tracks import joint_track
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.data.gather import gather

SUITE = find_suite("core")
SAMPLE = "core-1/32x24", "core-1/50x24"  # quick cases, with ramps and without

_STEPS_A_DECADE = 16  # as fine as a report's curves


def our_solvers() -> dict[str, dict[str, Any]]:
    """The solvers of field.toml, as entries of a study, by `key_of`."""
    rows = [planned.row for planned in make_plan(read_study(SUITE.folder / "field.toml"), {}).rows]
    return {
        key_of(row.solver, row.settings): {"solver": row.solver, "label": row.label, "settings": row.settings}
        for row in rows
    }


def key_of(solver: str, settings: dict[str, Any]) -> str:
    return json.dumps([solver, settings], sort_keys=True)


def stored_members() -> list[Member]:
    field = stored_field(SUITE)
    return field.members if field else []


def _solver_of(member: Member) -> str:
    return seen_from(field_path(SUITE).parent, member.plugin) if member.plugin else member.solver


def as_stored(run: StoredRun | ucbench.Result) -> FieldRun:
    """The run as the field stores it: with its first improvement, and the last in each step of evaluations."""
    points = np.reshape(run.trace, (-1, 3))
    evaluations, costs = points[:, 1].astype(int), points[:, 2]
    step = np.ceil(_STEPS_A_DECADE * np.log10(np.maximum(evaluations, 1)))
    kept = (np.diff(step, append=np.inf) > 0) | (np.arange(len(step)) == 0)
    trace = [(n, round(cost, 2)) for n, cost in zip(evaluations[kept].tolist(), costs[kept].tolist(), strict=True)]
    if trace:
        trace[-1] = trace[-1][0], float(costs[-1])  # unrounded, so that it ties with the same cost of a user's
    return FieldRun(status=run.status, evaluations=run.evaluations, trace=trace)


def rerun(member: Member, case: str, number: int) -> ucbench.Result:
    terms: dict[str, Any] = {"seed": run_seed(SUITE.study.seed, number), "max_evals": SUITE.study.max_evals}
    return ucbench.solve(case, _solver_of(member), settings=member.settings, isolated=bool(member.plugin), **terms)


def same_trace(one: list[tuple[int, float]], other: list[tuple[int, float]]) -> bool:
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-8, atol=0)


def still_repeats(member: Member) -> bool:
    return all(same_trace(as_stored(rerun(member, case, 1)).trace, member.runs[case][0].trace) for case in SAMPLE)


def member_of(entries: list[Entry]) -> Member:
    """The field's member for one solver's rows, of which there is one for each case."""
    first, track = entries[0], joint_track(entry.track for entry in entries)
    if track == "open":
        raise ucbench.InputError(f"{first.name} is on the track open, whose runs depend on the machine.")
    if any(len(entry.runs) < len(entry.planned) for entry in entries):
        raise ucbench.InputError(f"{first.name} is unfinished, or ignores its seed.")
    return Member(
        solver=first.row.solver,
        settings=first.row.settings,
        encoding=first.encoding,
        runs={entry.case: list(map(as_stored, entry.runs)) for entry in entries},
        track=track,
        environment=first.runs[0].environment,
        tuned=first.row.defaults_tuned,
    )


def store(members: list[Member]) -> None:
    field = Field(revision=REVISION, members=members)
    write_atomically(field_path(SUITE), gzip.compress(field.model_dump_json().encode(), mtime=0))
    read_field.cache_clear()
    field_page.write()


def main(results: Path) -> None:
    field, old = stored_field(SUITE), stored_members()
    ours = {key_of(member.solver, member.settings): member for member in old if not member.label}
    wanted: list[tuple[dict[str, Any], Member | None]] = [(e, ours.get(key)) for key, e in our_solvers().items()]
    for member in old:
        if member.label:  # it joined
            entry = {"solver": _solver_of(member), "label": f"{member.label} on {member.track}"}
            wanted.append((entry | {"settings": member.settings}, member))
    is_current = field is not None and field.revision == REVISION
    members = {entry["label"]: member for entry, member in wanted if member and is_current and still_repeats(member)}
    due = [(entry, member) for entry, member in wanted if entry["label"] not in members]
    print(f"{len(members)} solvers still repeat. To be run: {', '.join(e['label'] for e, _ in due) or 'none'}.")
    if due:
        terms = SUITE.study.model_dump(include={"runs", "seed", "max_evals", "repair"})
        ucbench.compare(SUITE.study.cases, [entry for entry, _ in due], out=results, report=False, **terms)
        folder = open_folder(results)
        made = grouped(gather([(folder, folder.manifests()[-1:])])[0], lambda entry: entry.name)
        for entry, earlier in due:
            credit = (
                earlier.model_dump(include={"label", "author", "tuned", "plugin"}) if earlier and earlier.label else {}
            )
            members[entry["label"]] = member_of(made[entry["label"]]).model_copy(update=credit)
    store([members[entry["label"]] for entry, _ in wanted])


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/field"))
    except ucbench.InputError as error:
        sys.exit(f"Error: {error}")
