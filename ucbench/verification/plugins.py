"""The solvers behind a folder's rows. Reading a plugin's copy runs none of its code."""

import re
from pathlib import Path

from ucbench.errors import InputError
from ucbench.formats.files import read_bytes
from ucbench.harness.archive import IN_MEMORY
from ucbench.harness.folder import Folder
from ucbench.harness.manifest import Row
from ucbench.plugin.external.matlab import find_matlab_file
from ucbench.plugin.external.matlab_source import is_code
from ucbench.plugin.external.program import PREFIX, program_of, with_files_moved, words_of
from ucbench.plugin.origins import File, Origin, file_digest
from ucbench.sources import file_sources
from ucbench.verification.studies import stored_study

_COPIES = re.compile(r"\.\./plugins/([0-9a-f]+)/")


def solver_entries(folder: Folder) -> dict[str, list[str]]:
    """By a row's method hash, how its study names the solvers of its label."""
    entries = {}
    for manifest in folder.manifests():
        try:
            contenders = stored_study(folder.path / manifest.study).solvers
        except InputError:  # which is a finding already
            continue
        for row in manifest.rows:
            entries[row.method] = [str(one.solver) for one in contenders if one.label == row.family and not row.beside]
    return entries


def has_a_copy(entry: str) -> bool:
    return bool(_COPIES.search(entry))


def is_in_memory(entry: str) -> bool:
    return entry.endswith(IN_MEMORY)


def copy_of(folder: Folder, row: Row, entry: str) -> Origin:
    """The plugin's copy in the folder, with the digest of its files as they are now. Running it changes no file."""
    digest = _COPIES.findall(entry)[0]
    home, prefix = folder.path / "plugins" / digest, f"../plugins/{digest}/"
    if entry.startswith(PREFIX):
        words = words_of(with_files_moved(entry, lambda word: word.removeprefix(prefix)))
        files = [file for file in sorted(home.rglob("*")) if file.is_file() and not _is_litter(file.relative_to(home))]
        sources = {file.relative_to(home).as_posix(): read_bytes(file) for file in files}
        return program_of(row.solver, tuple(words), sources, homes=dict.fromkeys(sources, ""))
    name = entry.removeprefix(prefix)
    if is_code(name):
        return find_matlab_file(home / name)
    name, _, attribute = name.rpartition(":")
    read_bytes(home / name)
    sources = file_sources(home / name)
    return File(name, attribute, sources, file_digest(sources, attribute))


def _is_litter(file: Path) -> bool:
    return "__pycache__" in file.parts or file.name in (".DS_Store", "Thumbs.db")
