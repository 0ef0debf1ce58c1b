"""Starts ucbench's workers as forks of one that has done its imports, which take longer than most tests' runs.

Each run still has a process of its own, with nothing of the test's in it. The fixture `fresh_workers` turns this off.
"""

import gc
import itertools
import os
import pickle
import runpy
import secrets
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import ExitStack
from importlib.util import find_spec

from ucbench.formats.bundled import CLOSED
from ucbench.harness.forking import ONE_THREAD, Fork

_MESSAGE_BYTES = 2**17


def _read_at_start_up(environment):
    return {name: value for name, value in environment.items() if name.startswith(("PYTHON", "NUMBA"))}


class ForkServer:
    def __init__(self):
        own = {CLOSED: "1", "PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8:replace"}
        self._environment = os.environ | ONE_THREAD | own
        self._at_start_up = _read_at_start_up(os.environ)
        self._socket, self._its_socket = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._process = None
        self._lock = threading.Lock()

    def popen(self, command, **options):
        """`subprocess.Popen` for `python -m ucbench...`. A fork cannot follow a change to PYTHONPATH, say."""
        if _read_at_start_up(os.environ) != self._at_start_up:
            return subprocess.Popen(command, **options)
        return _Child(self, command[command.index("-m") + 1 :], **options)

    def ask(self, request, streams=()):
        with self._lock:
            if self._process is None:
                command = [sys.executable, "-P", "-u", __file__]
                with self._its_socket:
                    self._process = subprocess.Popen(
                        command, stdin=self._its_socket, env=self._environment, start_new_session=True
                    )
            socket.send_fds(self._socket, [pickle.dumps(request)], streams)
            return pickle.loads(self._socket.recv(_MESSAGE_BYTES))

    def close(self):
        self._socket.close()
        self._its_socket.close()
        if self._process:
            self._process.wait()


class _Child(Fork):
    def __init__(self, server, arguments, stdin, stdout, stderr, env, **_):
        self._server, self._polling, self.returncode = server, threading.Lock(), None
        with ExitStack() as its_ends:
            streams = [stdin, stdout, stderr]
            if stdin == subprocess.PIPE:
                streams[0], ours = os.pipe()
                self.stdin = os.fdopen(ours, "wb")
                its_ends.callback(os.close, streams[0])
            if stdout == subprocess.PIPE:
                ours, streams[1] = os.pipe()
                self.stdout = os.fdopen(ours, "rb")
                its_ends.callback(os.close, streams[1])
            nowhere = os.open(os.devnull, os.O_RDWR)
            its_ends.callback(os.close, nowhere)
            streams = [nowhere if stream == subprocess.DEVNULL else stream for stream in streams]
            self.pid = server.ask((arguments, dict(env or os.environ), os.getcwd()), streams)  # noqa: PTH109

    def poll(self):
        with self._polling:
            if self.returncode is None:
                self.returncode = self._server.ask(self.pid)
        return self.returncode

    def communicate(self, text):
        with self.stdin:
            self.stdin.write(text)
        self.wait()


def _serve():
    """A request is a command to start, or the pid of one whose exit status is wanted."""
    _warm_up()
    requests = socket.socket(fileno=0)
    while True:
        message, streams, *_ = socket.recv_fds(requests, _MESSAGE_BYTES, 3)
        if not message:
            os._exit(0)
        request = pickle.loads(message)
        if isinstance(request, int):
            ended, status = os.waitpid(request, os.WNOHANG)
            answer = os.waitstatus_to_exitcode(status) if ended else None
        elif not (answer := os.fork()):
            _become(*request, streams)
        for stream in streams:
            os.close(stream)
        requests.send(pickle.dumps(answer))


def _warm_up():
    import ucbench.harness.worker

    ucbench.solve("kazarlis10", "random", max_evals=1, isolated=False)
    gc.freeze()


def _become(arguments, environment, folder, streams):
    from numba.core.bytecode import FunctionIdentity

    try:
        os.setsid()
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.argv, tempfile.tempdir = arguments, None
        FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))  # see ucbench/compiling/compiler.py
        runpy.run_path(find_spec(arguments[0]).origin, run_name="__main__")
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
