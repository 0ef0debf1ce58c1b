"""The cases that ship with ucbench: those made from their published figures, and the frozen files of the core suite."""

import json
import os
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from ucbench.formats.case_json import case_from_json
from ucbench.formats.rl4uc import SIZES, rl4uc_case
from ucbench.problem.classic import HOT_START_RULES, HotStart, classic_unit
from ucbench.problem.problem import Problem

CLOSED = "UCBENCH_NO_RECORDS"  # set in a solver's process, and so in all that it starts

_TABLES = ("kazarlis.toml", "four-unit.toml")


def is_closed() -> bool:
    """Whether this process is a solver's, which finds neither records nor test scenarios."""
    return CLOSED in os.environ


def bundled_path(name: str) -> Path:
    """A data file or folder that ships in cases/."""
    return Path(str(files("ucbench_cases").joinpath(name)))


def bundled_text(name: str) -> str:
    return bundled_path(name).read_text(encoding="utf-8")


@dataclass(frozen=True)
class Classic:
    """A case as papers tabulate it. The fields are the keys of the tables in cases/."""

    title: str
    units: dict[str, list[float]]  # by column
    demand: list[int]
    reserve_percent: int
    copies: int = 1
    hot_start: HotStart = "standard"
    daily_percent: list[int] | None = None
    published: str | None = None
    emissions: dict[str, list[float]] | None = None  # by column, as `units`
    emits: bool = False  # whether the case has them

    @property
    def rows(self) -> list[dict[str, float]]:
        columns = self.units | (self.emissions if self.emissions and self.emits else {})
        return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]

    def as_json(self) -> dict[str, Any]:
        demand = [load * self.copies * day / 100 for day in self.daily_percent or [100] for load in self.demand]
        rule = f"{self.hot_start} hot-start rule ({HOT_START_RULES[self.hot_start]})"
        title = f"{self.title} with emissions" if self.emits else self.title
        return {
            "description": f"{title}, {self.reserve_percent}% reserve, {rule}",
            "time_periods": len(demand),
            "demand": demand,
            "reserves": [load * self.reserve_percent / 100 for load in demand],
            "thermal_generators": {
                f"G{number}": classic_unit(row, self.hot_start) for number, row in enumerate(self.rows * self.copies, 1)
            },
        }


@cache
def classics() -> dict[str, Classic]:
    found = {}
    for file in _TABLES:
        table = tomllib.loads(bundled_text(file))
        for name, changes in table.pop("cases").items():
            found[name] = Classic(**table | changes | {"units": table["units"] | changes.get("units", {})})
    return found


@cache
def bundled_cases() -> list[str]:
    frozen = sorted(bundled_path("").glob("core-*/*.json"), key=lambda file: (file.parent, len(file.name), file.name))
    uncertain = (f"rl4uc/{size}/{date}" for size in SIZES for date in _rl4uc()["days"])
    return [*classics(), *(f"{file.parent.name}/{file.stem}" for file in frozen), *uncertain]


def load_bundled(name: str) -> Problem:
    if name in classics():
        data = classics()[name].as_json()
    elif name.startswith("rl4uc/"):
        _, size, date = name.split("/")
        data = rl4uc_case(_rl4uc(), classics()["kazarlis10"].rows, int(size), date)
        if is_closed():
            del data["test_scenarios"]
    else:
        data = json.loads(bundled_text(f"{name}.json"))
    return case_from_json(data, name)


@cache
def _rl4uc() -> dict[str, Any]:
    return tomllib.loads(bundled_text("rl4uc.toml"))
