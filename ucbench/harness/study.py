"""A study: which solvers to run on which cases, how often and with what budget (docs/studies.md)."""

import os
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator
from pydantic_core import to_jsonable_python

from ucbench.errors import InputError, suggestion
from ucbench.formats.files import read_toml
from ucbench.formats.limits import MAX_RUNS
from ucbench.loading.names import is_name
from ucbench.plugin.budget import Budget
from ucbench.plugin.discovery import seen_from
from ucbench.plugin.repair import LEVELS, Repair
from ucbench.problem.front import OBJECTIVES
from ucbench.validation import Count, Schema, require_format, validate

STUDY_FORMAT = 4

Values = Annotated[list[Any], Field(min_length=1)]


class Contender(Schema):
    """A solver with its settings, some of which may be swept."""

    solver: Any  # a name or a path; from Python, also an object
    label: Annotated[str, Field(min_length=1)] | None = None
    settings: dict[str, Any] = {}
    grid: dict[str, Values] = {}  # every combination
    paired: dict[str, Values] = {}  # the first values together, then the second, and so on
    tuned: str = ""  # whether and on what its settings were tuned

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({len(values) for values in self.paired.values()}) > 1:
            raise ValueError("the lists in paired must have the same length")
        for name in [*self.grid, *self.paired]:
            if sum(name in part for part in (self.settings, self.grid, self.paired)) > 1:
                raise ValueError(f"{name!r} is in more than one of settings, grid and paired")
        return self

    @property
    def axes(self) -> list[list[dict[str, Any]]]:
        """The dimensions of the sweep, each a list of its steps."""
        axes = [[{name: value} for value in values] for name, values in self.grid.items()]
        pairs = [dict(zip(self.paired, row, strict=True)) for row in zip(*self.paired.values(), strict=True)]
        return [*axes, pairs] if pairs else axes

    def points(self) -> Iterator[tuple[dict[str, Any], ...]]:
        return product(*self.axes)

    def with_setting(self, name: str, value: Any) -> "Contender":
        """A copy in which this setting is fixed, or swept if it is a list."""
        parts = {
            part: {key: old for key, old in getattr(self, part).items() if key != name}
            for part in ("settings", "grid", "paired")
        }
        parts["grid" if isinstance(value, list) else "settings"][name] = value
        return self.model_copy(update=parts)


class Study(Schema):
    format: Literal[1, 2, 3, 4] = 1
    title: str | None = None
    suite: str | None = None
    cases: list[Any] = []
    solvers: list[Contender] = []
    runs: Annotated[Count, Field(ge=1, le=MAX_RUNS)] = 20
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**63)] = 0
    time_limit: Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)] | None = None
    max_evals: Annotated[int, Field(strict=True, ge=1, lt=2**63)] | None = None
    memory_limit: Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)] | None = None  # GB
    repair: list[Repair] = ["full"]  # several levels make a sweep
    objectives: list[str] | None = None  # None for the cost alone
    method: str | None = None  # the label of the solver that the paper is about

    @field_validator("objectives", mode="before")
    @classmethod
    def _objectives(cls, given: Any) -> list[str] | None:
        texts = given if isinstance(given, list | tuple) else [given or "cost"]
        names = sorted(name.strip() for text in texts for name in str(text).split(","))
        if names not in (["cost"], [*OBJECTIVES]):
            raise ValueError(f"should be cost, or cost,emissions; not {','.join(map(str, texts))!r}")
        return names if len(names) > 1 else None

    @field_validator("repair", mode="before")
    @classmethod
    def _levels(cls, given: Any) -> list[Repair]:
        texts = given if isinstance(given, list) else [given]
        if not texts or not all(isinstance(text, str) for text in texts):
            raise ValueError(f"should be none, feasible or full, not {given!r}")
        names = [name.strip() for text in texts for name in text.split(",")]
        for name in names:
            if name not in LEVELS:
                raise ValueError(f"there is no level {name!r}.{suggestion(name, LEVELS)}")
        return [level for level in LEVELS if level in names]

    @field_validator("solvers", mode="before")
    @classmethod
    def _plain_solvers(cls, solvers: Any) -> Any:
        if not isinstance(solvers, list):
            return solvers
        return [entry if isinstance(entry, Mapping | Contender) else {"solver": entry} for entry in solvers]

    @property
    def objective_count(self) -> Literal[1, 2]:
        return 2 if self.objectives else 1

    @property
    def oldest_format(self) -> int:
        """The oldest format that can hold this study, so that earlier releases can still read it."""
        if self.method or self.memory_limit or any(contender.tuned for contender in self.solvers):
            return 4
        return 3 if self.objectives else 2

    @property
    def budget(self) -> Budget:
        return Budget(self.time_limit, self.max_evals)

    def extended(self, cases: list[Any], solvers: list[Any], overrides: Mapping[str, Any]) -> "Study":
        """This study with more cases and solvers, and with other runs, seed, budget or repair."""
        more = {"cases": [*self.cases, *cases], "solvers": [*self.solvers, *solvers]}
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return validate(Study, given | more | dict(overrides), "")


def read_study(path: Path) -> Study:
    """A study file. Its paths are relative to its own folder."""
    if not (data := read_toml(path)):
        raise InputError(f"{path}: is empty.")
    require_format(data, STUDY_FORMAT, path)
    study = validate(Study, data, path)
    validate(_Names, {"cases": study.cases, "solvers": [entry.solver for entry in study.solvers]}, path)
    study.cases = [case if is_name(case) else _beside(path, case) for case in study.cases]
    for contender in study.solvers:
        contender.solver = seen_from(path.parent, contender.solver)
    return study


def as_toml(value: Any) -> Any:
    """Settings as a study file holds them."""
    value = to_jsonable_python(value, fallback=lambda other: other.tolist() if hasattr(other, "tolist") else str(other))
    if isinstance(value, dict):
        return {key: as_toml(inner) for key, inner in value.items()}
    return [as_toml(inner) for inner in value] if isinstance(value, list) else "none" if value is None else value


class _Names(Schema):
    cases: list[str]
    solvers: list[str]


def _beside(study: Path, file: str) -> str:
    path = study.parent / file.replace("\\", os.sep)  # a study written on Windows
    return os.path.normpath(path) if path.suffix or path.exists() else file
