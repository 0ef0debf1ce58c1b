"""`ucbench compare` from the shell, with an empty compile cache and with a warm one; and what it costs to put a
plugin's variables back after a run.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import row, table
from ucbench.plugin.initial_state import InitialState
from ucbench.plugin.origins import run_file

ROUNDS = 3
PLUGINS = {
    "a few variables": "BEST, SIZE = {}, 20",
    "1,000 lists of 100 numbers": "TABLE = [list(range(100)) for _ in range(1000)]",
    "an array of 8 MB": "import numpy\nTABLE = numpy.ones(10**6)",
}


def comparison_seconds(cache: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "ucbench", "compare", "--out", out]
        start = time.perf_counter()
        subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True, capture_output=True)
        return time.perf_counter() - start


def restoring_seconds(variables: str) -> float:
    source = f"import ucbench\n{variables}\nsolve = ucbench.solver(lambda run: None)"
    state = InitialState(run_file(Path("plugin.py").absolute(), source.encode()).solve)
    start = time.perf_counter()
    for _ in range(100):
        state.restore()
    return (time.perf_counter() - start) / 100


def main() -> None:
    rounds = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as cache:
            rounds.append((comparison_seconds(cache), comparison_seconds(cache)))
    empty, warm = map(statistics.median, zip(*rounds, strict=True))
    table("Empty cache, s", "Warm, s", "Ratio", "Each empty one, s")
    row(f"{empty:.1f}", f"{warm:.1f}", f"{empty / warm:.2f}", ", ".join(f"{first:.1f}" for first, _ in rounds))

    table("The plugin holds", "ms a run")
    for name, variables in PLUGINS.items():
        row(name, f"{1000 * restoring_seconds(variables):.1f}")


if __name__ == "__main__":
    main()
