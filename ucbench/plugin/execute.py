"""Carrying out one run in this process."""

import contextlib
import importlib
import random
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numba.core import event

from ucbench.errors import Unsupported
from ucbench.evaluation.compiler import jit
from ucbench.plugin.budget import Budget, Clock, RunOver
from ucbench.plugin.outcome import Update
from ucbench.plugin.run import Run
from ucbench.plugin.solver import Solver
from ucbench.problem.problem import Problem

Send = Callable[[Update], None]


def execute(
    solver: Solver, settings: Mapping[str, Any], problem: Problem, seed: int, budget: Budget, send: Send
) -> None:
    """Run the solver to its end, sending updates on the way. Its exceptions are the caller's to handle."""
    random.seed(seed)  # for libraries that draw from the global generators
    np.random.seed(seed % 2**32)
    _seed_compiled_code(seed % 2**32)
    clock = Clock()
    run = Run(problem, seed, budget, clock, send)
    send({"paused": False})
    try:
        with _free_imports_and_compilation(clock, send):
            clock.rewind(0)
            with contextlib.suppress(RunOver):
                returned = solver.function(run, **settings)  # type: ignore[func-returns-value]
                if returned is not None and run.best_commitment is None:
                    run.note("its return value is ignored; offer schedules with run.evaluate or run.submit")
            run._polish()
    except Unsupported as reason:
        send({"unsupported": str(reason) or "cannot handle this case"})
    finally:
        run._tell()


@jit
def _seed_compiled_code(seed: int) -> None:
    """Numba has global generators of its own."""
    random.seed(seed)
    np.random.seed(seed)


def crash_report(error: BaseException) -> Update:
    summary = traceback.format_exception_only(error)[-1].strip()
    if isinstance(error, SystemExit):
        summary = f"called exit({'' if error.code is None else repr(error.code)})"
    return {"error": summary.partition("\n")[0], "traceback": "".join(traceback.format_exception(error))}


class _Pause(event.Listener):  # type: ignore[misc]
    """Stops the clock while Numba holds its compiler lock, which covers loading from its cache too."""

    def __init__(self, clock: Clock, send: Send) -> None:
        self._clock, self._send, self._thread = clock, send, threading.current_thread()
        self._depth, self._paused_at = 0, 0.0

    def on_start(self, _: object = None) -> None:
        if threading.current_thread() is self._thread:
            self._depth += 1
            if self._depth == 1:
                self._paused_at = self._clock.seconds
                self._send({"paused": True, "seconds": self._paused_at})

    def on_end(self, _: object = None) -> None:
        if threading.current_thread() is self._thread:
            self._depth -= 1
            if self._depth == 0:
                self._send({"paused": False, "seconds": self._paused_at})
                self._clock.rewind(self._paused_at)


@contextlib.contextmanager
def _free_imports_and_compilation(clock: Clock, send: Send) -> Iterator[None]:
    pause = _Pause(clock, send)
    # Every import of a module that is not yet loaded passes through here. No public hook sees its end.
    machinery: Any = importlib._bootstrap
    find_and_load = machinery._find_and_load

    def find_and_load_off_the_clock(name: str, *rest: Any, **options: Any) -> Any:
        if name in sys.modules:
            return find_and_load(name, *rest, **options)
        pause.on_start()
        try:
            return find_and_load(name, *rest, **options)
        finally:
            pause.on_end()

    machinery._find_and_load = find_and_load_off_the_clock
    try:
        with event.install_listener("numba:compiler_lock", pause):
            yield
    finally:
        machinery._find_and_load = find_and_load
