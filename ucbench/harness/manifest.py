"""What one command set out to run. A results folder holds a manifest for each command that wrote to it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from ucbench.formats.limits import MAX_RUNS
from ucbench.harness.task import hash_of, run_seed
from ucbench.plugin.budget import Budget

MANIFEST_FORMAT = 1

Hash = Annotated[str, Field(pattern=r"^[0-9a-f]+$")]


class Row(BaseModel):
    """One solver, with one choice of settings, on one case."""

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

    def seeds(self) -> list[int]:
        return [run_seed(self.seed, run) for run in range(1, self.runs + 1)]

    def run_path(self, seed: int) -> str:
        """Within the results folder."""
        return f"runs/{hash_of(self.case_digest, self.method, seed)}.json"


class Manifest(BaseModel):
    format: Literal[1] = 1
    started: str  # ISO 8601, UTC
    title: str | None
    command: str | None
    study: str  # the file, within the folder, that reruns it
    packages: dict[str, str]
    rows: list[Row]
