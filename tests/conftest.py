import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

import ucbench
from tests import bound_watch

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


_unexamined = []  # the runs that have ended since the last test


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


@pytest.fixture
def cli(tmp_path):
    """Runs the real program in a scratch folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "ucbench", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=280, **options)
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
