"""Carrying out one run in this process."""

import contextlib
import importlib
import random
import re
import sys
import time
import traceback
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import psutil
from numba.core import event

from ucbench.compiling.compiler import jit
from ucbench.compiling.first_use import Errand, first_use
from ucbench.deadline import OutOfTime, limited, time_left
from ucbench.errors import ProgramFailed, StaysHere, Unsupported
from ucbench.evaluation.evaluator import Evaluator
from ucbench.plugin.budget import Budget, Clock, Reading, RunOver
from ucbench.plugin.outcome import Send, Update
from ucbench.plugin.pause import Pause
from ucbench.plugin.repair import Repair
from ucbench.plugin.run import Run
from ucbench.plugin.run_state import RunState
from ucbench.plugin.solver import Solver
from ucbench.problem.problem import Problem

_WORTH_A_CENSUS = 0.5  # seconds: listing the processes takes some milliseconds
_COMPILING = "Compiling for this machine. It happens once, and is off the solvers' clocks."
_IMPORTS_COUNT = "In this version of Python, the time of an import within a run counts on the solver's clock."


def execute(
    solver: Solver,
    settings: Mapping[str, Any],
    problem: Problem,
    seed: int,
    budget: Budget,
    repair: Repair,
    send: Send,
    on_import: Iterable[str] = (),
    objectives: int = 1,
    with_helpers: bool = False,
) -> None:
    """Run the solver to its end, sending updates on the way. Its exceptions are the caller's to handle.

    `on_import` is what the solver did with cases as it was imported, as in "loaded".
    """
    random.seed(seed)  # for libraries that draw from the global generators
    np.random.seed(seed % 2**32)
    _seed_compiled_code(seed % 2**32)
    state = RunState(problem, budget, "own" if solver.own_repair else repair, objectives, send)
    state.declare_support(solver.supports)
    run = Run(state, seed)
    clock, pause = state.clock, state.pause
    began = time.time()
    send({"paused": False})
    for what in on_import:
        state.usage.see_case(what)
    try:
        errands = _errands(problem) if with_helpers and objectives == 1 else []
        with (
            first_use.planned(lambda: send({"warning": _COMPILING}), errands),
            _free_imports_and_compilation(pause, send),
            state.usage.watching_cases(),
        ):
            clock.rewind(Reading(0, 0))
            send({"seconds": 0.0, "cpu_origin": clock.cpu_origin})
            with contextlib.suppress(RunOver, OutOfTime), limited(state.meter, state.meter.time_left):
                returned = solver.function(run, **settings)  # type: ignore[func-returns-value]
                if returned is not None and run.best_cost == np.inf:
                    run.note("its return value is ignored; offer schedules with run.evaluate or run.submit")
            with pause:
                _finish(state, budget, send)
    except Unsupported as reason:
        send({"unsupported": str(reason) or "cannot handle this case"})
    finally:
        state.end()
        if clock.seconds > _WORTH_A_CENSUS:
            send({"cpu_seconds": clock.read().cpu_seconds + _time_of_living_children(began)})


def _finish(state: RunState, budget: Budget, send: Send) -> None:
    """The work after the clock is timed too. Within another run, it leaves that one time to use the result."""
    clock, seconds = Clock(), min(budget.overtime, time_left() / 2)
    loading = Pause(clock, lambda update: send({"loading": update["paused"]}))
    with (
        contextlib.suppress(OutOfTime),
        _free_imports_and_compilation(loading, send),
        limited(state.meter, lambda: seconds - clock.seconds),
    ):
        state.keeper.finish()


def _errands(problem: Problem) -> list[Errand]:
    """Nearly every run scores a commitment and dispatches one. With parts, even one of either may take long."""
    off = np.zeros(problem.shape, bool)
    if problem.dispatch_parts or problem.scenarios:
        return []
    return [lambda: Evaluator(problem).evaluate(off[None], True), lambda: Evaluator(problem).schedule(off)]


def _time_of_living_children(since: float) -> float:
    """Those of a process pool, say, which the system adds to ours only when they end."""
    seconds = 0.0
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if child.create_time() > since - 1:
                seconds += sum(child.cpu_times()[:2])
    return seconds


@jit
def _seed_compiled_code(seed: int) -> None:
    """Numba has global generators of its own."""
    random.seed(seed)
    np.random.seed(seed)


def crash_report(error: BaseException) -> Update:
    if isinstance(error, ProgramFailed):  # our own stack would only distract
        return {"error": str(error).partition("\n")[0], "traceback": f"{error}\n"}
    summary = traceback.format_exception_only(error)[-1].strip()
    if isinstance(error, SystemExit):
        summary = f"called exit({'' if error.code is None else repr(error.code)})"
    if isinstance(error, StaysHere):
        summary = str(error)
    elif re.search("(not|n't) (pickle|get local object)", summary):  # mostly a function that wraps the objective
        summary = f"{summary.splitlines()[0].rstrip('.')}. {StaysHere()}"
    return {"error": summary.partition("\n")[0], "traceback": "".join(traceback.format_exception(error))}


@contextlib.contextmanager
def _free_imports_and_compilation(pause: Pause, send: Send) -> Iterator[None]:
    with _free_imports(pause, send), event.install_listener("numba:compiler_lock", pause):
        yield


@contextlib.contextmanager
def _free_imports(pause: Pause, send: Send) -> Iterator[None]:
    # Every import of a module that is not yet loaded passes through here. No public hook sees its end.
    machinery: Any = getattr(importlib, "_bootstrap", None)
    find_and_load = getattr(machinery, "_find_and_load", None)
    if find_and_load is None:
        send({"warning": _IMPORTS_COUNT})
        yield
        return

    def find_and_load_off_the_clock(*arguments: Any, **options: Any) -> Any:
        if arguments and isinstance(arguments[0], str) and arguments[0] in sys.modules:
            return find_and_load(*arguments, **options)
        with pause:
            return find_and_load(*arguments, **options)

    machinery._find_and_load = find_and_load_off_the_clock
    try:
        yield
    finally:
        machinery._find_and_load = find_and_load
