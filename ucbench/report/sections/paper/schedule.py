"""The method's best schedule on the smallest case, as in the paper's Fig. 1."""

import math
from collections.abc import Iterator

import numpy as np

from ucbench.harness.folder import StoredRun
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.report.blocks import Table
from ucbench.report.data.front_case import FrontCase
from ucbench.report.sections.schedule_table import schedule_table
from ucbench.report.statistics.head_to_head import HeadToHead

_MOST_UNITS = 12  # columns, beyond which the rest share one


def best_schedule_table(comparison: HeadToHead) -> Iterator[Table]:
    method = comparison.method
    for case in sorted(comparison.cases, key=lambda case: math.prod(case.problem.shape)):
        entry = method.on(case)
        if entry is None or entry.stored or not entry.costs.size:
            continue
        run = entry.runs[int(entry.scores.argmin())]
        if isinstance(case, FrontCase):
            schedule, title = _best_compromise(case.problem, run), "Best compromise on the best front"
            notes = [
                "The compromise has the least sum of cost and emissions, when each runs from 0 to 1 along that front."
            ]
        else:
            schedule, title, notes = run.schedule(case.problem), "Best schedule", []
        title += f" of {method.name} on {case.name}"
        table = schedule_table(case.problem, schedule, title, _MOST_UNITS, with_reserve=True)
        *periods, table.total = table.rows
        table.groups, table.name = {"": periods}, "schedule"
        table.notes += [*notes, f"The schedule is from run {entry.planned[run.seed]}, with the seed {run.seed}."]
        yield table
        return


def _best_compromise(problem: Problem, run: StoredRun) -> Schedule:
    front = run.whole_front(problem)
    extent = np.ptp(front.points, axis=0)
    shares = (front.points - front.points.min(axis=0)) / np.where(extent > 0, extent, 1)
    return front.schedules[int(shares.sum(axis=1).argmin())]
