"""Describing the installed solvers."""

from typing import Any, NamedTuple

from ucbench.errors import InputError
from ucbench.plugin.discovery import find_plugin, installed
from ucbench.plugin.settings import REQUIRED, Setting
from ucbench.plugin.solver import Solver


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
    return list(map(_describe_entry_point, installed()))


def _describe_entry_point(name: str) -> About:
    try:
        return describe(find_plugin(name).solver)
    except InputError as error:
        return About(name, "broken", str(error).partition("is broken: ")[2], [], [])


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
