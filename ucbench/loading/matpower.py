"""Putting a case on the network of a MATPOWER file, as MATPOWER's own DC model sees it."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.loading.matpower_file import MatpowerFile, read_matpower
from ucbench.problem.arrays import Floats
from ucbench.problem.grid import bridges
from ucbench.problem.parts.network import AT_BUSES
from ucbench.text import first_few

# The columns, as MATPOWER names them.
BUS_I, BUS_TYPE, PD, GS = 0, 1, 2, 4
GEN_BUS, GEN_STATUS, PMAX, PMIN = 0, 7, 8, 9
F_BUS, T_BUS, BR_X, RATE_A, RATE_C, TAP, SHIFT, BR_STATUS, ANGMIN, ANGMAX = 0, 1, 3, 5, 7, 8, 9, 10, 11, 12
DC_STATUS = 2
REFERENCE, ISOLATED = 3, 4

Lines = dict[str, dict[str, Any]]


def on_network(
    case: dict[str, Any], path: Path, outages: bool, angle_limits: bool = False
) -> tuple[dict[str, Any], list[str]]:
    """The keys of a case file, and how they came about.

    With `outages`, any line may go out that splits nothing off. Only the named benchmarks go without `angle_limits`:
    they were released so, and their records hold for that.
    """
    file = read_matpower(path)
    buses = file.matrix("bus", PD)
    isolated = buses[:, BUS_TYPE] == ISOLATED
    _refuse_what_we_lack(file, buses)
    demands, about_demand = _demands(buses[~isolated], case, path)
    lines, about_lines = _lines(file, buses[isolated, BUS_I], angle_limits and not file.is_version_1)
    placed, how = _placed(case, file, set(demands["buses"]))
    notes = [f"On the network of {path.name}: the demand is split by the buses' Pd, and {how}.", *about_demand]
    notes += ["A line's limit is rateA, and its emergency limit rateC.", *about_lines]
    if isolated.any():
        notes.append(f"Its isolated buses are left out: {first_few(list(map(_name, buses[isolated, BUS_I])))}.")
    case = case | placed | demands | {"lines": lines, "contingencies": []}
    if outages:
        case["contingencies"], about_outages = _outages(case, path)
        notes += about_outages
    return case, notes


def _refuse_what_we_lack(file: MatpowerFile, buses: Floats) -> None:
    if file.has("dcline") and file.matrix("dcline", DC_STATUS)[:, DC_STATUS].any():
        raise InputError(f"{file.path}: has DC lines in service, which ucbench lacks.")
    if len(references := buses[buses[:, BUS_TYPE] == REFERENCE, BUS_I]) > 1:
        raise InputError(
            f"{file.path}: has several reference buses ({first_few(list(map(_name, references)))}). MATPOWER fixes the "
            "angle of each, and ucbench cannot. Give all but one the type 2, if you may."
        )
    if file.has("gen") and (generators := file.matrix("gen", GEN_STATUS)).shape[1] > PMIN:
        is_load = (generators[:, PMIN] < 0) & (generators[:, PMAX] == 0) & (generators[:, GEN_STATUS] > 0)
        if is_load.any():
            where = first_few(list(map(_name, generators[is_load, GEN_BUS])))
            raise InputError(
                f"{file.path}: has dispatchable loads, which ucbench lacks, at the buses {where}. "
                "Add them to Pd and set their status to 0, if you may."
            )


def _demands(buses: Floats, case: dict[str, Any], path: Path) -> tuple[dict[str, Any], list[str]]:
    """In the DC model, a shunt's Gs is a load that never varies."""
    names = [_name(number) for number in buses[:, BUS_I]]
    if len(set(names)) < len(names):
        raise InputError(f"{path}: bus {Counter(names).most_common(1)[0][0]} is there twice.")
    if not buses[:, PD].sum() > 0:
        raise InputError(f"{path}: its buses have no load Pd, by which the demand could be split.")
    shunts = buses[:, GS] if buses.shape[1] > GS else np.zeros(len(buses))
    by_bus = np.outer(buses[:, PD] / buses[:, PD].sum(), case["demand"]) + shunts[:, None]
    keys: dict[str, Any] = {"buses": {name: {"demand": mw} for name, mw in zip(names, by_bus.tolist(), strict=True)}}
    if not shunts.any():
        return keys, []
    keys["demand"] = np.add(case["demand"], shunts.sum()).tolist()
    for key in ("scenarios", "test_scenarios"):
        if "demand" in (samples := case.get(key) or {}):
            keys[key] = samples | {"demand": np.add(samples["demand"], shunts.sum()).tolist()}
    note = f"Its shunts Gs draw {shunts.sum():,.6g} MW, which is added to the demand of every period."
    return keys, [f"{note} A table given with --scenarios must include it."]


def _lines(file: MatpowerFile, isolated: Floats, angle_limits: bool) -> tuple[Lines, list[str]]:
    """The lines in service, and notes. A line is named "101-102", and a second branch in parallel "101-102/2"."""
    lines: Lines = {}
    seen, shifters, lopsided, by_angle = Counter[str](), [], [], []
    for branch in file.matrix("branch", BR_STATUS).tolist():
        start, end = _name(branch[F_BUS]), _name(branch[T_BUS])
        seen[ends := f"{start}-{end}"] += 1
        name = ends if seen[ends] == 1 else f"{ends}/{seen[ends]}"
        if branch[BR_STATUS] not in (0, 1):
            raise InputError(f"{file.path}: the status of branch {name} is {branch[BR_STATUS]:g}, not 0 or 1.")
        if not branch[BR_STATUS] or branch[F_BUS] in isolated or branch[T_BUS] in isolated:
            continue
        reactance, rating = branch[BR_X] * (branch[TAP] or 1), branch[RATE_A] or math.inf  # 0 means no limit
        backward = forward = rating
        if angle_limits:
            backward, forward = (min(rating, mw) for mw in _flows_at_angle_limits(file, branch, reactance))
        if branch[SHIFT]:
            shifters.append(name)
        if backward != forward and not math.isnan(rating):
            lopsided.append(name)
        elif forward < rating:
            by_angle.append(name)
        limits = {"limit": forward, "emergency_limit": branch[RATE_C] or math.inf}
        lines[name] = {"from": start, "to": end, "reactance": reactance}
        lines[name] |= {key: mw for key, mw in limits.items() if mw != math.inf}
    _refuse_branches(file, shifters, lopsided)
    if by_angle:
        return lines, [f"The angle limits are tighter than rateA, and set the limit, on {first_few(by_angle)}."]
    if not any("limit" in line for line in lines.values()):
        return lines, ["No line has a rateA, so no flow is limited while all lines are in service."]
    return lines, []


def _refuse_branches(file: MatpowerFile, shifters: list[str], lopsided: list[str]) -> None:
    if shifters:
        raise InputError(
            f"{file.path}: has phase shifters, which ucbench lacks: {first_few(shifters)}. "
            "Set their angles to 0 if you may."
        )
    if lopsided:
        raise InputError(
            f"{file.path}: ANGMIN and ANGMAX limit some lines more one way than the other, and ucbench's limits hold "
            f"both ways: {first_few(lopsided)}. Set ANGMIN to -ANGMAX if you may."
        )


def _flows_at_angle_limits(file: MatpowerFile, branch: list[float], reactance: float) -> list[float]:
    """The flows in MW at the two angle limits. There is no limit from 360 degrees on, or if both angles are 0."""
    if len(branch) <= ANGMAX or branch[ANGMIN] == branch[ANGMAX] == 0 or not reactance:
        return [math.inf, math.inf]
    return [
        math.inf if degrees >= 360 else file.base_mva * math.radians(degrees) / abs(reactance)
        for degrees in (-branch[ANGMIN], branch[ANGMAX])
    ]


def _placed(case: dict[str, Any], file: MatpowerFile, known: set[str]) -> tuple[dict[str, Any], str]:
    """Every unit, renewable and store with its bus."""
    buses = {(key, name): one.get("bus") for key in AT_BUSES for name, one in case.get(key, {}).items()}
    keyless = [entry for entry, bus in buses.items() if bus is None]
    numbers = {entry: found[1] for entry in keyless if (found := re.match(r"(\d+)[_ -]", entry[1]))}
    if len(numbers) < len(keyless):  # among other names, "600 MW coal" names no bus
        numbers = {entry: bus for entry, bus in numbers.items() if bus in known}
    buses |= numbers
    if None in buses.values():
        buses |= _generators_buses(file, buses, keyless)
        how = "the units are at the buses of its generators, in order, but keep their own limits, costs and states"
    else:
        how = "each unit is at the bus that begins its name" if numbers else "each unit keeps its bus"
    placed: dict[str, Any] = {}
    for (key, name), bus in buses.items():
        placed.setdefault(key, {})[name] = case[key][name] | {"bus": bus}
    return placed, how


def _generators_buses(
    file: MatpowerFile, buses: dict[tuple[str, str], Any], keyless: list[tuple[str, str]]
) -> dict[tuple[str, str], str]:
    """Buses for the units, from the file's generators in order. That order must agree with every bus already known."""
    generators = file.matrix("gen", GEN_STATUS)
    loose = [name for (_, name), bus in buses.items() if bus is None]
    advice = f"Give {loose[0]!r} and its like the key bus, or begin their names with their buses, as in 101_CT."
    for entries in (keyless, list(buses)):
        for chosen in (generators, generators[generators[:, GEN_STATUS] > 0]):
            if len(chosen) != len(entries):
                continue
            in_order = dict(zip(entries, map(_name, chosen[:, GEN_BUS]), strict=True))
            for entry, bus in in_order.items():
                if buses[entry] is not None and str(buses[entry]) != bus:
                    raise InputError(
                        f"{file.path}: the units are not in the order of its generators, which would put "
                        f"{entry[1]!r} at bus {bus}. {advice}"
                    )
            return in_order
    raise InputError(
        f"{file.path}: has {len(generators)} generators, and the case has {len(loose)} units, renewables and stores "
        f"without a bus. {advice}"
    )


def _outages(case: dict[str, Any], path: Path) -> tuple[list[str], list[str]]:
    """The lines that may go out, and notes. A line without an emergency limit gets its usual one."""
    lines, numbers = case["lines"], {name: number for number, name in enumerate(case["buses"])}
    try:
        start, end = (np.array([numbers[line[key]] for line in lines.values()], int) for key in ("from", "to"))
        splits = bridges(len(numbers), start, end)
    except (KeyError, RuntimeError):
        return [], []  # reading the case will name the unknown bus, or what is cut off
    outages = [name for name, is_bridge in zip(lines, splits, strict=True) if not is_bridge]
    if not outages:
        raise InputError(f"{path}: --outages would bind nothing, as the loss of any line splits this network.")

    notes = []
    if unrated := [name for name, line in lines.items() if "limit" in line and "emergency_limit" not in line]:
        notes.append(f"Where rateC is 0, a line keeps its usual limit after an outage: {first_few(unrated)}.")
        for name in unrated:
            lines[name]["emergency_limit"] = lines[name]["limit"]
    # An outage moves no flow onto a line whose own loss would split the network.
    tightest = min(lines[name].get("emergency_limit", math.inf) for name in outages)
    if tightest == math.inf:
        raise InputError(f"{path}: --outages would bind nothing, as no line in a loop has a rateA or a rateC.")
    drawn = np.maximum([bus["demand"] for bus in case["buses"].values()], 0).sum(axis=0).max()
    if tightest >= drawn + sum(store["charge_limit"] for store in case.get("storage", {}).values()):
        notes.append(f"The outages can hardly bind: the least emergency limit, {tightest:g} MW, exceeds the demand.")
    return outages, notes


def _name(number: float) -> str:
    return f"{number:.15g}"
