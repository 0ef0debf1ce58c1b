"""Showing on stderr what goes on after a run's clock has stopped, if that takes long."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ucbench.deadline import is_within_a_run
from ucbench.harness.task import Task

_ALONE, _IN_A_STUDY = 2.0, 30.0  # seconds before the first line; a study has its own display
_LONGEST_WAIT = 30.0
_POLL = 0.5


class Ticker:
    def __init__(self, task: Task) -> None:
        self._name = f"{task.solver} on {task.problem.name}"
        self._began: float | None = None
        self._next_line = _ALONE if task.alone else _IN_A_STUDY
        if is_within_a_run():  # it is only a step of that run
            self._next_line = math.inf

    def show(self, work: str) -> None:
        """Call it often. The waits between its lines double."""
        if not work:
            return
        now = time.monotonic()
        if self._began is None:
            self._began = now
        if (seconds := now - self._began) >= self._next_line:
            self._next_line = seconds + min(seconds, _LONGEST_WAIT)
            logging.getLogger("ucbench").warning("%s has ended. Now %s (%.0f s so far).", self._name, work, seconds)

    @contextmanager
    def during(self, work: str) -> Iterator[None]:
        done = threading.Event()

        def tick() -> None:
            self.show(work)
            while not done.wait(_POLL):
                self.show(work)

        (thread := threading.Thread(target=tick, daemon=True)).start()
        try:
            yield
        finally:
            done.set()
            thread.join()
