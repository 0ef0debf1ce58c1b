"""Which runs a row needs, and which stored ones serve it. Both depend on how earlier runs went."""

from ucbench.harness.folder import Folder, StoredRun
from ucbench.harness.manifest import Row
from ucbench.plugin.repair import LEVELS

ENDED_NORMALLY = ("ok", "infeasible", "no_solution")
BROKEN = ("crashed", "timeout")


def stored_run(folder: Folder, row: Row, seed: int) -> StoredRun | None:
    """The stored run for this row and seed. One that never asked for repair serves every level of repair."""
    if run := folder.run(row, seed):
        return run
    others = (folder.run(row.model_copy(update={"repair": level}), seed) for level in LEVELS if level != row.repair)
    return next((run for run in others if run and run.repair == "own" and run.status in ENDED_NORMALLY), None)


def planned_seeds(folder: Folder, row: Row) -> list[int]:
    """One run of a deterministic solver is enough, unless the clock ended it."""
    first = stored_run(folder, row, row.seeds()[0]) if row.runs_if_clock_ended else None
    return row.seeds(clock_ended=first is not None and first.clock_ended)
