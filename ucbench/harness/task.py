"""One run to be made, and the names under which it is stored."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from typing import Any

from ucbench.plugin.budget import Budget
from ucbench.plugin.origins import Origin
from ucbench.plugin.repair import Repair
from ucbench.problem.front import OBJECTIVES
from ucbench.problem.parts.part import without
from ucbench.problem.parts.scenarios import TestScenarios
from ucbench.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs, on this machine or another."""

    problem: Problem
    solver: str
    origin: Origin
    settings: dict[str, Any]  # as JSON; those at their defaults are left out
    budget: Budget
    seed: int
    repair: Repair = "full"
    objectives: int = 1
    alone: bool = False  # no other run shares the machine, so its other cores may help to compile
    memory_limit: float | None = None  # GB

    @property
    def for_the_solver(self) -> "Task":
        """Without the test scenarios, which never enter a solver's process."""
        return replace(self, problem=without(self.problem, TestScenarios))


def hash_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


def method_hash(
    solver: str,
    source: object,
    settings: dict[str, Any],
    version: str,
    budget: Budget,
    objectives: int,
    memory_limit: float | None = None,
) -> str:
    """A hash of all that decides a run, except its case, its seed and its level of repair."""
    further: list[object] = [*OBJECTIVES] if objectives > 1 else []
    if memory_limit is not None:
        further.append({"memory_limit": memory_limit})
    return hash_of(solver, source, settings, version, asdict(budget), *further)


def run_seed(study_seed: int, run: int) -> int:
    """48 bits: too many to collide, and few enough to survive a spreadsheet."""
    return int(hash_of(study_seed, run)[:12], 16)
