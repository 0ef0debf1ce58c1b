"""Verify a results folder of the core suite, and add its solvers to the suite's stored field.

python -m tools.join RESULTS_FOLDER AUTHOR

It replays every run, and so runs the folder's code.
"""

import argparse
import sys
from pathlib import Path

import ucbench
from tools import field
from ucbench.evaluation.revision import REVISION
from ucbench.harness.field import NO_SEARCH, Member, field_path
from ucbench.harness.folder import Folder, open_folder
from ucbench.harness.task import run_seed
from ucbench.loading.names import expand
from ucbench.plugin.external.program import Program
from ucbench.plugin.origins import Carried, unpack
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.data.gather import gather
from ucbench.text import visible
from ucbench.verification.plugins import copy_of, has_a_copy, solver_entries


def join(path: Path, author: str) -> list[str]:
    """Says who joined. Nothing is stored unless all of them can."""
    if not (author := author.strip()):
        raise ucbench.InputError('Name the author, as in AUTHOR="The X group".')
    folder, stored = open_folder(path), field.stored_members()
    manifests = [manifest for manifest in folder.manifests() if manifest.suite == field.SUITE.name]
    entries = [entry for entry in gather([(folder, manifests[-1:])])[0] if field.SUITE.has(entry.case)]
    # On a track without a field, the controls ran beside the author's solver, and join with it.
    solvers = [
        rows for rows in grouped(entries, lambda entry: entry.name).values() if not rows[0].is_built_in(NO_SEARCH)
    ]
    if not solvers:
        raise ucbench.InputError(f"{path}: holds no runs of a solver on the suite {field.SUITE.name}.")
    joining = [(_member(rows, author, stored), rows[0]) for rows in solvers]

    verification = ucbench.verify(path, replay="all")
    if verification.findings or verification.not_repeated:
        raise ucbench.InputError(f"Every run must repeat here before it is stored.\n{verification}")
    members = [member.model_copy(update={"plugin": _keep_plugin(folder, entry)}) for member, entry in joining]
    replaced = {(member.name, member.track) for member in members}
    field.store([member for member in stored if (member.name, member.track) not in replaced] + members)
    return [f"{member.name} has joined the field of the track {member.track}." for member in members]


def _member(entries: list[Entry], author: str, stored: list[Member]) -> Member:
    first, member = entries[0], field.member_of(entries)
    _require_the_suites_terms(entries)
    if first.row.beside:
        return member.model_copy(update={"label": member.solver})
    for other in stored:
        if other.name == first.name and other.track == member.track and other.author != author:
            raise ucbench.InputError(f"The field has a solver called {first.name} already. Give yours another label.")
    if not (tuned := first.row.tuned or ("" if first.row.settings.keys() - {"encoding"} else first.row.defaults_tuned)):
        raise ucbench.InputError(
            f'Say whether and on what {first.name} was tuned: run the same compare again with --tuned "SOLVER=TEXT". '
            "It reuses the runs."
        )
    return member.model_copy(update={"label": first.name, "author": author, "tuned": tuned})


def _require_the_suites_terms(entries: list[Entry]) -> None:
    suite, study = field.SUITE, field.SUITE.study
    cases = {name: ucbench.load_case(name).identity for pattern in study.cases for name in expand(pattern)}
    seeds = [run_seed(study.seed, number) for number in range(1, study.runs + 1)]
    if [(entry.case, entry.problem.identity) for entry in entries] != list(cases.items()):
        raise ucbench.InputError(f"{entries[0].name} did not run on just the cases of {suite.name}.")
    for entry in entries:
        has_the_seeds = entry.constant or list(entry.planned) == seeds
        if not has_the_seeds or entry.row.budget != suite.budget or entry.row.repair not in study.repair:
            raise ucbench.InputError(f"{entry.name} did not have the terms of {suite.name}: {suite.terms}.")
        if any(run.revision != REVISION for run in entry.runs):
            raise ucbench.InputError(f"{entry.name} ran on a ucbench that scored schedules otherwise. Run it again.")


def _keep_plugin(folder: Folder, entry: Entry) -> str:
    """So that `make field` can run it again. Returns how a study beside the field names the copy."""
    for written in filter(has_a_copy, solver_entries(folder)[entry.row.method]):
        if isinstance(origin := copy_of(folder, entry.row, written), Carried):
            place = f"plugins/{entry.runs[0].solver_digest}"
            (home := field_path(field.SUITE).parent / place).mkdir(parents=True, exist_ok=True)
            unpack(origin.sources, home, runnable=isinstance(origin, Program))
            return origin.entry(place)
    return "" if entry.row.built_in else entry.row.solver


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("author")
    given = parser.parse_args()
    try:
        print(*map(visible, join(given.folder, given.author)), sep="\n")
    except ucbench.InputError as error:
        sys.exit("\n".join(map(visible, f"Error: {error}".splitlines())))


if __name__ == "__main__":
    main()
