"""Putting a case on the network of a MATPOWER file, which is read and not run."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.files import read_bytes
from ucbench.problem.arrays import Floats
from ucbench.problem.grid import bridges
from ucbench.problem.parts.network import AT_BUSES
from ucbench.tables.sheets.script import Workspace, workspace_of_script

# The columns, as MATPOWER names them.
BUS_I, BUS_TYPE, PD = 0, 1, 2
GEN_BUS, GEN_STATUS = 0, 7
F_BUS, T_BUS, BR_X, RATE_A, RATE_C, TAP, SHIFT, BR_STATUS = 0, 1, 3, 5, 7, 8, 9, 10
ISOLATED = 4


def on_network(case: dict[str, Any], path: Path, outages: bool) -> tuple[dict[str, Any], list[str]]:
    """The keys of a case file, and how they came about. With `outages`, any line may go out that splits nothing off."""
    data = read_bytes(path)
    text = data.decode(json.detect_encoding(data), "replace")  # only the numbers matter, so any code page will do
    workspace = workspace_of_script(text.replace("\r\n", "\n").replace("\r", "\n"))
    if any(name.endswith(".dcline") for name in workspace.matrices):
        raise InputError(f"{path}: has DC lines, which ucbench lacks.")
    every_bus = _matrix(workspace, "bus", PD, path)
    buses, isolated = every_bus[every_bus[:, BUS_TYPE] != ISOLATED], every_bus[every_bus[:, BUS_TYPE] == ISOLATED]
    branches = _matrix(workspace, "branch", BR_STATUS, path)
    in_service = (branches[:, BR_STATUS] > 0) & ~np.isin(branches[:, [F_BUS, T_BUS]], isolated[:, BUS_I]).any(axis=1)
    names = [_name(number) for number in buses[:, BUS_I]]
    if len(set(names)) < len(names):
        raise InputError(f"{path}: bus {Counter(names).most_common(1)[0][0]} is there twice.")
    if not buses[:, PD].sum() > 0:
        raise InputError(f"{path}: its buses have no load Pd, by which the demand could be split.")

    demands = np.outer(buses[:, PD] / buses[:, PD].sum(), case["demand"]).tolist()
    lines = _lines(branches, in_service, path)
    placed, how = _placed(case, workspace, path)
    keys = {"buses": {name: {"demand": mw} for name, mw in zip(names, demands, strict=True)}, "lines": lines}
    notes = [f"On the network of {path.name}: the demand is split by the buses' Pd, and {how}."]
    notes.append("A line's limit is rateA, and its emergency limit rateC.")
    return case | placed | keys | {"contingencies": _outages(names, lines) if outages else []}, notes


def _matrix(workspace: Workspace, field: str, last_column: int, path: Path) -> Floats:
    for name, statement in workspace.code.items():
        if name.endswith(f".{field}"):
            raise InputError(
                f"{path}: its code sets or changes {name} ({statement}), and is not run. "
                "In MATPOWER, savecase('plain.m', loadcase(FILE)) writes the plain numbers."
            )
    found = [matrix for name, matrix in workspace.matrices.items() if name.endswith(f".{field}")]
    if len(found) != 1:
        raise InputError(f"{path}: is no MATPOWER case: it should set mpc.{field} once, to a matrix of numbers.")
    try:
        matrix = np.array(found[0], float)
    except ValueError:
        raise InputError(f"{path}: mpc.{field} holds something other than numbers.") from None
    if matrix.shape[1] <= last_column:
        raise InputError(f"{path}: mpc.{field} has {matrix.shape[1]} columns, and needs at least {last_column + 1}.")
    return matrix


def _lines(branches: Floats, in_service: np.ndarray, path: Path) -> dict[str, Any]:
    """Named as "101-102", and one in parallel as "101-102/2", whether the first is in service or not."""
    lines, seen, shifters = {}, Counter[str](), []
    for branch, used in zip(branches.tolist(), in_service, strict=True):
        start, end = _name(branch[F_BUS]), _name(branch[T_BUS])
        seen[ends := f"{start}-{end}"] += 1
        name = ends if seen[ends] == 1 else f"{ends}/{seen[ends]}"
        if used:
            ratings = {"limit": branch[RATE_A], "emergency_limit": branch[RATE_C]}
            lines[name] = {"from": start, "to": end, "reactance": branch[BR_X] * (branch[TAP] or 1)}
            lines[name] |= {key: mw for key, mw in ratings.items() if mw not in (0, np.inf)}  # 0 means no limit
            shifters += [name] if branch[SHIFT] else []
    if shifters:
        listed = ", ".join(shifters[:6]) + (f" and {len(shifters) - 6} more" if len(shifters) > 6 else "")
        raise InputError(
            f"{path}: has phase shifters, which ucbench lacks: {listed}. Set their angles to 0 if you may."
        )
    return lines


def _placed(case: dict[str, Any], workspace: Workspace, path: Path) -> tuple[dict[str, Any], str]:
    """Every unit, renewable and store with its bus."""
    groups = {key: case[key] for key in AT_BUSES if case.get(key)}
    loose = [(key, name) for key, group in groups.items() for name, one in group.items() if one.get("bus") is None]
    numbers = [re.match(r"(\d+)[_ -]", name) for _, name in loose]
    if all(numbers):
        buses, how = [number[1] for number in numbers if number], "each unit is at the bus that begins its name"
    else:
        buses, how = _generators_buses(workspace, loose, path), "the units are at the buses of its generators, in order"
    placed = {key: dict(group) for key, group in groups.items()}
    for (key, name), bus in zip(loose, buses, strict=True):
        placed[key][name] = placed[key][name] | {"bus": bus}
    return placed, how if loose else "each unit keeps its bus"


def _generators_buses(workspace: Workspace, loose: list[tuple[str, str]], path: Path) -> list[str]:
    generators = _matrix(workspace, "gen", GEN_STATUS, path)
    for chosen in (generators, generators[generators[:, GEN_STATUS] > 0]):
        if len(chosen) == len(loose):
            return [_name(number) for number in chosen[:, GEN_BUS]]
    raise InputError(
        f"{path}: has {len(generators)} generators, and the case has {len(loose)} units, renewables and stores "
        f"without a bus, such as {loose[0][1]!r}. Give each the key bus, or begin its name with its bus, as in 101_CT."
    )


def _outages(buses: list[str], lines: dict[str, Any]) -> list[str]:
    numbers = {name: number for number, name in enumerate(buses)}
    try:
        start, end = (np.array([numbers[line[key]] for line in lines.values()]) for key in ("from", "to"))
        splits = bridges(len(buses), start, end)
    except (KeyError, RuntimeError):
        return []  # reading the case will name the unknown bus, or what is cut off
    return [name for name, is_bridge in zip(lines, splits, strict=True) if not is_bridge]


def _name(number: float) -> str:
    return f"{number:.15g}"
