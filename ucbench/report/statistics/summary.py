"""The figures of one row: its best, average and worst cost, their spread and gap, and its effort."""

from typing import Any, NamedTuple

import numpy as np

from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.data.front_case import FrontCase
from ucbench.report.statistics.out_of_sample import tested


class Spread(NamedTuple):
    """A summary of the runs that succeeded: of their costs or, with two objectives, their gaps in hypervolume."""

    best: float
    average: float
    worst: float
    std: float | None  # of the sample


def spread_of(entry: Entry) -> Spread | None:
    if not (scores := entry.costs).size:
        return None
    std = float(scores.std(ddof=1)) if scores.size > 1 else None
    return Spread(float(scores.min()), entry.standing[1], float(scores.max()), std)


def summarise(case: CaseResults, entry: Entry) -> dict[str, Any]:
    """The figures of one row. Those that do not exist are left out."""
    costs, reference = entry.costs, case.reference
    figures: dict[str, Any] = {
        "case": entry.case,
        "solver": entry.name,
        "runs": len(entry.runs),
        "feasible": len(costs),
        "hits": case.hits(entry),
        "lower_bound": case.bound_of(entry),
        "planned_runs": len(entry.planned),
        "ignores_seed": bool(entry.repeats),
        "self_counted": any(run.self_counted for run in entry.runs),
        "budget": str(entry.row.budget),
        "encoding": entry.encoding,
        "stored": entry.stored,
        "repair": entry.repair,
        "track": entry.track,
        "objectives": 1,
    }
    if entry.runs:
        figures["evaluations"] = np.mean([run.evaluations for run in entry.runs])
    if entry.made:
        figures["seconds"] = np.mean([run.seconds for run in entry.made])
    if measured := [run.cpu_seconds for run in entry.runs if run.cpu_seconds is not None]:
        figures["cpu_seconds"] = np.mean(measured)
    succeeded = [run for run in entry.runs if run.status == "ok"]
    if isinstance(case, FrontCase):
        return figures | case.figures_of(succeeded) | {"hits": None, "reference_kind": reference and reference.kind}
    if tonnes := [run.emissions for run in succeeded if run.emissions is not None]:
        figures["emissions"] = np.mean(tonnes)
    if reference:
        figures |= {"reference": reference.value, "reference_kind": reference.kind}
    if reference and (spread := spread_of(entry)):
        figures |= spread._asdict()
        figures["gap_best_percent"], figures["gap_average_percent"] = reference.gap([spread.best, spread.average])
    if out_of_sample := tested(entry, case.record):
        figures |= out_of_sample._asdict()
    return figures
