"""All entries on one case, and the cost that they are measured against."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ucbench.formats.bundled import classics, load_bundled
from ucbench.harness.folder import StoredRun
from ucbench.harness.result import refutes
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem
from ucbench.records.book import Record, closeness, find_record
from ucbench.report.data.entries import Entry
from ucbench.report.data.published import Published, published
from ucbench.report.numbers import counted, money, significant

BEST_HERE = "best of this comparison"  # the kind of reference where there is neither a record nor a bound


@dataclass(frozen=True)
class Reference:
    kind: str  # such as "proved optimum", "lower bound" or BEST_HERE
    value: float
    source: str

    def gap(self, cost: ArrayLike) -> Floats:
        """In percent."""
        return np.asarray(100 * (np.asarray(cost, float) - self.value) / (abs(self.value) or 1))

    def __str__(self) -> str:
        return f"the {self.kind}, {money(self.value)} ({self.source})"


class _Bound(NamedTuple):
    proved: bool  # we test our own solvers' bounds; a plugin's is a claim, used only when there is none of ours
    value: float
    source: str


@dataclass(frozen=True, eq=False)
class CaseResults:
    name: str
    problem: Problem
    entries: list[Entry]

    _OF_ALL_ROWS: ClassVar[tuple[str, ...]] = ("record", "best_known", "reference")

    def only(self, entries: list[Entry]) -> Self:
        """This case with only these rows, measured against the same reference."""
        return self.with_rows([entry for entry in self.entries if entry in entries])

    def with_rows(self, entries: list[Entry]) -> Self:
        part = type(self)(self.name, self.problem, entries)
        vars(part).update({name: getattr(self, name) for name in self._OF_ALL_ROWS})
        return part

    @cached_property
    def ranked(self) -> list[Entry]:
        return sorted(self.entries, key=lambda entry: (entry.standing[0], significant(entry.standing[1])))

    @property
    def _money(self) -> float:
        return self.problem.scale.money

    @cached_property
    def record(self) -> Record | None:
        return find_record(self.problem)

    @property
    def published(self) -> list[Published]:
        return published(self.record.name) if self.record else []

    @cached_property
    def rules(self) -> str:
        problem = self.problem
        if self.record and self.record.name in classics():
            return f"{load_bundled(self.record.name).description}."
        shares = [100 * r / d for r, d in zip(problem.reserve, problem.demand, strict=True) if d] or [0]
        reserve = " to ".join(dict.fromkeys([f"{min(shares):.3g}%", f"{max(shares):.3g}%"]))
        worded = {"period_hours": f"periods of {problem.period_hours:g} h", "network": "a network"}
        for samples, noun in ((problem.scenarios, "scenario"), (problem.test_scenarios, "test scenario")):
            if samples:
                worded[samples.name] = counted(len(samples.demand), noun)
        features = ", ".join(worded.get(one, one.replace("_", " ")) for one in sorted(problem.features))
        features = features or "linear costs"
        rules = f"The case has {features}. Reserve is {reserve} of demand. Start-up costs follow each unit's own lags."
        return f"{rules} {problem.description}".strip()

    @cached_property
    def cheapest(self) -> tuple[Entry, StoredRun] | None:
        """The best schedule that any of the runs found."""
        found = [(entry, entry.best_run) for entry in self.entries if entry.best_run]
        return min(found, key=lambda pair: pair[1].cost or 0, default=None)

    @cached_property
    def best_known(self) -> float | None:
        found = self.cheapest[1].cost if self.cheapest else None
        return self.record.cost if self.record and not self.record.is_beaten_by(found) else found

    @property
    def best_known_kind(self) -> str:
        return "best known cost" if self.record else BEST_HERE

    def false_bound(self, run: StoredRun) -> float | None:
        """The run's bound, if an accepted schedule disproves it."""
        return run.lower_bound if refutes(self.best_known, run.lower_bound, self._money) else run.refuted_bound

    @cached_property
    def discredited(self) -> dict[Entry, float]:
        """The entries with a false bound, and the highest of each. No bound of their solvers is used."""
        claims = {entry: [self.false_bound(run) for run in entry.runs] for entry in self.entries}
        false = {entry: [bound for bound in bounds if bound is not None] for entry, bounds in claims.items()}
        return {entry: max(bounds) for entry, bounds in false.items() if bounds}

    def bound_of(self, entry: Entry) -> float | None:
        bounds = [run.lower_bound for run in entry.runs if run.lower_bound is not None]
        distrusted = any(other.row.solver == entry.row.solver for other in self.discredited)
        return None if distrusted else max(bounds, default=None)

    @cached_property
    def reference(self) -> Reference | None:
        if (best := self.best_known) is None:
            return None
        bound = max(self._bounds(best), default=None)
        if bound is None or bound.value <= 0 < best:  # a percentage of that says nothing
            finder = f"found by {self.cheapest[0].label}" if self.cheapest else "the record"
            return Reference(self.best_known_kind, best, finder)
        if best - bound.value <= closeness(best, self._money):
            return Reference("proved optimum" if bound.proved else "claimed optimum", best, bound.source)
        return Reference("lower bound" if bound.proved else "claimed bound", bound.value, bound.source)

    def _bounds(self, best: float) -> Iterator[_Bound]:
        if (record := self.record) and not refutes(best, record.lower_bound, self._money):
            yield _Bound(True, record.lower_bound, f"proved by {record.proved_by.solver}, recorded for {record.name}")
            if record.is_optimal:
                return
        for entry in self.entries:
            if (bound := self.bound_of(entry)) is not None:
                proved = entry.row.built_in
                yield _Bound(
                    proved, bound, f"proved by {entry.label} here" if proved else f"by {entry.label}, unchecked"
                )

    def average_gap(self, entry: Entry | None) -> float | None:
        return float(self.reference.gap(entry.standing[1])) if self.reference and entry and entry.costs.size else None

    def hits(self, entry: Entry) -> int:
        """How many of its runs reached the optimum or, where none is proved, the best known cost."""
        best = self.best_known
        return 0 if best is None else int((entry.costs <= best + closeness(best, self._money)).sum())
