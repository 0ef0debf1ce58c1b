"""Checking each command's manifest against its study file, and against the copies of its cases."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ucbench.errors import InputError
from ucbench.formats.files import read_json, read_toml
from ucbench.harness.archive import HEADER
from ucbench.harness.folder import Folder
from ucbench.harness.manifest import Manifest, Row
from ucbench.harness.study import Contender, Study
from ucbench.harness.task import hash_of
from ucbench.validation import validate


def stored_study(path: Path) -> Study:
    """With its solvers as they are written there."""
    return validate(Study, read_toml(path), path)


def damaged_cases(folder: Folder) -> Iterator[str]:
    for row in {row.case_file: row for manifest in folder.manifests() for row in manifest.rows}.values():
        try:
            if folder.case(row).identity != row.case_digest:
                yield f"cases/{row.case_file}: is not the case {row.case} on which the study was run."
        except InputError as error:
            yield str(error)


def study_findings(folder: Folder) -> Iterator[str]:
    for file in sorted((folder.path / "studies").glob("[!.]*.json")):
        try:
            if hash_of(read_json(file)["rows"]) != file.stem:
                yield f"studies/{file.name}: its rows were changed after it was written."
        except InputError as error:
            yield str(error)
    manifests = folder.manifests()
    for manifest in manifests:
        if difference := _difference(folder.path / manifest.study, manifest):
            yield f"{manifest.study}: {difference}."
    latest = folder.path / "study.toml"
    if latest.is_file() and latest.read_bytes().startswith(HEADER.strip().encode()):
        differences = [_difference(latest, manifest) for manifest in manifests]
        if all(differences):
            yield f"study.toml: {differences[-1]}."


def _difference(file: Path, manifest: Manifest) -> str | None:
    try:
        study = stored_study(file)
    except InputError as error:
        return str(error).removeprefix(f"{file}: ").rstrip(".")
    rows = [row for row in manifest.rows if not row.beside]
    contenders = {contender.label: contender for contender in study.solvers}
    if contenders.keys() != {row.family for row in rows} or len(study.cases) != len({row.case for row in rows}):
        return "it names other solvers or cases than were run"
    for row in rows:
        if row.seed != study.seed or row.runs not in (1, study.runs):
            return (
                f"it gives {study.runs} runs from the seed {study.seed}, and {row.label} had {row.runs} from {row.seed}"
            )
        if study.budget and not row.by_time and row.budget != study.budget:
            return f"it gives a budget of {study.budget}, and {row.label} had {row.budget}"
        if row.repair not in (*study.repair, "own"):
            return f"it does not give the repair {row.repair}, which {row.label} had"
        namesakes = [contender for contender in study.solvers if contender.label == row.family]
        if not any(_has_its_settings(contender, row) for contender in namesakes):
            return f"it gives {row.label} other settings than it had"
    return None


def _has_its_settings(contender: Contender, row: Row) -> bool:
    """Only the solver's code can parse a setting, so only names, numbers, truth values and words are compared."""
    given = {name: [value] for name, value in contender.settings.items()} | contender.grid | contender.paired
    had = (row.defaults or {}) | row.settings
    for name, values in given.items():
        ours, theirs = _plain(had.get(name)), list(map(_plain, values))
        if ours is not None and all(type(value) is type(ours) for value in theirs) and ours not in theirs:
            return False
    return row.settings.keys() <= given.keys()


def _plain(value: Any) -> float | bool | str | None:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = json.loads(value.lower())
    if isinstance(value, str):
        return value.lower() if value.isidentifier() else None
    if isinstance(value, bool):
        return value
    return float(value) if isinstance(value, int | float) else None
