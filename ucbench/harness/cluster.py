"""Running tasks on a Dask cluster.

Dask cannot stop a task, and a crash takes its neighbours along. So a Dask task only supervises: the solver
runs in a worker process of ours, exactly as it does locally.
"""

import contextlib
import threading
import uuid
from collections.abc import Generator, Iterator
from itertools import count, islice
from typing import Any

from ucbench.errors import InputError
from ucbench.harness.supervisor import Supervisor
from ucbench.harness.task import Task
from ucbench.plugin.outcome import Outcome
from ucbench.version import __version__

_CONNECT_SECONDS = 10
_MIN_IN_FLIGHT = 64  # enough waiting work to make an adaptive cluster grow
_IDLE_SECONDS = 10.0  # before a warm worker is let go

# On each Dask worker: by study, the supervisors between tasks, each with the timer that will close it.
_idle: dict[str, list[tuple[Supervisor, threading.Timer]]] = {}


def run_on_cluster(tasks: Iterator[Task], address: str) -> Generator[tuple[Task, Outcome], None, None]:
    """Outcomes as they arrive. Closing the generator cancels the rest."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install ucbench with its `cluster` extra.") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None

    study = uuid.uuid4().hex
    waiting: dict[Any, Task] = {}  # by future
    with client:
        arrivals = distributed.as_completed(loop=client.loop)
        for done in count():
            if done % 50 == 0:  # the cluster may grow
                in_flight = max(_MIN_IN_FLIGHT, 2 * sum(client.nthreads().values()))
            for task in islice(tasks, max(in_flight - len(waiting), 0)):
                future = client.submit(_supervise, task, study, __version__, pure=False)
                waiting[future] = task
                arrivals.add(future)
            if not waiting:
                return
            future = next(arrivals)
            yield waiting.pop(future), _outcome(future)


def _outcome(future: Any) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except InputError:
        raise
    except Exception as error:  # no fault of the solver's, so nothing is stored
        raise InputError(f"The cluster failed ({error!r}). The same command resumes the study.") from None
    return outcome


def _supervise(task: Task, study: str, version: str) -> Outcome:
    """The Dask task."""
    import distributed

    if version != __version__:
        raise InputError(f"A Dask worker has ucbench {__version__}, and this machine has {version}.")
    worker = distributed.get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    try:
        supervisor, timer = _idle.setdefault(study, []).pop()
        timer.cancel()
    except IndexError:
        supervisor = Supervisor()
    finished = threading.Event()
    threading.Thread(target=_stop_if_cancelled, args=[supervisor, state, finished], daemon=True).start()
    try:
        outcome = supervisor.run(task)
    except InterruptedError:
        raise distributed.Reschedule from None
    finally:
        finished.set()
    _keep_warm(supervisor, _idle[study])
    return outcome


def _stop_if_cancelled(supervisor: Supervisor, state: Any, finished: threading.Event) -> None:
    """The scheduler cancels a client's tasks when it goes, even by `kill -9`."""
    while not finished.wait(0.2):
        if state is not None and state.state == "cancelled":
            supervisor.stop()
            return


def _keep_warm(supervisor: Supervisor, idle: list[tuple[Supervisor, threading.Timer]]) -> None:
    def let_go() -> None:
        with contextlib.suppress(ValueError):  # it is at work again
            idle.remove((supervisor, timer))
            supervisor.close()

    timer = threading.Timer(_IDLE_SECONDS, let_go)
    timer.daemon = True
    idle.append((supervisor, timer))
    timer.start()
