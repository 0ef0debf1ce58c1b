"""Choosing the stored runs that belong in a report, row by row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ucbench.harness.folder import Folder, Rejected, StoredRun
from ucbench.harness.lookup import BROKEN, ENDED_NORMALLY, planned_seeds, stored_run
from ucbench.harness.manifest import Manifest, Row
from ucbench.harness.repeats import repeats_among
from ucbench.plugin.repair import Handling
from ucbench.report.data.entries import Entry
from ucbench.report.numbers import money

Source = tuple[Folder, Sequence[Manifest]]
_Copies = dict[int, list[StoredRun]]  # what the folders hold for each planned seed

_CONTRADICTED = (
    "another folder holds the same run with another result; ucbench verify on each folder tells which is true"
)


def gather(sources: Sequence[Source], superseded: bool = False) -> tuple[list[Entry], int]:
    """The entries of some folders, and the number of rows left out as superseded.

    Runs of the very same experiment are pooled. Within a folder, a later experiment under the same names and level
    of repair (an edited plugin, case, setting or budget) supersedes an earlier one.
    """
    # Oldest first, so that no number, name or order depends on how the folders were listed.
    ordered = sorted(sources, key=lambda source: ([m.started for m in source[1]], source[0].path.resolve()))
    every = [(folder, row) for folder, manifests in ordered for manifest in manifests for row in manifest.rows]
    current = every if superseded else [(folder, row) for folder, listed in ordered for row in _current(listed)]
    entries = _entries(current)
    for objectives in (1, 2):
        _tell_apart([entry for entry in entries if entry.row.objectives == objectives])
    return entries, len(_entries(every)) - len(entries) if len(current) < len(every) else 0


def _current(manifests: Sequence[Manifest]) -> Iterator[Row]:
    # A plugin that could not be imported has its row under another name than it has once it is mended.
    rows = [row for m in manifests for row in m.rows if m is manifests[-1] or not row.import_failed]
    newest_case = {row.case: row.case_digest for row in rows}
    newest_method = {_place(row): row.method for row in rows}
    for row in rows:
        if (row.case_digest, row.method) == (newest_case[row.case], newest_method[_place(row)]):
            yield row


def _place(row: Row) -> tuple[object, ...]:
    return row.case, row.label, row.repair, row.objectives


def _entries(rows: list[tuple[Folder, Row]]) -> list[Entry]:
    found = [{seed: stored_run(folder, row, seed) for seed in planned_seeds(folder, row)} for folder, row in rows]
    of_row, of_method = defaultdict(list), defaultdict(list)
    for (_, row), runs in zip(rows, found, strict=True):
        for run in filter(None, runs.values()):
            of_row[row.case_digest, row.method, row.repair].append(run)
            of_method[row.method].append(run)
    own_rows = {key for key, runs in of_row.items() if _never_asked(runs)}
    # For a row with no run of its own, such as one on a case that its solver cannot take.
    own_methods = {method for method, runs in of_method.items() if _never_asked(runs)}

    pooled: dict[tuple[str, ...], tuple[Entry, _Copies]] = {}
    for (folder, row), runs in zip(rows, found, strict=True):
        own = (row.case_digest, row.method, row.repair) in own_rows or row.method in own_methods
        repair: Handling = "own" if own else row.repair
        entry = Entry(row, folder.case(row), row.case, row.label, repair)
        entry, copies = pooled.setdefault((row.case, row.label, row.case_digest, row.method, repair), (entry, {}))
        entry.study_seeds.add(row.seed)
        if row.tuned and row.tuned != entry.row.tuned:  # the latest statement stands
            entry.row = entry.row.model_copy(update={"tuned": row.tuned})
        for seed, stored in runs.items():
            copies.setdefault(seed, []).extend([stored] if stored else [])
            if isinstance(file := folder.look_up(row, seed), Rejected) and file not in entry.rejected:
                entry.rejected.append(file)
    return [_filled(entry, copies) for entry, copies in pooled.values()]


def _never_asked(runs: list[StoredRun]) -> bool:
    return any(run.status in ENDED_NORMALLY for run in runs) and all(run.repair == "own" for run in runs)


def _filled(entry: Entry, copies: _Copies) -> Entry:
    for seed, runs in copies.items():
        if _contradict(entry.row, runs):
            entry.rejected += dict.fromkeys(Rejected(run.folder, run.path, seed, _CONTRADICTED) for run in runs)
            runs.clear()
    everything = [run for runs in copies.values() for run in runs]
    if entry.row.deterministic and not any(run.clock_ended for run in everything):
        # Under whatever seed, a second run is the first again.
        copies = {_chosen(everything).seed if everything else entry.row.seeds()[0]: everything}
    entry.planned = {seed: number for number, seed in enumerate(copies, start=1)}
    entry.runs = [_chosen(runs) for runs in copies.values() if runs]
    entry.disputed = sum(len(set(map(_ending, runs))) > 1 for runs in copies.values())
    # A built-in solver draws from its seed, so its runs are independent even if they end alike.
    if not (entry.row.built_in or entry.row.deterministic):
        entry.repeats = repeats_among(entry.runs)
        repeats = set(entry.repeats)
        entry.runs = [run for run in entry.runs if run not in repeats]
    return entry


def _contradict(row: Row, copies: list[StoredRun]) -> bool:
    """Whether they differ, though neither a clock, nor a fault, nor another machine accounts for it."""
    endings = defaultdict(set)
    for run in copies:
        if run.status not in BROKEN and not run.clock_ended and (row.budget.max_evals or not row.budget.time_limit):
            endings[run.arithmetic or run.environment, *run.versions.items()].add(_ending(run))
    return any(len(ends) > 1 for ends in endings.values())


def _chosen(copies: list[StoredRun]) -> StoredRun:
    """The copy that counts: the oldest that did not crash or time out. To take the cheapest would flatter a solver."""
    return min(copies, key=lambda run: run.status in BROKEN)


def _ending(run: StoredRun) -> tuple[str, str]:
    return run.status, money(run.cost)


def _tell_apart(entries: list[Entry]) -> None:
    """Number the different cases, and the different methods, that share a name."""
    cases: dict[str, list[str]] = {}
    methods: dict[str, list[str]] = {}
    levels = defaultdict(set)
    for entry in entries:
        entry.case = _numbered(entry.case, entry.problem.identity, cases)
        entry.name = _numbered(entry.name, entry.row.method, methods)
        levels[entry.name].add(entry.repair)
    for entry in entries:
        entry.at_several_levels = len(levels[entry.name]) > 1


def _numbered(name: str, version: str, seen: dict[str, list[str]]) -> str:
    versions = seen.setdefault(name, [])
    if version not in versions:
        versions.append(version)
    return name if version == versions[0] else f"{name} #{versions.index(version) + 1}"
