import os
import shutil
import sys
import textwrap

import pytest

_CLIENT = """
import os, struct, sys, time
requests, replies = open(os.environ["UCBENCH_REQUESTS"], "wb"), open(os.environ["UCBENCH_REPLIES"], "rb")
START, GET, OBJECTIVE, EVALUATE, SUBMIT, BUDGET, CHARGE, BOUND, SETTING, FAIL = range(1, 11)
SUPPORTS, ANSWER = 12, 14
def ask(code, values=()):
    values = list(values.encode()) if isinstance(values, str) else list(values)
    requests.write(struct.pack(f"<{2 + len(values)}d", code, len(values), *values)), requests.flush()
    if not (head := replies.read(8)):
        sys.exit()
    count = int(struct.unpack("<d", head)[0])
    return list(struct.unpack(f"<{count}d", replies.read(8 * count)))
"""


def _require(program):
    if not shutil.which(program):
        assert not os.environ.get("CI"), f"{program} is missing"
        pytest.skip(f"needs {program}")


@pytest.fixture
def octave():
    _require("octave")


@pytest.fixture
def compiler():
    _require("c++")


@pytest.fixture
def program(tmp_path):
    """Writes an executable that speaks the protocol as its page describes it, and shares no code with ucbench."""

    def write(source, name="mine", before=""):
        path = tmp_path / name
        path.write_text(f"#!{sys.executable} -S\n{before}\n{_CLIENT}{textwrap.dedent(source)}")
        path.chmod(0o755)
        return path

    return write
