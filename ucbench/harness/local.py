"""Running tasks on this machine: a thread and a worker process per job."""

import contextlib
import queue
import threading
from collections.abc import Generator, Iterator, Sequence

from ucbench.harness.supervisor import Supervisor
from ucbench.harness.task import Task
from ucbench.plugin.outcome import Outcome

_Arrival = tuple[Task, Outcome] | BaseException | None


class _Queues:
    """A job stays with one queue, which keeps its worker warm, and then joins the queue that has the fewest jobs."""

    def __init__(self, queues: Sequence[Iterator[Task]]) -> None:
        self._jobs_at = dict.fromkeys(queues, 0)
        self._lock = threading.Lock()

    def tasks_of_one_job(self) -> Iterator[Task]:
        while (tasks := self._join()) is not None:
            while task := self._take(tasks):
                yield task

    def _join(self) -> Iterator[Task] | None:
        with self._lock:
            tasks = min(self._jobs_at, key=self._jobs_at.__getitem__, default=None)
            if tasks is not None:
                self._jobs_at[tasks] += 1
            return tasks

    def _take(self, tasks: Iterator[Task]) -> Task | None:
        with self._lock:
            if (task := next(tasks, None)) is None:
                self._jobs_at.pop(tasks, None)
            return task


def run_locally(queues: Sequence[Iterator[Task]], jobs: int) -> Generator[tuple[Task, Outcome], None, None]:
    """Outcomes as they arrive. Closing the generator kills whatever is still running."""
    arrivals: queue.SimpleQueue[_Arrival] = queue.SimpleQueue()
    waiting, backlog = _Queues(queues), threading.Semaphore(2 * jobs)

    def work(supervisor: Supervisor) -> None:
        tasks = waiting.tasks_of_one_job()
        try:
            while backlog.acquire():  # never far ahead of what has been stored
                if (task := next(tasks, None)) is None:
                    break
                arrivals.put((task, supervisor.run(task)))
        except BaseException as error:
            arrivals.put(error)
        finally:
            backlog.release()
            supervisor.close()
            arrivals.put(None)

    supervisors = [Supervisor() for _ in range(jobs)]
    try:
        for supervisor in supervisors:
            threading.Thread(target=work, args=[supervisor], daemon=True).start()
        for _ in supervisors:
            while (arrival := _next(arrivals)) is not None:
                if isinstance(arrival, BaseException):
                    raise arrival
                yield arrival
                backlog.release()
    finally:
        for supervisor in supervisors:
            supervisor.stop()
        backlog.release(jobs)


def _next(arrivals: queue.SimpleQueue[_Arrival]) -> _Arrival:
    while True:
        with contextlib.suppress(queue.Empty):
            return arrivals.get(timeout=0.2)  # on Windows, Ctrl-C is seen only between waits
