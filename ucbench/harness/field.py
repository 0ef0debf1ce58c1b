"""The field of a suite: runs that ship with ucbench, so that a user runs only their own solver (docs/formats.md)."""

from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from ucbench.formats.files import read_json
from ucbench.harness.suites import Suite
from ucbench.plugin.budget import Budget
from ucbench.plugin.facts import Status
from ucbench.plugin.repair import Repair
from ucbench.plugin.tracks import Track

CONTROLS = ("random", "climb")
NO_SEARCH = "no-search"  # no rival, but a line in every track


class FieldRun(BaseModel):
    status: Status
    evaluations: int
    trace: list[tuple[int, float]]  # evaluations and cost, at some of its improvements and at the last


class Member(BaseModel):
    solver: str
    settings: dict[str, bool | int | float | str]
    encoding: str
    runs: dict[str, list[FieldRun]]  # by case, in the order of the suite's seeds
    # Added in format 2.
    track: Track = "unrecorded"
    environment: str = ""  # the machine, and the versions of ucbench and its libraries
    # Added in format 3. `label`, `author` and `plugin` are only for a solver that joined from a verified folder.
    tuned: str = ""
    label: str = ""
    author: str = ""
    plugin: str = ""  # its copy, as a study in the suite's folder would name it

    @property
    def name(self) -> str:
        return self.label or self.solver


class Field(BaseModel):
    format: Literal[1, 2, 3] = 3
    revision: int | None = None  # of the scoring
    members: list[Member]

    @property
    def tracks(self) -> list[Track]:
        return list(dict.fromkeys(member.track for member in self.members))


def field_path(suite: Suite) -> Path:
    return suite.folder / "field.json.gz"


def stored_field(suite: Suite) -> Field | None:
    return read_field(field_path(suite))


@cache
def read_field(path: Path) -> Field | None:
    return Field.model_validate(read_json(path)) if path.exists() else None


def why_no_field(suite: Suite, track: Track, budget: Budget, repair: Repair, revision: int | None) -> str | None:
    """Why no stored runs can be set beside runs on these terms. None if some can."""
    field = stored_field(suite)
    if field is None or track not in field.tracks:
        return f"there are none on the track {track}"
    if budget != suite.budget:
        return f"they had a budget of {suite.budget}, and these runs {budget}"
    if repair not in suite.study.repair:
        return f"they had repair {suite.study.repair[0]}, and these runs {repair}"
    if revision != field.revision:
        return "these runs are of a ucbench that scored schedules otherwise"
    return None
