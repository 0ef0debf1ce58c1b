"""A worker that is a copy of this process. It spares `ucbench solve` a second round of imports, half its time."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from typing import NoReturn

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "BLIS", "RAYON")
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}

_is_prepared = False


def prepare_to_fork() -> None:
    """Allow forking. Only the command line calls this, and before NumPy is imported and reads the thread limits."""
    global _is_prepared
    if sys.platform == "linux" and "numpy" not in sys.modules:
        os.environ.update(ONE_THREAD)
        _is_prepared = True


def can_fork() -> bool:
    return _is_prepared and len(os.listdir("/proc/self/task")) == 1  # noqa: PTH208


class Fork:
    """As much of `subprocess.Popen` as a worker needs."""

    def __init__(self, stderr: int, environment: Mapping[str, str]) -> None:
        (its_input, tasks), (updates, its_output) = os.pipe(), os.pipe()
        sys.stdout.flush()
        self.pid = os.fork()
        if self.pid == 0:
            _become_a_worker((its_input, its_output, stderr), environment)
        os.close(its_input)
        os.close(its_output)
        self.stdin, self.stdout = os.fdopen(tasks, "wb"), os.fdopen(updates, "rb")
        self.returncode: int | None = None

    def poll(self) -> int | None:
        if self.returncode is None:
            ended, status = os.waitpid(self.pid, os.WNOHANG)
            self.returncode = os.waitstatus_to_exitcode(status) if ended else None
        return self.returncode

    def wait(self, timeout: float = float("inf")) -> None:
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired("worker", timeout)
            time.sleep(0.002)

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def _become_a_worker(streams: tuple[int, int, int], environment: Mapping[str, str]) -> NoReturn:
    status = 1
    try:
        os.setsid()
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.closerange(3, max(map(int, os.listdir("/proc/self/fd"))) + 1)  # noqa: PTH208
        os.environ.update(environment)
        tempfile.tempdir = None
        from ucbench.harness import worker

        worker.main()
        status = 0
    finally:
        os._exit(status)
