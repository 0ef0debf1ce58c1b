"""What a run's file must satisfy whenever it is read, beside the referee's verdict on its schedule."""

import hashlib
import json
import math
import re
from collections.abc import Mapping
from typing import Any

from ucbench.harness.manifest import Row
from ucbench.harness.task import method_hash
from ucbench.plugin.budget import Budget
from ucbench.plugin.facts import Facts
from ucbench.plugin.outcome import TracePoint

_FIRST_WITH_CHECKSUMS = (0, 4)  # version


def with_checksum(content: Mapping[str, Any]) -> dict[str, Any]:
    """A run's content with its checksum. An edit that also updates the checksum shows only in a replay."""
    return {**content, "checksum": _checksum(content)}


def objection(row: Row, data: Mapping[str, Any], facts: Facts, trace: list[TracePoint], budget: Budget) -> str | None:
    """Why the file is not a run of this row as it was written, if it is not. `facts` and the rest are from `data`."""
    version = data["versions"].get("ucbench", "")
    told = data.get("solver"), data.get("settings"), budget
    if told != (row.solver, row.settings, row.budget):
        return "its solver, settings or budget are not its study's"
    terms = row.settings, version, budget, row.objectives, row.memory_limit
    if method_hash(row.solver, data.get("solver_digest"), *terms) != row.method:
        return "its solver's source or its version of ucbench is not its study's"
    if facts.repair not in (row.repair, "own") and "repair" in data:
        return f"it had the repair {facts.repair}, and its study {row.repair}"
    if not 0 <= facts.evaluations <= (budget.max_evals or math.inf):
        return f"it claims {facts.evaluations:,} evaluations, and its budget was {budget}"
    if facts.cost is not None and not (trace and math.isclose(trace[-1][2], facts.cost, rel_tol=1e-9)):
        return "its trace does not end at its cost"
    if ("checksum" in data or _has_checksums(version)) and data.get("checksum") != _checksum(data):
        return "it was changed after it was written: its checksum does not match"
    return None


def _checksum(content: Mapping[str, Any]) -> str:
    """A hash of the parsed values, so that other spacing or line ends change nothing."""
    values = {key: value for key, value in content.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:24]


def _has_checksums(version: str) -> bool:
    return tuple(map(int, re.findall("[0-9]{1,9}", version)[:2])) >= _FIRST_WITH_CHECKSUMS
