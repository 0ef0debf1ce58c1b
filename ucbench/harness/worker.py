"""The process in which a solver runs. It takes tasks on stdin and answers with updates on stdout."""

import contextlib
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading

import psutil

from ucbench.harness.task import Task
from ucbench.plugin.execute import crash_report, execute
from ucbench.plugin.initial_state import InitialState
from ucbench.plugin.origins import OutOfDate
from ucbench.plugin.outcome import Update
from ucbench.plugin.settings import parse_settings
from ucbench.problem.load_observer import observing_loads


def main() -> None:
    # Keep the pipes for ourselves. The solver reads nothing, and what it prints joins stderr.
    tasks, updates = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    if hasattr(signal, "SIGUSR1"):
        faulthandler.register(signal.SIGUSR1)  # asked just before a kill: where is it stuck?
    pid, sending = os.getpid(), threading.RLock()

    def send(update: Update) -> None:
        if os.getpid() == pid:  # not from a child that the solver forked
            with sending:
                updates.write(pickle.dumps(update))
                updates.flush()

    solver = state = origin = None
    on_import: list[str] = []  # what it did with cases as it was imported
    while os.getpid() == pid and tasks.peek(1):
        task: Task = pickle.load(tasks)
        try:
            if solver is None or task.origin != origin:
                gc.collect()
                gc.freeze()  # or what an earlier solver imported would slow this one's collections
                with observing_loads(on_import.append):
                    solver = task.origin.load()
                state, origin = InitialState(solver), task.origin
            if state:
                state.seed(task.seed)
            settings = parse_settings(task.solver, solver.settings, task.settings)
            terms = task.seed, task.budget, task.repair
            execute(solver, settings, task.problem, *terms, send, on_import, task.objectives, with_helpers=task.alone)
        except OutOfDate as error:
            send({"refused": str(error)})
        except BaseException as error:
            send(crash_report(error))
        with contextlib.suppress(Exception):
            sys.stdout.flush()
        send({"finished": True, "reusable": state is not None and _nothing_left_running() and state.restore()})


def _nothing_left_running() -> bool:
    """A stray thread or child would take processor time from the next run."""
    if hasattr(os, "WNOHANG"):
        with contextlib.suppress(ChildProcessError):
            os.waitpid(-1, os.WNOHANG)
            return False
    elif psutil.Process().children():
        return False
    return threading.active_count() == 1


if __name__ == "__main__":
    main()
    os._exit(0)
