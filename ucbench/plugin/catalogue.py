"""Describing the installed solvers, without trusting any stranger's to import safely."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from ucbench.errors import InputError
from ucbench.plugin.discovery import find_plugin, installed, is_built_in
from ucbench.plugin.exit_status import ending
from ucbench.plugin.settings import REQUIRED, Setting
from ucbench.plugin.solver import Solver

_IMPORT_SECONDS = 60


class About(NamedTuple):
    name: str
    kind: str  # deterministic, stochastic or broken
    summary: str
    settings: list[list[str]]  # name, type, default, meaning
    notes: list[str]


def describe(solver: Solver) -> About:
    settings = [
        [
            setting.name,
            _type(setting),
            "required" if setting.default is REQUIRED else str(setting.default),
            setting.help,
        ]
        for setting in solver.settings
    ]
    notes = []
    if solver.unsupported:
        notes.append(f"It cannot handle: {', '.join(sorted(solver.unsupported))}.")
    if solver.supports:
        notes.append(f"Its own bounds and outputs also hold with: {', '.join(sorted(solver.supports))}.")
    return About(
        solver.name, "deterministic" if solver.deterministic else "stochastic", solver.summary, settings, notes
    )


def describe_installed() -> list[About]:
    return [
        _describe_here(name) if any(is_built_in(entry.module) for entry in entries) else _describe_apart(name)
        for name, entries in installed().items()
    ]


def _describe_here(name: str) -> About:
    try:
        return describe(find_plugin(name).solver)
    except InputError as error:
        return About(name, "broken", str(error).partition("is broken: ")[2], [], [])


def _describe_apart(name: str) -> About:
    """In a process of its own, since an import can also crash or hang."""
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch, "about.json")
        command, quiet = [sys.executable, "-P", "-m", __name__, name, str(answer)], subprocess.DEVNULL
        try:
            ended = subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, timeout=_IMPORT_SECONDS)
            reason = f"on importing it, Python {ending(ended.returncode)}"
        except subprocess.TimeoutExpired:
            reason = f"importing it takes over {_IMPORT_SECONDS} s"
        return About(*json.loads(answer.read_bytes())) if answer.exists() else About(name, "broken", reason, [], [])


def _type(setting: Setting) -> str:
    try:
        return _in_words(setting.adapter().json_schema())
    except Exception:  # a type that JSON Schema cannot express
        return str(getattr(setting.annotation, "__name__", setting.annotation))


def _in_words(schema: dict[str, Any]) -> str:
    if options := schema.get("anyOf"):
        return " or ".join(map(_in_words, options))
    if choices := schema.get("enum"):
        return " or ".join(map(str, choices))
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    limits = [f"{sign} {schema[key]}" for key, sign in signs.items() if key in schema]
    return " ".join([schema.get("type", "any").replace("null", "none"), *limits])


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(_describe_here(sys.argv[1])), encoding="utf-8")
