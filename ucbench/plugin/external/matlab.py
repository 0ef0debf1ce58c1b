"""A MATLAB file as a solver, under GNU Octave or another interpreter."""

import contextlib
import json
import re
import shutil
import tempfile
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PositiveInt

from ucbench.encodings.decoder import Encoding
from ucbench.errors import InputError, ProgramFailed
from ucbench.plugin.external.matlab_advice import with_advice
from ucbench.plugin.external.matlab_signature import Signature, signature_of
from ucbench.plugin.external.matlab_source import is_code, matlab_sources
from ucbench.plugin.external.matlab_stand_ins import stand_ins
from ucbench.plugin.external.program import ENCODING, OWN_SETTINGS
from ucbench.plugin.origins import unpack
from ucbench.plugin.settings import Setting
from ucbench.plugin.solver import Solver
from ucbench.sources import Sources, digest, main_file

if TYPE_CHECKING:
    from ucbench.plugin.run import Run

_CLIENT = Path(__file__).with_name("matlab_client")
# Seconds off the clock, for the start and the trials. MATLAB can wait long for its licence.
_OCTAVE_START_UP, _MATLAB_START_UP = 30.0, 120.0
_EXTRA = Annotated[float | list[float] | None, "a further argument; left out unless it is set"]
_POPULATION = Setting("population", Annotated[PositiveInt, "N, its first argument"], 30)


def _interpreter_command(interpreter: str, statement: str = "") -> list[str]:
    found = shutil.which(f"{interpreter}-cli") or shutil.which(interpreter)
    if found is None:
        raise InputError(
            f"A .m file needs GNU Octave, and {interpreter!r} is not on the PATH. Install it: `apt install octave` on "
            "Debian and Ubuntu, `brew install octave` on macOS, or from octave.org on Windows. The setting "
            "`interpreter` names another program, such as matlab, or a full path."
        )
    program = Path(found).absolute()
    if _is_matlab(str(program)):
        return [str(program), "-singleCompThread", "-batch", statement]
    return [str(program), "--norc", "--quiet", "--no-history", "--no-window-system", "--eval", statement]


def _is_matlab(program: str) -> bool:
    return "matlab" in Path(program).name.lower()


_INTERPRETER = Setting(
    "interpreter", Annotated[str, "octave, a path to it, or matlab (untested)"], "octave", require=_interpreter_command
)


@dataclass(frozen=True)
class MatlabFile:
    """It runs from a copy of its sources, so that what is hashed is what it calls."""

    name: str
    sources: Sources = field(compare=False)  # its own comes first
    signature: Signature
    digest: str

    def load(self) -> Solver:
        def solve(run: "Run", encoding: Encoding = "keys", interpreter: str = "octave", **settings: Any) -> None:
            self._run(run, encoding, interpreter, settings)

        solve.__doc__ = f"The MATLAB file {main_file(self.sources)}"
        return Solver(self.name, solve, False, False, frozenset(), self._settings, objectives=1)

    def entry(self, folder: str) -> str:
        """How a study names it, if its files lie in `folder`."""
        return f"{folder}/{main_file(self.sources)}"

    @property
    def _function(self) -> str:
        """A download may be called `GWO (1).m`, which no interpreter can call."""
        return self.name if re.fullmatch(r"[A-Za-z]\w*", self.name, re.ASCII) else "ucbench_solver"

    @property
    def _is_customary(self) -> bool:
        return self.signature.parameters == 6

    @property
    def _settings(self) -> tuple[Setting, ...]:
        if not self._is_customary:
            return ENCODING, _INTERPRETER, OWN_SETTINGS
        settings = [_POPULATION, ENCODING, _INTERPRETER]
        settings += [Setting(name, _EXTRA, None) for name in self._extras]
        if any(b"ucbench" in content for content in self.sources.values()):  # it may call uc.setting
            settings.append(OWN_SETTINGS)
        return tuple(settings)

    @property
    def _extras(self) -> list[str]:
        """The further arguments as settings. One with the name of a setting of ours gets a trailing underscore."""
        ours = "run", _POPULATION.name, ENCODING.name, _INTERPRETER.name
        return [f"{name}_" if name in ours else name for name in self.signature.extras]

    def _run(self, run: "Run", encoding: Encoding, interpreter: str, settings: dict[str, Any]) -> None:
        from ucbench.plugin.external.protocol import Service
        from ucbench.plugin.external.session import serve
        from ucbench.plugin.run import state_of

        extras = self._extras_in_matlab([settings.pop(name, None) for name in self._extras])
        if self._is_customary:
            settings.setdefault(_POPULATION.name, _POPULATION.default)
        service = Service(run, encoding, settings)
        if self._is_customary:
            service.allow_trials()
        command = _interpreter_command(
            interpreter, f"ucbench_main('{self._function}', {self.signature.parameters}, {extras})"
        )
        start_up = _MATLAB_START_UP if _is_matlab(command[0]) else _OCTAVE_START_UP
        with contextlib.ExitStack() as stack:
            with state_of(run).pause:
                folder = self._lay_out(Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve())
            stack.callback(service.note_unasked)
            try:
                serve(run, service, command, start_up, folder.with_name("client"), blind=self._is_customary)
            except ProgramFailed as error:
                if self._is_customary:
                    run.note("")  # about max_iter, which is beside the point now
                message = self._in_the_users_terms(str(error), folder)
                raise ProgramFailed(with_advice(message, self.name, self._extras)) from None

    def _extras_in_matlab(self, values: list[float | list[float] | None]) -> str:
        """As a cell array. Those that are not set are left out, so that the function's own defaults hold."""
        given = list(takewhile(lambda value: value is not None, values))
        if any(value is not None for value in values[len(given) :]):
            raise ProgramFailed(f"set {self._extras[len(given)]} too: arguments are passed in their order")
        return "{" + ", ".join(map(json.dumps, given)) + "}"

    def _lay_out(self, scratch: Path) -> Path:
        files = {re.sub(r"\.M$", ".m", name): content for name, content in self.sources.items()}
        code = "\n".join(content.decode() for name, content in files.items() if is_code(name))
        unpack(stand_ins(code, {Path(name).stem for name in files}), scratch / "stand_ins")
        shutil.copytree(_CLIENT, scratch / "client")
        files[f"{self._function}.m"] = files[main_file(files)]
        unpack(files, scratch / "trial")
        return unpack(files, scratch / "solver")

    def _in_the_users_terms(self, message: str, folder: Path) -> str:
        message = re.sub(re.escape(str(folder)) + r"[/\\]", "", message)
        return message.replace(f"{self._function}.m", main_file(self.sources))


def find_matlab_file(path: Path) -> MatlabFile:
    sources = matlab_sources(path)
    return MatlabFile(path.stem, sources, signature_of(path, sources), digest(sources | {"": path.name.encode()}))
