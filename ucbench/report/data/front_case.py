"""All entries with two objectives on one case. An entry's score is then its gap in hypervolume, and not its cost."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.harness.folder import StoredRun
from ucbench.problem.arrays import Floats
from ucbench.problem.front import FrontBound, are_refuted, best_points
from ucbench.records.fronts import FrontRecord, find_front
from ucbench.report.data.case_results import CaseResults, Reference
from ucbench.report.data.entries import Entry
from ucbench.report.data.yardstick import Yardstick

COLUMNS = ["objectives", "front_size", "hypervolume_gap_percent", "igd_plus"]


class _AlreadyGaps(Reference):
    def gap(self, cost: ArrayLike) -> Floats:
        return np.asarray(cost, float)


@dataclass(frozen=True, eq=False)
class FrontCase(CaseResults):
    _OF_ALL_ROWS = ("yardstick", "reference")

    def __post_init__(self) -> None:
        for entry in self.entries:
            entry.score = self.gap_of

    @cached_property
    def record(self) -> None:
        return None

    @cached_property
    def front_record(self) -> FrontRecord | None:
        return find_front(self.problem)

    @cached_property
    def yardstick(self) -> Yardstick | None:
        """Built on the record, so that all studies of a case share it; without a record, on all the runs here."""
        if record := self.front_record:
            return Yardstick(record.points, record.bounds)
        if not (fronts := [run.front for entry in self.entries for run in entry.runs if run.front is not None]):
            return None
        points = np.vstack(fronts)
        return Yardstick(points[best_points(points)], self._proved_here(points))

    @cached_property
    def reference(self) -> Reference | None:
        if self.yardstick is None:
            return None
        if self.yardstick.outer is None:
            return _AlreadyGaps(self.best_known_kind, 0.0, "of all its runs together")
        return _AlreadyGaps(
            "outer bound", 0.0, f"recorded for {self.front_record.name}" if self.front_record else "proved here"
        )

    @cached_property
    def discredited(self) -> dict[Entry, float]:
        return {}

    @property
    def best_known_kind(self) -> str:
        return "best known front" if self.front_record else "best front of this comparison"

    def gap_of(self, run: StoredRun) -> float:
        assert self.yardstick and run.front is not None
        return self.yardstick.gap(run.front)

    def figures_of(self, runs: list[StoredRun]) -> dict[str, Any]:
        """The `COLUMNS`, as means over these runs."""
        fronts = [run.front for run in runs if run.front is not None]
        if not fronts or not (yardstick := self.yardstick):
            return {"objectives": 2}
        means = np.mean([(len(front), yardstick.gap(front), yardstick.igd_plus(front)) for front in fronts], axis=0)
        return dict(zip(COLUMNS, [2, *means], strict=True))

    def _proved_here(self, points: Floats) -> list[FrontBound]:
        """The bounds that these runs proved. Only those of built-in solvers count as proofs."""
        ours = [run.front_bounds for entry in self.entries if entry.row.built_in for run in entry.runs]
        return [bound for bounds in ours if not are_refuted(bounds, points) for bound in bounds]
