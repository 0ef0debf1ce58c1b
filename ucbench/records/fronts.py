"""The records of fronts, in cases/fronts: for each case a refereed front, and proved bounds on the true one."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ucbench.evaluation.checking import judge
from ucbench.formats.bundled import bundled_path, is_closed
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import Front, FrontBound
from ucbench.problem.problem import Problem
from ucbench.records.book import Origin
from ucbench.records.fingerprint import fingerprint

FRONTS_FORMAT = 1


@dataclass(frozen=True, eq=False)
class FrontRecord:
    name: str
    found_by: Origin
    points: Floats  # rows of cost and tonnes, the cheapest first
    commitments: Bools  # one for each point, in the order of the case's units
    weights: Floats  # at which each is dispatched
    bounds: tuple[FrontBound, ...]


def record_front(problem: Problem, record: FrontRecord) -> Front:
    """With its schedules, at the referee's figures."""
    from ucbench.evaluation.evaluator import Evaluator

    schedules = tuple(map(Evaluator(problem).schedule, record.commitments, record.weights))
    verdicts = [judge(problem, schedule) for schedule in schedules]
    costs, tonnes = np.array([(verdict.cost, verdict.emissions) for verdict in verdicts], float).T
    return Front(costs, tonnes, schedules, record.bounds)


def find_front(problem: Problem, folder: Path | None = None) -> FrontRecord | None:
    """A solver finds none."""
    if is_closed() or not problem.emissions:
        return None
    folder, known = folder or bundled_path("fronts"), fingerprint(problem)
    for name, entry in read_fronts_index(folder).items():
        if entry["fingerprint"] == known.digest:
            with np.load(folder / f"{name}.npz") as stored:
                commitments = stored["commitments"][stored["commitment_of"]][:, np.argsort(known.order)]
                bounds = tuple(map(FrontBound._make, stored["bounds"].tolist()))
                found_by = Origin.model_validate(entry["found_by"])
                return FrontRecord(name, found_by, stored["points"], commitments, stored["weights"], bounds)
    return None


def read_fronts_index(folder: Path) -> dict[str, dict[str, object]]:
    file = folder / "index.toml"
    return dict(tomllib.loads(file.read_text(encoding="utf-8"))["fronts"]) if file.exists() else {}
