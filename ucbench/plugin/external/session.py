"""One run of a program: starting it, answering it, and ending it."""

import contextlib
import math
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from pathlib import Path
from typing import BinaryIO

import psutil

from ucbench.errors import ProgramFailed
from ucbench.plugin.budget import time_of_ended_children
from ucbench.plugin.exit_status import ending
from ucbench.plugin.external.pipes import Pipes, new_pipes
from ucbench.plugin.external.protocol import Request, Service, read_request, reply_of
from ucbench.plugin.pause import Pause
from ucbench.plugin.run import Run, state_of

_LAST_WORDS = 0.5  # seconds in which a program may flush what it printed, once the run is over
_WINDING_UP, _POLL = 0.3, 0.02  # seconds
_THREADS = "ucbench-program"

Process = subprocess.Popen[bytes]
Connection = tuple[BinaryIO, BinaryIO, Request | None]  # with the first request that is on the clock


def serve(
    run: Run, service: Service, command: Sequence[str], start_up: float, folder: Path | None = None, blind: bool = False
) -> None:
    """Until the program or the budget ends. Up to `start_up` seconds before its first request are off the clock.

    A `blind` program cannot see its budget, so it is no fault of its own to be busy when that ends.
    """
    with contextlib.ExitStack() as stack:
        pause = state_of(run).pause
        with pause:
            pipes = new_pipes(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            connection = _connect(pipes, service)
            program = stack.enter_context(_running(pause, command, pipes, folder, connection, start_up))
        requests, replies, request = connection.result()
        if blind:
            threading.Thread(target=_stop_with_the_budget, args=[run, program], name=_THREADS, daemon=True).start()
        if request is None and program.wait() == 0 and not service.started:
            raise ProgramFailed("it ended without a request; docs/protocol.md says how a program talks to ucbench")
        with contextlib.suppress(BrokenPipeError):  # its exit status tells more
            while request:
                replies.write(reply_of(service.answer(*request)))
                replies.flush()
                request = read_request(requests)
        if (status := program.wait()) and not (blind and run.exhausted):
            raise ProgramFailed(f"it {ending(status)}")


def _stop_with_the_budget(run: Run, program: Process) -> None:
    overdue = 0.0
    while program.returncode is None and overdue < _WINDING_UP:
        time.sleep(_POLL)
        # While the clock is stopped, it only seems to run on. With no schedule, the run times out as any other.
        spent = run.exhausted and run.best_cost < math.inf and not state_of(run).pause.is_on
        overdue = overdue + _POLL if spent else 0.0
    if program.returncode is None:
        _kill(program)


def _start(command: Sequence[str], pipes: Pipes, folder: Path | None) -> Process:
    environment = os.environ | dict(zip(["UCBENCH_REQUESTS", "UCBENCH_REPLIES"], pipes.paths, strict=True))
    try:
        program = subprocess.Popen(command, stdin=subprocess.DEVNULL, cwd=folder, env=environment)
    except OSError as error:
        pipes.hang_up()
        raise ProgramFailed(f"{command[0]} cannot be started: {error.strerror}") from None

    def watch() -> None:
        program.wait()
        pipes.hang_up()

    threading.Thread(target=watch, name=_THREADS, daemon=True).start()
    return program


def _connect(pipes: Pipes, service: Service) -> Future[Connection]:
    """In a thread, since there is no portable way to wait on a pipe for a while only."""
    connection: Future[Connection] = Future()

    def connect() -> None:
        try:
            requests, replies = pipes.connect()
            while (request := read_request(requests)) and service.is_free(*request):
                replies.write(reply_of(service.answer(*request)))
                replies.flush()
            connection.set_result((requests, replies, request))
        except BaseException as error:
            connection.set_exception(error)

    threading.Thread(target=connect, name=_THREADS, daemon=True).start()
    return connection


@contextlib.contextmanager
def _running(
    pause: Pause,
    command: Sequence[str],
    pipes: Pipes,
    folder: Path | None,
    connection: Future[Connection],
    start_up: float,
) -> Iterator[Process]:
    """The system adds all of a child's processor time to ours when it ends, and that of its start-up is free."""
    before, program, free = time_of_ended_children(), _start(command, pipes, folder), 0.0
    try:
        wait([connection], start_up)
        free, before = _processor_time(program), time_of_ended_children()
        yield program
    finally:
        with pause:
            seen = time_of_ended_children() - before
            _end(program, connection)
            pause.add_processor_time(max(time_of_ended_children() - before - free, 0) - seen)


def _end(program: Process, connection: Future[Connection]) -> None:
    if connection.done() and not connection.exception():
        for pipe in connection.result()[:2]:
            with contextlib.suppress(OSError):
                pipe.close()
    try:
        program.wait(_LAST_WORDS)
    except subprocess.TimeoutExpired:
        _kill(program)
        program.wait()
    for thread in threading.enumerate():
        if thread.name == _THREADS:
            thread.join(_LAST_WORDS)


def _kill(program: Process) -> None:
    for process in reversed(_family(program)):
        with contextlib.suppress(psutil.Error):
            process.kill()


def _family(program: Process) -> list[psutil.Process]:
    try:
        parent = psutil.Process(program.pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return []


def _processor_time(program: Process) -> float:
    seconds = 0.0
    for process in _family(program):
        with contextlib.suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])
    return seconds
