"""The results folder: plain files, each written whole or not at all (docs/formats.md)."""

import gzip
import json
import logging
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ucbench.errors import InputError
from ucbench.evaluation.checking import judge, settle
from ucbench.formats.case_json import case_from_json, case_to_json
from ucbench.formats.files import read_json, write_atomically
from ucbench.formats.schedule_json import SCHEDULE_FORMAT, schedule_from_json
from ucbench.harness.fronts import bounds_from_json, bounds_to_json, unpacked
from ucbench.harness.integrity import objection, with_checksum
from ucbench.harness.manifest import MANIFEST_FORMAT, Manifest, Row
from ucbench.harness.result import checked_trace, ended_by_the_clock, refutes
from ucbench.plugin.budget import Budget
from ucbench.plugin.facts import Facts, facts_of
from ucbench.problem.arrays import Floats
from ucbench.problem.front import Front, FrontBound
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict, further_figures
from ucbench.validation import Number, require_format, validate

log = logging.getLogger("ucbench")


@dataclass(kw_only=True, eq=False)
class _RunFile(Facts):
    case_digest: str
    trace: list[tuple[Number, int, float]]
    versions: dict[str, str]
    hardware: str
    arithmetic: str = ""
    solver_digest: str = ""
    budget: Budget = field(default_factory=Budget)
    revision: int | None = None
    front: list[tuple[float, float]] | None = None
    front_bounds: list[Any] = field(default_factory=list)


@dataclass(kw_only=True, eq=False)
class StoredRun(Facts):
    """A run file without its schedule, which is too large to keep for thousands of runs."""

    folder: Path
    path: str  # within the folder
    trace: Floats  # rows of seconds, evaluations and cost
    environment: str
    versions: dict[str, str] = field(default_factory=dict)  # of ucbench and its libraries
    arithmetic: str = ""  # of its processor
    solver_digest: str = ""
    revision: int | None = None  # of the scoring
    front: Floats | None = None  # with two objectives: rows of cost and tonnes
    front_bounds: tuple[FrontBound, ...] = ()

    @property
    def version(self) -> str:
        return self.versions.get("ucbench", "")

    def schedule(self, problem: Problem) -> Schedule:
        file = self.folder / self.path
        return settle(problem, schedule_from_json(problem, read_json(file), file))[0]

    def whole_front(self, problem: Problem) -> Front:
        file = self.folder / self.path
        return unpacked(problem, read_json(file), file)


class Rejected(NamedTuple):
    """A run whose file is damaged, or is not as it was written."""

    folder: Path
    path: str
    seed: int
    reason: str


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.written: set[str] = set()  # the runs that were made since it was opened
        self._runs: dict[str, tuple[int, StoredRun | Rejected]] = {}  # with the file's time, which may change
        self._cases: dict[str, Problem] = {}
        self._environments: dict[str, tuple[str, dict[str, str]]] = {}

    def write_case(self, row: Row, problem: Problem) -> None:
        if row.case_file not in self._cases:
            content = json.dumps({"name": problem.name, **case_to_json(problem)}).encode()
            path = self.path / self.case_path(row, problem)
            write_atomically(path, gzip.compress(content, 4, mtime=0) if path.suffix == ".gz" else content)
            self._cases[row.case_file] = problem

    def case(self, row: Row) -> Problem:
        if row.case_file not in self._cases:
            plain = self.path / f"cases/{row.case_file}.json"
            file = packed if (packed := plain.with_suffix(".json.gz")).exists() else plain
            self._cases[row.case_file] = case_from_json(read_json(file), row.case, file)
        return self._cases[row.case_file]

    @staticmethod
    def case_path(row: Row, problem: Problem) -> str:
        is_large = problem.scenarios or problem.test_scenarios
        return f"cases/{row.case_file}.json.gz" if is_large else f"cases/{row.case_file}.json"

    def write_manifest(self, manifest: Manifest) -> None:
        write_atomically((self.path / manifest.study).with_suffix(".json"), manifest.model_dump_json(indent=1))

    def manifests(self) -> list[Manifest]:
        """Oldest first."""
        manifests = []
        for file in (self.path / "studies").glob("[!.]*.json"):
            try:
                data = read_json(file)
            except InputError as error:
                log.warning("Passed over a damaged file. %s", error)
                continue
            require_format(data, MANIFEST_FORMAT, file)
            manifests.append(validate(Manifest, data, file))
        return sorted(manifests, key=lambda manifest: manifest.started)

    def write_run(self, row: Row, content: dict[str, Any]) -> None:
        path = row.run_path(content["seed"])
        write_atomically(self.path / path, json.dumps(with_checksum(content), allow_nan=False))
        self.written.add(path)
        self._runs[path] = (self.path / path).stat().st_mtime_ns, self._stored(path, validate(_RunFile, content, path))

    def run(self, row: Row, seed: int) -> StoredRun | None:
        """The finished run, if there is one. A rejected one counts as none."""
        return found if isinstance(found := self.look_up(row, seed), StoredRun) else None

    def look_up(self, row: Row, seed: int) -> StoredRun | Rejected | None:
        path = row.run_path(seed)
        try:
            modified = (self.path / path).stat().st_mtime_ns
        except OSError:
            return None
        if path not in self._runs or self._runs[path][0] != modified:
            problem, file = self.case(row), self.path / path
            try:
                self._runs[path] = modified, self._stored(path, _read_run(file, row, problem, seed))
            except InputError as error:
                reason = str(error).removeprefix(f"{file}: ").rstrip(".")
                self._runs[path] = modified, Rejected(self.path, path, seed, reason)
        return self._runs[path][1]

    def _stored(self, path: str, told: _RunFile) -> StoredRun:
        versions = ", ".join(f"{package} {version}" for package, version in told.versions.items())
        environment = f"{told.hardware}; {versions}"
        environment, by_package = self._environments.setdefault(environment, (environment, told.versions))  # one copy
        told.clock_ended |= ended_by_the_clock(told.seconds, told.budget.time_limit, told.note)
        return StoredRun(
            folder=self.path,
            path=path,
            trace=np.array(told.trace, float).reshape(-1, 3),
            environment=environment,
            versions=by_package,
            arithmetic=told.arithmetic,
            solver_digest=told.solver_digest,
            revision=told.revision,
            front=np.array(told.front) if told.front and told.cost is not None else None,
            front_bounds=bounds_from_json(told.front_bounds, path),
            **facts_of(told),
        )


def _read_run(file: Path, row: Row, problem: Problem, seed: int) -> _RunFile:
    """Files are copied, merged and edited. A cost counts only if the referee still gives it."""
    data = read_json(file)
    require_format(data, SCHEDULE_FORMAT, file)
    told = as_written = validate(_RunFile, data, file)
    bounds_from_json(told.front_bounds, file)
    if (told.case_digest, told.seed) != (problem.identity, seed):
        raise InputError("it belongs to another case or seed")
    if told.cost is not None or told.status == "ok":
        schedule = schedule_from_json(problem, data, file)
        counted, verdict = settle(problem, schedule)
        as_given = verdict if counted is schedule else judge(problem, schedule)
        # Under scenarios the referee may solve LPs, whose last digits differ between machines.
        if not np.isclose(as_given.cost, told.cost or 0, rtol=1e-7 if problem.scenarios else 1e-10, atol=0):
            raise InputError(f"its cost is not the referee's, which is {as_given.cost:,.2f}")
        if counted is not schedule or not verdict.feasible:
            told = _corrected(told, verdict, problem)
        told = replace(told, **further_figures(verdict if verdict.feasible else None))
        if row.objectives > 1:
            front = unpacked(problem, data, file)
            told = replace(told, front=front.points.tolist(), front_bounds=bounds_to_json(front.bounds))
    if reason := objection(row, data, as_written, as_written.trace, as_written.budget):
        raise InputError(reason)
    return told


def _corrected(told: _RunFile, verdict: Verdict, problem: Problem) -> _RunFile:
    """A run whose schedule leant on the referee's tolerance, as it counts once settled."""
    changes: dict[str, Any]
    if verdict.feasible:
        changes = {
            "cost": verdict.cost,
            "trace": checked_trace(told.trace, verdict.cost, problem) if told.trace else [],
        }
    else:
        status = "infeasible" if told.status == "ok" else told.status
        changes = {"cost": None, "trace": [], "status": status, "note": f"its schedule breaks {verdict.violations[0]}"}
    if told.refuted_bound is not None and not refutes(changes["cost"], told.refuted_bound, problem.scale.money):
        changes |= {"lower_bound": told.refuted_bound, "refuted_bound": None}
    return replace(told, **changes)


def open_folder(path: Path) -> Folder:
    """A folder that must hold results already."""
    if not path.is_dir():
        raise InputError(f"{path}: there is no such folder.")
    if not (folder := Folder(path)).manifests():
        if (path / "runs.csv").is_file():
            raise InputError(f"{path}: holds a report, but no runs. Give the folder that its runs.csv points to.")
        raise InputError(f"{path}: holds no results. `ucbench compare --out {path}` would put some there.")
    return folder
