"""What is recorded of a run beside its schedule. Outcomes, run files and stored runs take their fields from here."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from ucbench.plugin.repair import Handling
from ucbench.plugin.tracks import Track
from ucbench.validation import Number

Status = Literal["ok", "infeasible", "no_solution", "crashed", "timeout", "unsupported"]


@dataclass(kw_only=True, eq=False)
class Conduct:
    """What the run itself tells. The defaults are for run files from before a field was recorded."""

    seconds: Number
    evaluations: int
    self_counted: int  # of the evaluations
    note: str
    cpu_seconds: Number | None = None
    nan_points: int = 0  # of the evaluations too
    uncounted: int = 0  # schedules scored beside the budget
    repair: Handling = "full"
    encoding: str = ""
    track: Track = "unrecorded"
    why_open: str = ""
    asked_for_rng: bool = False
    offers: tuple[int, ...] = ()  # checksums of a few of its batches, which tell runs apart that end alike


@dataclass(kw_only=True, eq=False)
class Facts(Conduct):
    """With what the harness adds once it has judged the run."""

    seed: int
    status: Status
    cost: float | None
    lower_bound: float | None
    refuted_bound: float | None
    clock_ended: bool = False
    test_cost: float | None = None
    expected_unserved_energy: float | None = None
    lost_load_probability: float | None = None
    emissions: float | None = None


def at_the_start() -> Conduct:
    return Conduct(seconds=0.0, evaluations=0, self_counted=0, note="", cpu_seconds=0.0, repair="own", track="none")


def facts_of(run: object) -> dict[str, Any]:
    return {field.name: getattr(run, field.name) for field in fields(Facts)}
