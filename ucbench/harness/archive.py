"""Storing a study beside its results, with its cases and plugin files, so that the folder can be rerun."""

import json
import re
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

import tomli_w

from ucbench.formats.bundled import bundled_cases, load_bundled
from ucbench.formats.files import write_atomically
from ucbench.harness.environment import all_packages
from ucbench.harness.folder import Folder
from ucbench.harness.manifest import Manifest
from ucbench.harness.plan import Plan, PlannedRow
from ucbench.harness.study import Contender, as_toml
from ucbench.harness.task import hash_of
from ucbench.plugin.discovery import Plugin
from ucbench.plugin.external.program import Program
from ucbench.plugin.origins import Carried, InMemory

IN_MEMORY = " (a Python object)"  # after the name of a solver that has no file


def archive(plan: Plan, folder: Folder, study_file: Path | None) -> Manifest:
    """Store the plan. `study_file` is the user's own study file, if that describes the whole plan."""
    for planned in plan.rows:
        folder.write_case(planned.row, planned.problem)
    for _, plugin in plan.contenders:
        if isinstance(origin := plugin.origin, Carried):
            for name, content in origin.sources.items():
                write_atomically(copy := folder.path / "plugins" / origin.digest / name, content)
                if isinstance(origin, Program):
                    copy.chmod(copy.stat().st_mode | 0o100)

    rows = [planned.row for planned in plan.rows]
    name = f"studies/{hash_of([row.model_dump(mode='json') for row in rows])}.toml"
    write_atomically(folder.path / name, _study_file(plan, "../"))
    # The user's own study may be lying there under this very name.
    latest = folder.path / "study.toml"
    if not latest.exists() or latest.read_bytes().startswith(HEADER.encode()):
        write_atomically(latest, _study_file(plan, ""))
    started = datetime.now(UTC).isoformat(timespec="microseconds")
    command = _for_any_shell(["ucbench", "compare", "--study", str(study_file)]) if study_file else _command(plan)
    manifest = Manifest(
        started=started,
        title=plan.study.title,
        command=command,
        study=name,
        packages=all_packages(),
        rows=rows,
        suite=plan.study.suite,
        method=plan.study.method,
    )
    folder.write_manifest(manifest)
    return manifest


def _command(plan: Plan) -> str | None:
    """The command line for this study, if it can be said without a study file."""
    study, words = plan.study, ["ucbench", "compare"]
    if not all(isinstance(case, str | PathLike) for case in plan.named_cases):
        return None
    words += map(str, plan.named_cases)
    if not plan.of_defaults:
        for contender, plugin in plan.contenders:
            if contender.label != plugin.solver.name or contender.paired or isinstance(plugin.origin, InMemory):
                return None
            words += _solver_options(contender)
    for option in ("suite", "runs", "seed", "time_limit", "max_evals", "memory_limit", "method"):
        if (value := getattr(study, option)) is not None:
            words += [f"--{option.replace('_', '-')}", str(value)]
    if study.objectives:
        words += ["--objectives", ",".join(study.objectives)]
    return _for_any_shell([*words, "--repair", ",".join(study.repair)])


def _solver_options(contender: Contender) -> list[str]:
    words = ["--solver", str(contender.solver)]
    for name, values in ({name: [value] for name, value in contender.settings.items()} | contender.grid).items():
        texts = (value if isinstance(value, str) else json.dumps(value) for value in as_toml(values))
        words += ["--set", f"{contender.label}.{name}={','.join(texts)}"]
    if contender.tuned:
        words += ["--tuned", f"{contender.label}={contender.tuned}"]
    return words


def _for_any_shell(words: list[str]) -> str | None:
    """A line that sh, cmd.exe and PowerShell read alike, if there is one. They share only plain double quotes."""
    if any(re.search(r'["$`%!]|\\\\|\\$', word) or not word.isprintable() for word in words):
        return None
    return " ".join(word if re.fullmatch(r"[\w./:=+-]+", word) else f'"{word}"' for word in words)


HEADER = "# Written by ucbench. To run it again: ucbench compare --study THIS_FILE --out NEW_FOLDER\n"


def _study_file(plan: Plan, to_root: str) -> str:
    study = plan.study.model_dump(exclude={"cases", "solvers"}, exclude_none=True)
    study["format"] = plan.study.model_copy(update={"solvers": [one for one, _ in plan.contenders]}).oldest_format
    by_case = {planned.row.case: planned for planned in plan.rows}
    study["cases"] = [_case_entry(planned, to_root) for planned in by_case.values()]
    study["solvers"] = [
        {"solver": _solver_entry(plugin, to_root), "label": contender.label}
        | {key: as_toml(value) for key in ("settings", "grid", "paired", "tuned") if (value := getattr(contender, key))}
        for contender, plugin in plan.contenders
    ]
    return HEADER + tomli_w.dumps(study)


def _case_entry(planned: PlannedRow, to_root: str) -> str:
    name = planned.problem.name
    if name in bundled_cases() and load_bundled(name).identity == planned.problem.identity:
        return name
    return to_root + Folder.case_path(planned.row, planned.problem)


def _solver_entry(plugin: Plugin, to_root: str) -> str:
    origin = plugin.origin
    if isinstance(origin, Carried):
        return origin.entry(f"{to_root}plugins/{origin.digest}")
    return plugin.solver.name + (IN_MEMORY if isinstance(origin, InMemory) else "")
