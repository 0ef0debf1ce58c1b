import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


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
