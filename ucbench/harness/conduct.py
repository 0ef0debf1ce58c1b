"""Carrying out a study: storing it in its folder, and making the runs that are due."""

from pathlib import Path

from ucbench.harness.archive import archive
from ucbench.harness.folder import Folder
from ucbench.harness.manifest import Manifest
from ucbench.harness.plan import Plan
from ucbench.harness.progress import Progress
from ucbench.harness.runner import run_plan
from ucbench.harness.suites import find_suite
from ucbench.harness.tournament import run_by_track


def conduct(
    plan: Plan, folder: Folder, study_file: Path | None, jobs: int, scheduler: str | None, retry_failed: bool
) -> Manifest:
    """Store the plan and make its runs. `study_file` is as for `archive`."""
    progress = Progress()

    def run(whole: Plan) -> Manifest:
        manifest = archive(whole, folder, study_file)
        with progress.shown():
            run_plan(whole, folder, jobs, scheduler, retry_failed, progress)
        return manifest

    if plan.study.suite and (suite := find_suite(plan.study.suite)).has_tracks:
        return run_by_track(plan, suite, folder, run, jobs, scheduler)
    return run(plan)
