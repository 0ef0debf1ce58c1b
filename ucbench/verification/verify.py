"""The checks in their order: first the files, which runs no code of the folder's, and then the replays."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np

from ucbench.api.arguments import PathLike, plain
from ucbench.errors import InputError
from ucbench.harness.folder import Folder, StoredRun, open_folder
from ucbench.harness.runner import require_jobs
from ucbench.plugin.discovery import find_plugin, installed
from ucbench.plugin.origins import Origin
from ucbench.records.book import records
from ucbench.report.data.entries import Entry
from ucbench.report.numbers import counted, listed
from ucbench.report.results import Results
from ucbench.verification.outcome import Verification
from ucbench.verification.plugins import copy_of, has_a_copy, is_in_memory, solver_entries
from ucbench.verification.replay import Replay, replayed, sample_of
from ucbench.verification.runs import inconsistency
from ucbench.verification.studies import damaged_cases, study_findings
from ucbench.verification.tables import is_merged, table_findings


def verify(
    folder: PathLike, *, replay: int | Literal["all"] = 3, seed: int = 0, jobs: int | None = None
) -> Verification:
    """Check a results folder, as `ucbench verify` does. It changes nothing there.

    A replay runs the plugins in the folder, with your rights. With `replay=0`, none of its code runs.

    Args:
        replay: how many runs of each solver to make again, or "all".
        seed: it picks the sample.
        jobs: replays at a time; by default one for each core.
    """
    replay, seed = plain(replay), plain(seed)
    if replay != "all" and (type(replay) is not int or replay < 0):
        raise InputError(f'replay: should be a number of runs, 0 or more, or "all"; not {replay!r}.')
    if type(seed) is not int or seed < 0:
        raise InputError(f"seed: should be a whole number, 0 or more, not {seed!r}.")
    opened, jobs = open_folder(Path(folder)), require_jobs(jobs)
    if damaged := list(damaged_cases(opened)):
        return Verification(findings=damaged, notes=["Without its cases, no run can be checked."])
    review = _Review(opened)
    review.check_files()
    if replay:
        review.replay(None if replay == "all" else replay, np.random.default_rng(seed), jobs)
    return review.outcome


class _Review:
    def __init__(self, folder: Folder) -> None:
        self.outcome = Verification()
        self._folder = folder
        self._results = Results([(folder, folder.manifests())])
        self._solver_entries = solver_entries(folder)
        self._copies: dict[str, Origin] = {}  # by method hash, where they are as they were

    def check_files(self) -> None:
        folder, findings = self._folder, self.outcome.findings
        findings += study_findings(folder)
        with_superseded = Results([(folder, folder.manifests())], superseded=True)
        every = with_superseded.entries
        paths = {run.path: entry for entry in every for run in entry.made}
        for entry in every:
            findings += (f"{_name(entry, run.seed, run.path)}: rejected: {run.reason}." for run in entry.rejected)
            for run in entry.made:
                if paths[run.path] is entry and (reason := inconsistency(entry.row, run)):
                    findings.append(f"{_name(entry, run.seed, run.path)}: {reason}.")
                elif paths[run.path] is entry:
                    self.outcome.runs += 1
        for entry in self._results.entries:
            if entry.unfinished:
                missing = f"{entry.unfinished:,} of its {counted(len(entry.planned), 'run')}"
                findings.append(f"{entry.label} on {entry.case}: the folder lacks {missing}.")
        findings += self._check_copies(every)
        findings += table_findings(self._results, with_superseded, folder.path)
        known = {*paths, *(run.path for entry in every for run in entry.rejected)}
        self.outcome.notes += self._notes(known)

    def _check_copies(self, entries: list[Entry]) -> Iterator[str]:
        for entry in {entry.row.method: entry for entry in entries if entry.made}.values():
            written = [text for text in self._solver_entries.get(entry.row.method, ()) if has_a_copy(text)]
            try:
                copies = [copy_of(self._folder, entry.row, text) for text in written]
            except InputError as error:
                yield f"{entry.label}: the copy of its plugin cannot be read: {error}"
                continue
            digest = entry.made[0].solver_digest
            if same := [copy for copy in copies if copy.digest == digest]:
                self._copies[entry.row.method] = same[0]
            elif copies or (self._folder.path / "plugins" / digest).is_dir():
                yield f"{entry.label}: the copy of its plugin, in plugins/{digest}, is not the code that made its runs."
        self.outcome.plugins = len({copy.digest for copy in self._copies.values()})

    def _notes(self, known: set[str]) -> Iterator[str]:
        results = self._results
        if labels := list(dict.fromkeys(entry.label for entry in results.entries if entry.repeats)):
            yield f"Runs of {listed(labels)} are identical whatever their seed, and count as one."
        for case in results.cases:
            if case.name in records() and (case.record is None or case.record.name != case.name):
                yield f"Its case {case.name} is not ucbench's case of that name."
        if is_merged(self._folder.path):
            yield "summary.csv and the report also cover other folders, so their figures were not checked."
        if results.left_out:
            rows = counted(results.left_out, "row")
            yield f"A later edit or setting replaced {rows}, which `ucbench report --superseded` shows."
        if strays := {f"runs/{file.name}" for file in self._folder.path.glob("runs/[!.]*.json")} - known:
            yield f"Files in runs/ that belong to no study here, and were not checked: {len(strays):,}."

    def replay(self, size: int | None, rng: np.random.Generator, jobs: int) -> None:
        """`size` runs of each solver, or all."""
        by_solver: dict[str, list[Replay]] = defaultdict(list)
        passed_over: Counter[tuple[str, str]] = Counter()
        packages = {row.method: m.packages for m in self._results.manifests for row in m.rows}
        origins = {method: self._origin(e) for method, e in {e.row.method: e for e in self._results.entries}.items()}
        for entry in self._results.entries:
            origin = origins[entry.row.method]
            for run in entry.made:
                if run.status == "unsupported" or entry.row.import_failed:
                    continue
                if isinstance(origin, str) or _was_timed(entry, run):
                    passed_over[entry.label, origin if isinstance(origin, str) else "the clock ended them"] += 1
                else:
                    by_solver[entry.label].append(Replay(entry, run, origin, packages[entry.row.method]))
        for (label, reason), count in passed_over.items():
            self.outcome.not_repeated.append(f"{counted(count, 'run')} of {label}: {reason}.")

        chosen = [one for some in by_solver.values() for one in sample_of(some, size or len(some), rng)]
        if any(one.entry.row.method in self._copies for one in chosen):
            logging.getLogger("ucbench").warning(
                "Replaying runs the code in %s. --no-replay checks without it.", self._folder.path / "plugins"
            )
        confirmed = set()
        for one, difference in replayed(chosen, jobs):
            name = _name(one.entry, one.run.seed, one.run.path)
            if difference is None:
                self.outcome.repeated += 1
                confirmed.add(one.entry.label)
            elif difference.cause:
                self.outcome.not_repeated.append(f"{name}: {difference.what}; {difference.cause}.")
            else:
                self.outcome.findings.append(f"{name}: {difference.what}.")
        with_schedules = dict.fromkeys(entry.label for entry in self._results.entries if entry.best_run)
        self.outcome.unconfirmed = [label for label in with_schedules if label not in confirmed]

    def _origin(self, entry: Entry) -> Origin | str:
        """Where to load the entry's solver from, or why it cannot be loaded."""
        row, written = entry.row, self._solver_entries.get(entry.row.method, [])
        if row.method in self._copies:
            return self._copies[row.method]
        if any(map(has_a_copy, written)):
            return "the folder has no true copy of its plugin"
        if any(map(is_in_memory, written)):
            return "it was passed as a Python object, so the folder has no copy of it"
        family = row.solver.partition(":")[0]
        # Any other name might be taken for a file or a command.
        if row.solver not in installed() and (family not in installed("ucbench.families") or "." in row.solver):
            return "it is not installed here"
        try:
            return find_plugin(row.solver).origin
        except InputError as error:
            return str(error).rstrip(".")


def _was_timed(entry: Entry, run: StoredRun) -> bool:
    return run.status == "timeout" or (run.clock_ended and entry.row.budget.time_limit is not None)


def _name(entry: Entry, seed: int, path: str) -> str:
    return f"{entry.label} on {entry.case}, run {entry.planned.get(seed, 1)} ({path})"
