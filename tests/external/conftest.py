import os
import re
import shlex
import shutil
import subprocess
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


@pytest.fixture
def readme(cli, tmp_path):
    """Makes a new solver in a language, and runs its README's commands on a small budget. Returns what they print."""

    def follow(language):
        assert cli("new-solver", "my-own", "--language", language).returncode == 0
        shutil.copytree(tmp_path / "my-own", tmp_path, dirs_exist_ok=True)  # where `cli` runs
        script = re.search(r"```sh\n(.*?)```", (tmp_path / "README.md").read_text(), re.DOTALL)[1]
        script = script.replace("20000", "500 --runs 2 --no-report").replace("-O2", "-Wall -Wextra -Werror")
        printed = ""
        for program, *arguments in map(shlex.split, script.splitlines()):
            if program == "ucbench":
                done = cli(*arguments)
            else:
                done = subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
            printed += done.stdout
        return printed

    return follow
