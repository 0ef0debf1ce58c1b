"""The records in cases/records: an index, and a schedule for each entry (docs/formats.md)."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from ucbench.formats.bundled import bundled_path, is_closed
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule
from ucbench.records.fingerprint import fingerprint

RECORDS_FORMAT = 2
PROOF_GAP = 1e-7  # relative: a bound this close proves the optimum, and a cost this close hits it

_SAME_COST = 1e-9  # relative


class Origin(BaseModel, frozen=True):
    solver: str
    version: str  # of ucbench
    effort: str

    def __str__(self) -> str:
        return f"{self.solver}, ucbench {self.version}, {self.effort}"


class Record(BaseModel, frozen=True):
    name: str
    fingerprint: str
    units: int
    periods: int
    cost: float
    lower_bound: float
    found_by: Origin
    proved_by: Origin
    test_bound: float | None = None  # no commitment has a lower expected cost on the test scenarios
    test_proved_by: Origin | None = None

    @property
    def is_optimal(self) -> bool:
        return self.cost - self.lower_bound <= closeness(self.cost)

    @property
    def gap(self) -> float:
        """In percent of the bound."""
        return percent_above(self.cost, self.lower_bound)

    def is_beaten_by(self, cost: float | None) -> bool:
        return cost is not None and self.cost - cost > max(_SAME_COST * abs(self.cost), 0.005)


def percent_above(cost: float, reference: float) -> float:
    """Positive for a dearer cost, also where both are negative."""
    return 100 * (cost - reference) / (abs(reference) or 1)


def closeness(cost: float, money: float = 1.0) -> float:
    """`money` is that of the case's scale."""
    return PROOF_GAP * max(abs(cost), money)


def read_index(folder: Path) -> dict[str, Record]:
    index = tomllib.loads((folder / "index.toml").read_text(encoding="utf-8"))
    return {name: Record(name=name, **entry) for name, entry in index["records"].items()}


@cache
def records() -> dict[str, Record]:
    """By name. A solver finds none."""
    return {} if is_closed() else read_index(bundled_path("records"))


def find_record(problem: Problem, among: dict[str, Record] | None = None) -> Record | None:
    known = (records() if among is None else among).values()
    alike = {record.fingerprint: record for record in known if (record.units, record.periods) == problem.shape}
    return alike.get(fingerprint(problem).digest) if alike else None


def record_schedule(problem: Problem, record: Record, folder: Path | None = None) -> Schedule:
    """In the order of this problem's units. Renewables supply what those leave, and parts take an exact dispatch."""
    place = np.argsort(fingerprint(problem).order)
    with np.load((folder or bundled_path("records")) / f"{record.name}.npz") as stored:
        on = stored["commitment"][place]
        if not problem.dispatch_parts:
            return make_schedule(problem, on, stored["power"][place])

    from ucbench.evaluation.evaluator import Evaluator

    return Evaluator(problem).optimal_schedule(on)
