"""Learning what a plugin declares, in a process of its own, since an import can also crash, exit or hang."""

import contextlib
import faulthandler
import logging
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NoReturn

import cloudpickle

from ucbench.errors import InputError
from ucbench.formats.bundled import CLOSED
from ucbench.plugin.exit_status import ending
from ucbench.plugin.importing import ImportFailed, ModuleToImport, ToImport
from ucbench.plugin.settings import REQUIRED, Setting
from ucbench.plugin.solver import Solver
from ucbench.sources import is_users
from ucbench.text import visible

LIMIT = "UCBENCH_IMPORT_SECONDS"  # a variable of the environment

_SECONDS = 120.0
_WORTH_A_WORD = 10.0  # seconds
_OUTPUT_KEPT = 5000  # bytes

_Described = tuple[Solver, list[tuple[Setting, bytes]]]  # each setting without its type, and pickled with it


class Elsewhere:
    """Stands in for the function of a solver that only workers import."""

    def __init__(self, summary: str = "") -> None:
        self.__doc__ = summary

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise RuntimeError("This solver was only inspected. Its code is not in this process.")


def inspected(code: ToImport) -> dict[str, Solver]:
    """Its solvers by their variables, with their names, options and settings."""
    with tempfile.TemporaryDirectory(prefix="ucbench-", ignore_cleanup_errors=True) as scratch:
        question, answer = Path(scratch, "question"), Path(scratch, "answer")
        question.write_bytes(pickle.dumps(code))
        with Path(scratch, "output").open("w+b") as output:
            end = _run(scratch, output, code.name)
            output.seek(max(output.seek(0, os.SEEK_END) - _OUTPUT_KEPT, 0))
            for line in output.read().decode(errors="replace").splitlines():
                print(visible(line.expandtabs()), file=sys.stderr)
        if not answer.exists():
            raise ImportFailed(f"{code.complaint}: {end}.")
        found: dict[str, _Described] | InputError = pickle.loads(answer.read_bytes())
    if isinstance(found, InputError):
        raise found
    return {
        name: replace(solver, settings=tuple(_typed(*setting) for setting in settings))
        for name, (solver, settings) in found.items()
    }


def _limit() -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(os.environ.get(LIMIT, _SECONDS))) < 1e6:
            return seconds
    raise InputError(f"{LIMIT} should be a number of seconds, not {os.environ[LIMIT]!r}.")


def _run(scratch: str, output: IO[bytes], name: str) -> str:
    """How the process ended."""
    command, limit = [sys.executable, "-P", "-u", "-m", __name__, scratch], _limit()
    environment = os.environ | {CLOSED: "1", "PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8:replace"}
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=output.fileno(),
        stderr=output.fileno(),
        env=environment,
        start_new_session=True,
    )
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_WORTH_A_WORD)
        if process.poll() is None:
            logging.getLogger("ucbench").warning("Still importing %s. It may take %g s.", name, limit)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(limit + _SECONDS)  # it ends itself at the limit, unless it never began
        if process.returncode is None or Path(scratch, "stack").stat().st_size:
            return f"it takes over {limit:g} s; the environment variable {LIMIT} allows more"
        return f"its process {ending(process.returncode)}"
    except FileNotFoundError:
        return f"Python {ending(process.returncode)} before it got there"
    finally:
        if hasattr(os, "killpg"):
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)  # with all that it started
        process.kill()
        process.wait()


def _typed(untyped: Setting, pickled: bytes) -> Setting:
    """If its type cannot come here, a value is checked only in the worker."""
    try:
        setting: Setting = pickle.loads(pickled)
        setting.adapter()
    except Exception:  # unpickling can raise anything
        return untyped
    return setting


def _described(solver: Solver) -> _Described:
    settings = []
    for setting in solver.settings:
        is_plain = setting.default is REQUIRED or type(setting.default) in (bool, int, float, str, type(None))
        untyped, pickled = Setting(setting.name, Any, setting.default if is_plain else "its own"), b""
        with contextlib.suppress(Exception):
            pickled = cloudpickle.dumps(setting)
        settings.append((untyped, pickled))
    return replace(solver, function=Elsewhere(solver.summary), settings=()), settings


def _answer(code: ToImport) -> dict[str, _Described] | InputError:
    before = set(sys.modules)
    package = code.module.partition(".")[0] if isinstance(code, ModuleToImport) else None
    try:
        with code.imported() as solvers:
            # A setting's type travels with its code, so that the caller need not import the module that it is from.
            for name in sys.modules.keys() - before:
                top = name.partition(".")[0]
                if top.startswith("ucbench_plugin_") or top == package or (top != "ucbench_solvers" and is_users(top)):
                    with contextlib.suppress(ValueError):
                        cloudpickle.register_pickle_by_value(sys.modules[name])
            return {name: _described(solver) for name, solver in solvers.items()}
    except InputError as error:
        return error


def main(scratch: Path) -> NoReturn:
    code = pickle.loads((scratch / "question").read_bytes())
    with (scratch / "stack").open("w") as stack:
        faulthandler.dump_traceback_later(_limit(), file=stack, exit=True)  # even if the caller is gone
        (scratch / "draft").write_bytes(pickle.dumps(_answer(code)))
    (scratch / "draft").replace(scratch / "answer")
    os._exit(0)  # without waiting for the plugin's threads


if __name__ == "__main__":
    from ucbench.plugin import inspection  # under its own name, by which `Elsewhere` is pickled

    inspection.main(Path(sys.argv[1]))
