"""Reading .m files: their text, and which files beside one belong to it."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ucbench.formats.files import read_bytes
from ucbench.sources import Sources

_CALLED_BY_STEM = (".m", ".p", ".oct", ".mat")
_QUOTED = re.compile(r"""['"]([^'"\n]+)['"]""")
_BLOCK_COMMENT = re.compile(r"^\s*[%#]\{\s*$.*?^\s*[%#]\}\s*$", re.MULTILINE | re.DOTALL)


def as_text(content: bytes) -> str:
    """With Unix line ends. What is not Unicode is nearly always a comment, so any reading of it will do."""
    try:
        text = content.decode(json.detect_encoding(content[:4]))
    except UnicodeError:
        text = content.decode("latin-1")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def is_code(name: str) -> bool:
    return name.lower().endswith(".m")


def matlab_sources(path: Path) -> Sources:
    """The file first, and then all that it names, directly or not. One from another folder is put beside it."""
    sources: Sources = {}
    waiting, text, home = {path.name: path}, "", path.parent
    while waiting:
        for name, file in waiting.items():
            sources[name] = read_bytes(file)
            if is_code(name):
                sources[name] = as_text(sources[name]).encode()
                text += without_comment_lines(sources[name].decode()) + "\n"
        words = set(re.findall(r"\w+", text))
        named = {file.name: file for folder in _other_folders(home, text) for file in _named_in(folder, text, words)}
        named |= {file.relative_to(home).as_posix(): file for file in _named_in(home, text, words)}
        waiting = {name: file for name, file in named.items() if name not in sources}
    return sources


def _other_folders(home: Path, text: str) -> Iterator[Path]:
    """Those outside `home` that the code or the environment puts on the path."""
    added = [name for line in text.splitlines() if "addpath" in line for name in _QUOTED.findall(line)]
    added += [name for key in ("OCTAVE_PATH", "MATLABPATH") for name in os.environ.get(key, "").split(os.pathsep)]
    for name in filter(None, added):
        folder = (home / os.path.expanduser(name.replace("\\", "/"))).resolve()  # noqa: PTH111
        if name.strip("/\\") and not folder.is_relative_to(home.resolve()):
            yield folder


def _named_in(folder: Path, text: str, words: set[str], depth: int = 3) -> Iterator[Path]:
    try:
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError:
        return
    for entry in entries:
        if entry.is_file():
            by_stem = entry.suffix.lower() in _CALLED_BY_STEM or entry.suffix.startswith(".mex")
            if entry.stem in words if by_stem else entry.suffix and entry.name in text:
                yield entry
        elif depth and not (entry / "studies").is_dir():  # a results folder holds copies of the same files
            on_the_path = "genpath" in words or entry.name == "private" or entry.name.lstrip("+@") in words
            on_the_path |= not entry.name.isidentifier() and entry.name in text
            if on_the_path:
                yield from _named_in(entry, text, words, depth - 1)


def without_comment_lines(text: str) -> str:
    return re.sub(r"(?m)^[ \t]*[%#].*\n?", "", _BLOCK_COMMENT.sub("", text))
