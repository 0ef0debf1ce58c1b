"""Running a study on a suite with tracks. Which runs it needs shows only once its solvers have been seen at work."""

import logging
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace

from ucbench.harness.folder import Folder
from ucbench.harness.lookup import planned_seeds, stored_run
from ucbench.harness.manifest import Manifest
from ucbench.harness.plan import Plan, PlannedRow
from ucbench.harness.rivals import timed_rows, with_rivals
from ucbench.harness.runner import run_tasks
from ucbench.harness.suites import Suite
from ucbench.plugin.budget import Budget
from ucbench.plugin.facts import Conduct
from ucbench.plugin.tracks import Track, joint_track

_FIRST_LOOK = Budget(time_limit=2.0, max_evals=200)


def run_by_track(
    plan: Plan, suite: Suite, folder: Folder, run: Callable[[Plan], Manifest], jobs: int, scheduler: str | None
) -> Manifest:
    """`run` stores a plan and makes its runs. If they show more than was seen before, the plan is drawn up again."""
    either_way = plan.rows + timed_rows(plan, suite)
    seen = _ObservedTracks(planned.row.label for planned in plan.rows)
    seen.add_stored(either_way, folder)
    seen.add_first_looks(plan.rows, jobs, scheduler)
    whole = with_rivals(plan, suite, seen.tracks)
    while True:
        manifest = run(whole)
        seen.add_stored(either_way, folder)
        whole = with_rivals(plan, suite, seen.tracks)
        if [planned.row for planned in whole.rows] == manifest.rows:
            return manifest


class _ObservedTracks:
    """The track of each label, by all that has been seen of it. A track only ever widens."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.tracks: dict[str, Track] = dict.fromkeys(labels, "none")

    def add_stored(self, rows: list[PlannedRow], folder: Folder) -> None:
        for planned in rows:
            for seed in planned_seeds(folder, planned.row):
                if stored := stored_run(folder, planned.row, seed):
                    self._add(planned.row.label, stored)

    def add_first_looks(self, rows: list[PlannedRow], jobs: int, scheduler: str | None) -> None:
        """Make one short run of each solver whose track is unknown. An open one could take hours on the full budget."""
        firsts: dict[str, PlannedRow] = {}
        for planned in rows:
            can_run = not (planned.plugin.failure or planned.plugin.solver.objection(planned.problem))
            if can_run and self.tracks[planned.row.label] == "none":
                firsts.setdefault(planned.row.label, planned)
        labels = {replace(first.task(first.row.seeds()[0]), budget=_FIRST_LOOK): name for name, first in firsts.items()}
        if not labels:
            return
        with closing(run_tasks([iter(labels)], min(jobs, len(labels)), scheduler)) as arrivals:
            for task, outcome in arrivals:
                self._add(labels[task], outcome.conduct)

    def _add(self, label: str, run: Conduct) -> None:
        before = self.tracks[label]
        self.tracks[label] = joint_track([before, run.track])
        if self.tracks[label] == "open" and before != "open":
            why = run.why_open or f"used both {before} and {run.track}"
            logging.getLogger("ucbench").warning("%s %s, so it competes by time, on the track open.", label, why)
