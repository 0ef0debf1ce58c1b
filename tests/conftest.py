import gc
import hashlib
import io
import json
import logging
import signal
import subprocess
import sys
import textwrap
from contextlib import chdir, closing, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import highspy
import pytest
from hypothesis import settings

import ucbench
from tests import bound_watch, oracle
from tests.fork_server import ForkServer
from ucbench.cli.app import main
from ucbench.harness import process
from ucbench.plugin import inspection

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


_unexamined = []  # the runs that have ended since the last test


def pytest_configure():
    gc.set_threshold(50_000)  # as the program does


def pytest_collection_finish():
    gc.freeze()  # the libraries' objects, which each full collection would scan


@pytest.fixture(autouse=True, scope="session")
def runs_are_watched():
    """Every run ends in a `Result` in the process that asked for it, whether or not a worker made it."""
    make = ucbench.Result.__init__

    def make_and_tell(result, *arguments, **fields):
        make(result, *arguments, **fields)
        _unexamined.append(bound_watch.run_of(result))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ucbench.Result, "__init__", make_and_tell)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Any test fails in which a built-in solver claims a false bound."""
    try:
        outcome = yield
    finally:
        runs = _unexamined.copy()
        _unexamined.clear()
    if false := bound_watch.false_bounds(runs):
        pytest.fail("\n".join(false), pytrace=False)
    return outcome


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_works():
    """A shell starts its background jobs with SIGINT ignored, and their children would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def shared():
    """Reference files that may lie beside the checkout, for extra checks."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no reference files beside the checkout")
    return folder


@pytest.fixture(autouse=True, scope="session")
def optima_are_kept(pytestconfig):
    """Brute force gives the same answer until the oracle or HiGHS changes, so pytest's cache keeps it."""
    work_out, made_by = oracle.optimum, Path(oracle.__file__).read_text("utf-8") + highspy.Highs().version()

    def optimum(case):
        described = made_by + json.dumps(case, default=lambda array: array.tolist())
        key = f"optima/{hashlib.sha256(described.encode()).hexdigest()}"
        if (cost := pytestconfig.cache.get(key, None)) is None:
            pytestconfig.cache.set(key, cost := work_out(case))
        return cost

    with pytest.MonkeyPatch.context() as patch:
        if hasattr(pytestconfig, "cache"):
            patch.setattr(oracle, "optimum", optimum)
        yield


@pytest.fixture(autouse=True, scope="session")
def workers_are_forked():
    if sys.platform != "linux":
        yield
        return
    with closing(ForkServer()) as server, pytest.MonkeyPatch.context() as patch:
        for module in (process, inspection):
            patch.setattr(module, "subprocess", SimpleNamespace(**vars(subprocess) | {"Popen": server.popen}))
        yield


@pytest.fixture
def fresh_workers(monkeypatch):
    """Each worker is a new interpreter, as it is for users. For tests of how one starts, is watched or is killed."""
    for module in (process, inspection):
        monkeypatch.setattr(module, "subprocess", subprocess)


def _main_in_this_process(arguments, folder):
    stdout, stderr, status = io.StringIO(), io.StringIO(), 0
    with pytest.MonkeyPatch.context() as patch, chdir(folder), redirect_stdout(stdout), redirect_stderr(stderr):
        patch.setattr(sys, "argv", ["ucbench", *arguments])
        patch.setattr(logging.getLogger("ucbench"), "handlers", [])
        patch.setattr(gc, "freeze", lambda: None)
        try:
            main()
        except SystemExit as ending:
            status = ending.code or 0
    return subprocess.CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())


@pytest.fixture
def cli(tmp_path):
    """Runs the program in a scratch folder: in this process, but for `fresh=True` or an option of `subprocess.run`."""

    def run(*arguments, fresh=False, **options):
        arguments = list(map(str, arguments))
        if fresh or options:
            command = [sys.executable, "-m", "ucbench", *arguments]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=280, **options)
        else:
            done = _main_in_this_process(arguments, tmp_path)
        assert done.returncode in (0, 1) or "Traceback" not in done.stderr, done.stderr
        if bound_watch.REFUTED.search(done.stdout):
            assert any(path.suffix in (".py", ".m") for path in tmp_path.rglob("*")), "a built-in bound is false"
        return done

    return run


@pytest.fixture
def plugin(tmp_path):
    """Writes a plugin file, with the usual imports above the given source."""

    def write(source, name="plugin.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        header = "import ctypes, os, signal, subprocess, sys, time\nimport numpy as np\nimport ucbench\n"
        path.write_text(header + textwrap.dedent(source))
        return path

    return write
