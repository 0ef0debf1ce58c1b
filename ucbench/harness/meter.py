"""What a worker uses, with the processes that it started, as the system sees it."""

import contextlib
import math
import time

import psutil

_BETWEEN_CENSUSES = 0.5  # seconds: listing the processes takes some milliseconds


class Meter:
    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._family: list[psutil.Process] = []
        self._next_census = -math.inf

    def gigabytes(self) -> float:
        """Resident memory."""
        if time.monotonic() > self._next_census:
            self._take_census()
        total = 0
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 1e9

    def cpu_seconds(self) -> float:
        """The CPU time since the worker began."""
        self._take_census()
        total = 0.0
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                total += sum(process.cpu_times()[:4])
        return total

    def _take_census(self) -> None:
        self._next_census = time.monotonic() + _BETWEEN_CENSUSES
        with contextlib.suppress(psutil.Error):
            worker = psutil.Process(self._pid)
            self._family = [worker, *worker.children(recursive=True)]
