"""Finding and loading a case, however the user names it."""

import json
import logging
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.case_json import case_from_json, case_to_json, require_shapes, without_buses
from ucbench.formats.files import looks_like_json, read_json, without_gz, write_atomically
from ucbench.formats.foreign.orlib import case_of_orlib
from ucbench.formats.foreign.ucjl import case_of_ucjl, is_ucjl
from ucbench.formats.foreign.unread import refuse_other_json, refuse_other_path
from ucbench.formats.plausibility import oddities
from ucbench.loading.names import is_name, load_named, unknown_case
from ucbench.problem.capacity import stuck_units
from ucbench.problem.parts.network import AT_BUSES, Network
from ucbench.problem.parts.part import without
from ucbench.problem.problem import Problem

CaseLike = str | os.PathLike[str] | Mapping[str, Any] | Problem


def load_case(case: CaseLike) -> Problem:
    """The problem behind a name, a file, or a dict laid out as a case file."""
    return read_case(case)


def read_case(case: CaseLike, ignore_network: bool = False) -> Problem:
    if isinstance(case, Problem):
        require_shapes(problem := case)
    elif isinstance(case, Mapping):
        problem = with_warnings(_of_json(dict(case), "case", "case", ignore_network))
    else:
        problem = load_named(str(case)) if is_name(case) else with_warnings(_of_file(case, ignore_network))
    return on_one_bus(problem) if ignore_network else problem


def on_one_bus(problem: Problem) -> Problem:
    if not problem.network:
        return problem
    note = "The network is dropped, so costs may be lower."
    logging.getLogger("ucbench").warning("%s: %s", problem.name, note)
    return replace(without(problem, Network), description=f"{problem.description} {note}".strip())


def read_onto_network(case: CaseLike, network: Path, outages: bool) -> Problem:
    """A case file's units may name their buses already, which makes it no case until it has them."""
    data, name = case, "case"
    if isinstance(case, str) and not is_name(case) and looks_like_json(Path(case)):
        data, name = read_json(Path(case)), without_gz(Path(case)).stem
    if isinstance(data, Mapping) and "thermal_generators" in data and not data.get("buses"):
        problem = case_from_json(without_buses(data), name, case if isinstance(case, str) else None)
        return onto_network(problem, data, network, outages)
    return onto_network(problem := load_case(case), case_to_json(problem), network, outages)


def onto_network(problem: Problem, placed: Mapping[str, Any], network: Path, outages: bool) -> Problem:
    """`placed` is laid out as its case file, and has the buses that its units are known to be at."""
    from ucbench.loading.matpower import on_network

    data: dict[str, Any] = case_to_json(problem) | {"overload_cost": placed.get("overload_cost")}
    for key in AT_BUSES:
        for name, entry in data.get(key, {}).items():
            entry["bus"] = placed[key][name].get("bus")
    data, notes = on_network(data, network, outages, angle_limits=True)
    if problem.network:
        notes.append("The case's own buses and lines are dropped.")
    logging.getLogger("ucbench").warning("%s", " ".join(notes))
    description = " ".join(filter(None, [problem.description, *notes]))
    return case_from_json(data | {"description": description}, problem.name, f"{problem.name} on {network}")


def note_unused_buses(problem: Problem, placed: Mapping[str, Any]) -> None:
    if not problem.network and any("bus" in entry for key in AT_BUSES for entry in placed.get(key, {}).values()):
        logging.getLogger("ucbench").warning(
            "The case has no network, so the units' buses are not kept. "
            "To keep them, give `convert` a table of lines or --network, along with these tables."
        )


def with_prices(problem: Problem, **prices: float | None) -> Problem:
    """With these keys of a case file set, but for those that are None."""
    if not (given := {key: price for key, price in prices.items() if price is not None}):
        return problem
    return case_from_json(case_to_json(problem) | given, problem.name)


def with_warnings(problem: Problem) -> Problem:
    for warning in [*stuck_units(problem), *(oddity.text for oddity in oddities(problem))]:
        logging.getLogger("ucbench").warning("%s: %s", problem.name, warning)
    return problem


def is_whole_case(case: str | os.PathLike[str]) -> bool:
    """Anything else is taken for a table."""
    path = Path(case)
    meant_as_a_name = not path.suffix and ":" not in path.name and not os.path.exists(path)  # noqa: PTH110
    return (
        is_name(case) or meant_as_a_name or path.suffix.lower() == ".toml" or _is_orlib(path) or looks_like_json(path)
    )


def _is_orlib(path: Path) -> bool:
    return without_gz(path).suffix.lower() == ".mod"


def _of_json(data: Any, name: str, source: object, ignore_network: bool) -> Problem:
    refuse_other_json(data, source)
    return case_from_json(case_of_ucjl(data, source, ignore_network) if is_ucjl(data) else data, name, source)


def _of_file(case: str | os.PathLike[str], ignore_network: bool) -> Problem:
    if not os.path.exists(path := Path(case)):  # noqa: PTH110 (Path.exists raises on over-long names)
        raise unknown_case(str(case))
    refuse_other_path(path)
    name = without_gz(path).stem
    if _is_orlib(path):
        return case_from_json(case_of_orlib(path), name, path)
    if looks_like_json(path):
        return _of_json(read_json(path), name, path, ignore_network)

    from ucbench.tables.convert import case_by_recipe, case_of_tables

    is_recipe = path.suffix.lower() == ".toml"
    problem, keys = case_by_recipe(path) if is_recipe else case_of_tables([str(path)], ignore_network=ignore_network)
    note_unused_buses(problem, keys)
    return problem


def save_case(case: CaseLike, path: str | os.PathLike[str]) -> None:
    """Write a file that loads to the same problem: a workbook if its name ends in .xlsx, else JSON."""
    problem, path = load_case(case), Path(path)
    if path.suffix.lower() in (".csv", ".tsv", ".xls", ".mod"):
        raise InputError(f"{path}: a case is written as .json or .xlsx.")
    if path.suffix.lower() == ".xlsx":
        from ucbench.tables.template import PARTS_IN_A_WORKBOOK, case_workbook

        if others := [part.name for part in problem.parts if part.name not in PARTS_IN_A_WORKBOOK]:
            raise InputError(f"{path}: a workbook holds no {others[0].replace('_', ' ')}. Write the case as .json.")
        write_atomically(path, case_workbook(problem))
    else:
        write_atomically(path, case_text(problem))


def case_text(problem: Problem) -> str:
    """Each scenario has one line, where each number of the rest has its own."""
    data = case_to_json(problem)
    samples = {key: data.pop(key) for key in ("scenarios", "test_scenarios") if key in data}
    text = json.dumps(data, indent=1).removesuffix("\n}")
    for key, content in samples.items():
        text += f',\n "{key}": ' + json.dumps(content, separators=(",", ":")).replace("],[", "],\n  [")
    return text + "\n}\n"
