"""Running the manual's examples as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
DOCS = CHECKOUT / "docs"


def save_files(text, folder):
    """Those that the page tells the reader to save. Returns their names."""
    files = re.findall(r"Save this as `([\w.]+)`.*?```\w+\n(.*?)```", text, re.DOTALL)
    for name, content in files:
        (folder / name).write_text(content, "utf-8")
    return [name for name, _ in files]


def run(language, example, folder, cli):
    """What it prints. Plain `ucbench` commands need no shell, and are quicker through the fixture `cli`."""
    lines = example.replace("\\\n", "").splitlines()
    if not all(re.fullmatch(r"ucbench [\w .,:=/%-]+", line) for line in lines):
        return _run_in_a_new_process(language, example, folder)
    printed = ""
    for line in lines:
        done = cli(*line.split()[1:])
        assert done.returncode == 0, done.stdout + done.stderr
        printed += done.stdout
    return printed


def _run_in_a_new_process(language, example, folder):
    command = ["bash", "-ec", example] if language == "sh" else [sys.executable, "-c", example]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(CHECKOUT)}  # the latter for the benchmarks
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
