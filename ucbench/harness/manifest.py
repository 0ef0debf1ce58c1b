"""What one command set out to run. A results folder holds a manifest for each command that wrote to it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from ucbench.formats.limits import MAX_RUNS
from ucbench.harness.task import Task, hash_of, run_seed
from ucbench.plugin.budget import Budget
from ucbench.plugin.origins import Origin
from ucbench.plugin.repair import Handling
from ucbench.problem.problem import Problem

MANIFEST_FORMAT = 4

Hash = Annotated[str, Field(pattern=r"^[0-9a-f]+$")]


class Row(BaseModel):
    """One solver, with one choice of settings and one level of repair, on one case."""

    case: str
    case_digest: Hash
    case_file: Hash
    label: str
    family: str  # the label without the swept settings
    place: list[str]  # its step on each axis of the sweep
    swept: dict[str, Any]
    solver: str
    settings: dict[str, Any]
    budget: Budget
    deterministic: bool
    built_in: bool
    method: Hash  # of the solver's name, source and settings, the budget and ucbench's version
    seed: int  # the study's
    runs: Annotated[int, Field(ge=1, le=MAX_RUNS)]
    # Added in format 2.
    repair: Handling = "full"  # "own" only if the solver declares it; otherwise its runs tell
    runs_if_clock_ended: Annotated[int, Field(ge=1, le=MAX_RUNS)] | None = None  # of a deterministic solver
    # Added in format 3.
    beside: bool = False  # a control or baseline, which a suite ran beside the user's solvers
    by_time: bool = False  # it is in a suite's contest by time
    objectives: Literal[1, 2] = 1
    # Added in format 4.
    import_failed: bool = False  # its solver only stands in for a plugin that could not be imported
    defaults: dict[str, Any] | None = None  # of all its solver's settings
    tuned: str = ""  # whether and on what its settings were tuned, as the study states it
    defaults_tuned: str = ""  # the same for the default settings, as the solver states it
    memory_limit: float | None = None  # GB

    def seeds(self, clock_ended: bool = False) -> list[int]:
        runs = self.runs_if_clock_ended if clock_ended else None
        return [run_seed(self.seed, run) for run in range(1, (runs or self.runs) + 1)]

    def task(self, problem: Problem, origin: Origin, seed: int) -> Task:
        repair = "full" if self.repair == "own" else self.repair
        terms = self.settings, self.budget, seed, repair, self.objectives
        return Task(problem, self.solver, origin, *terms, memory_limit=self.memory_limit)

    def run_path(self, seed: int) -> str:
        """The run's file, within the results folder. `full` is not hashed, so runs of format 1 keep their names."""
        level = [] if self.repair == "full" else [self.repair]
        return f"runs/{hash_of(self.case_digest, self.method, seed, *level)}.json"


class Manifest(BaseModel):
    format: Literal[1, 2, 3, 4] = 4
    started: str  # ISO 8601, UTC
    title: str | None
    command: str | None
    study: str  # the file, within the folder, that reruns it
    packages: dict[str, str]
    rows: list[Row]
    suite: str | None = None
    method: str | None = None  # the label of the solver that its paper is about
