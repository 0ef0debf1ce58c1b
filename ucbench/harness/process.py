"""A worker process, seen from outside: its pipes, what it prints, and its end."""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from ucbench.errors import InputError
from ucbench.formats.bundled import CLOSED
from ucbench.harness.forking import ONE_THREAD, Fork
from ucbench.harness.guard import FAMILY
from ucbench.harness.task import Task
from ucbench.plugin.exit_status import ending
from ucbench.plugin.outcome import Update

_OUTPUT_KEPT = 20_000  # bytes of the beginning, and as many of the end


class WorkerProcess:
    def __init__(self, forked: bool = False) -> None:
        try:
            scratch = self._scratch = tempfile.mkdtemp(prefix="ucbench-")
            self._log = Path(scratch, "output").open("a+b", buffering=0)  # noqa: SIM115
            self._process = self._start(scratch, forked)
            self._guard = _python("guard", str(self._process.pid), scratch, stdout=subprocess.DEVNULL)
        except OSError as error:
            raise InputError(f"Cannot start a worker process: {error}.") from None
        self._output = b""
        self._updates: queue.SimpleQueue[Update | None] = queue.SimpleQueue()
        self._ending = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def _start(self, scratch: str, forked: bool) -> "subprocess.Popen[bytes] | Fork":
        environment = os.environ | ONE_THREAD
        environment |= dict.fromkeys([FAMILY, "TMPDIR", "TEMP", "TMP"], scratch)
        environment[CLOSED] = "1"
        environment |= {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8:replace"}
        if forked:
            return Fork(self._log.fileno(), environment)
        return _python("worker", stdout=subprocess.PIPE, stderr=self._log.fileno(), env=environment)

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, task: Task) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # it is dead, as `receive` will find
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()

    def receive(self, timeout: float) -> Update | None:
        """The next update, an empty one if there is none yet, or None if the worker is gone."""
        try:
            return self._updates.get(timeout=timeout)
        except queue.Empty:
            if self._process.poll() is not None:
                self.kill()  # a child of the dead worker may be holding the pipe open
            return {}

    def show_stack(self) -> None:
        if hasattr(signal, "SIGUSR1"):
            self._process.send_signal(signal.SIGUSR1)
            time.sleep(0.05)

    def collect_output(self) -> None:
        """Move what was printed into memory, dropping the middle, so that no solver can fill the disk."""
        if size := os.fstat(self._log.fileno()).st_size:
            self._log.seek(0)
            self._output += self._log.read(_OUTPUT_KEPT)
            self._log.seek(max(self._log.tell(), size - 2 * _OUTPUT_KEPT))
            self._output += self._log.read(4 * _OUTPUT_KEPT)
            self._log.seek(0)  # on Windows the worker writes at our position, not at the end
            self._log.truncate()
        if len(self._output) > 2 * _OUTPUT_KEPT:
            self._output = self._output[:_OUTPUT_KEPT] + b"\n[...]\n" + self._output[-_OUTPUT_KEPT:]

    @property
    def printed_much(self) -> bool:
        return os.fstat(self._log.fileno()).st_size > 50 * _OUTPUT_KEPT

    def take_output(self) -> str:
        self.collect_output()
        text, self._output = self._output.decode(errors="replace"), b""
        return text.replace("\r\n", "\n")

    def cause_of_death(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)  # its pipe closes just before it ends
        code = self._process.returncode
        return "closed its connection to the harness" if code is None else ending(code)

    def kill(self) -> None:
        """End the worker and everything that it started. Any thread may call this, any number of times."""
        with self._ending:
            if self._guard.returncode is None:
                self._guard.communicate(b"\n")
                self._process.kill()
                self._process.wait()
                self._updates.put(None)

    def close(self) -> None:
        self.kill()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        self._log.close()
        shutil.rmtree(self._scratch, ignore_errors=True)  # Windows kept the open log from the guard

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, contextlib.suppress(Exception):  # cut short by its death
            while True:
                self._updates.put(pickle.load(pipe))
        self._updates.put(None)


def _python(
    module: str, *arguments: str, stdout: int, stderr: int = subprocess.DEVNULL, env: dict[str, str] | None = None
) -> "subprocess.Popen[bytes]":
    # Its own session (on Windows, group) keeps Ctrl-C away from it; -P keeps the user's files from shadowing ours.
    command = [sys.executable, "-P", "-u", "-m", f"ucbench.harness.{module}", *arguments]
    group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env=env,
        start_new_session=True,
        creationflags=group,
    )
