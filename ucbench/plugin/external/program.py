"""Any executable as a solver: `./mine`, or `exec:java -jar mine.jar`."""

import contextlib
import os
import shlex
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ucbench.encodings.decoder import Encoding
from ucbench.errors import InputError
from ucbench.formats.files import read_bytes
from ucbench.plugin.origins import holds, unpack
from ucbench.plugin.settings import ANY_NAME, Setting
from ucbench.plugin.solver import Solver
from ucbench.sources import Sources, digest, file_sources

if TYPE_CHECKING:
    from ucbench.plugin.run import Run

PREFIX = "exec:"
ENCODING = Setting("encoding", Annotated[Encoding, "what a point of the objective stands for"], "keys")
OWN_SETTINGS = Setting(ANY_NAME, Annotated[float, "any other number that it asks for"], None)

_START_UP = 5.0  # seconds


@dataclass(frozen=True)
class Program:
    """A command. It carries the files that it names, so that another machine can run it and an edit does no harm."""

    name: str
    words: tuple[str, ...]  # a file stands here by its name in `sources`
    sources: Sources = field(compare=False)
    homes: dict[str, str]  # where each of them was found
    digest: str

    def load(self) -> Solver:
        def solve(run: "Run", encoding: Encoding = "keys", **settings: float) -> None:
            from ucbench.plugin.external.protocol import Service
            from ucbench.plugin.external.session import serve
            from ucbench.plugin.run import state_of

            with contextlib.ExitStack() as stack:
                with state_of(run).pause:
                    command = self._command(stack)
                service = Service(run, encoding, settings)
                stack.callback(service.note_unasked)
                serve(run, service, command, _START_UP)

        solve.__doc__ = f"The program {shlex.join(self.words)}"
        return Solver(self.name, solve, False, False, frozenset(), (ENCODING, OWN_SETTINGS))

    def entry(self, folder: str) -> str:
        """How a study names it, if its files lie in `folder`."""
        return PREFIX + shlex.join(f"{folder}/{word}" if word in self.sources else word for word in self.words)

    def _command(self, stack: contextlib.ExitStack) -> list[str]:
        """In its own place if it is still the same there, since it may need what lies beside it."""
        places: dict[str, Any] = self.homes
        if not all(holds(Path(self.homes[name]), content) for name, content in self.sources.items()):
            folder = unpack(self.sources, Path(stack.enter_context(tempfile.TemporaryDirectory())), runnable=True)
            places = {name: folder / name for name in self.sources}
        return [str(places.get(word, word)) for word in self.words]


def find_program(text: str) -> Program:
    """From the path of an executable, or from a command after the prefix."""
    first, *arguments = words = words_of(text) if text.startswith(PREFIX) else [os.path.join(".", text)]  # noqa: PTH118
    executable = shutil.which(first)
    if Path(first).is_file() and executable is None:
        executable = shutil.which(os.path.abspath(first))  # noqa: PTH100
        if executable is None:
            raise InputError(
                f"{Path(first)} is not a solver: that is a .py or .m file, or an executable. Compile it or make it "
                f'executable, or name its interpreter as in "{PREFIX}Rscript {Path(first)}".'
            )
    if executable is None:
        raise InputError(f"Solver {text!r}: there is no program {first!r}, neither here nor on the PATH.")
    files = {word: Path(word).absolute() for word in arguments if _is_file(word)}
    # As in `python -m mine` and `java Mine`.
    implied = [file for word in arguments if word.isidentifier() for file in sorted(Path.cwd().glob(f"{word}.*"))]
    installed = shutil.which(Path(first).name) == executable
    if not installed or not (files or implied):  # an interpreter is not the algorithm
        files = {first: Path(executable).absolute()} | files
    names: dict[str, str] = {}
    for number, (word, path) in enumerate(files.items()):
        names[word] = f"{number}/{path.name}" if path.name in names.values() else path.name
    homes = {names[word]: path for word, path in files.items()}
    homes |= {file.name: file for file in implied if file.is_file() and file.name not in homes}
    for name, path in list(homes.items()):
        imported = file_sources(path) if path.suffix == ".py" else {}
        homes |= {name.removesuffix(path.name) + module: path.parent / module for module in imported}
    sources, stored = {name: read_bytes(path) for name, path in homes.items()}, tuple(names.get(w, w) for w in words)
    places = {name: str(path) for name, path in homes.items()}
    return program_of(next(iter(homes.values())).stem, stored, sources, places)


def program_of(name: str, words: tuple[str, ...], sources: Sources, homes: dict[str, str]) -> Program:
    return Program(name, words, sources, homes, digest(sources | {"": shlex.join(words).encode()}))


def with_files_moved(text: str, move: Callable[[str], str]) -> str:
    """A command, with each of its words given to `move`."""
    return PREFIX + shlex.join(map(move, words_of(text)))


def words_of(text: str) -> list[str]:
    """Split alike on every system: quotes group, and a backslash is part of a path."""
    reader = shlex.shlex(text.removeprefix(PREFIX), posix=True)
    reader.whitespace_split, reader.escape, reader.commenters = True, "", ""
    try:
        words = list(reader)
    except ValueError:
        raise InputError(f"Solver {text!r}: a quote is not closed.") from None
    if not words:
        raise InputError(f'Solver {text!r}: a command must follow, as in "{PREFIX}java -jar mine.jar".')
    return words


def _is_file(word: str) -> bool:
    return os.path.isfile(word)  # noqa: PTH113 (Path's raises on a word that is too long for a name)
