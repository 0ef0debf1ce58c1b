"""What a newcomer waits for, in this checkout and in another: the first `solve`, and a later one.

    git worktree add ../other REVISION
    python -m benchmarks.first_run ../other

A first one has an empty compile cache and every core. A later one has one core, and is the best of five.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import row, table
from benchmarks.versus_checkout import importable

SOLVES = [
    ("kazarlis10", "ga", "--max-evals", "200"),
    ("kazarlis10", "dive", "--max-evals", "200"),
    ("pglib/rts_gmlc/2020-01-27", "dive", "--time-limit", "1"),
]
ROUNDS = 5


def seconds(packages: Path, cache: Path, solve: tuple[str, ...], cores: set[int]) -> float:
    case, solver, *budget = solve
    command = [sys.executable, "-P", "-m", "ucbench", "solve", case, "--solver", solver, *budget]
    environment = os.environ | {"PYTHONPATH": str(packages), "NUMBA_CACHE_DIR": str(cache)}
    start = time.perf_counter()
    subprocess.run(
        command, env=environment, check=True, capture_output=True, preexec_fn=lambda: os.sched_setaffinity(0, cores)
    )
    return time.perf_counter() - start


def main() -> None:
    cores = os.sched_getaffinity(0)
    table("Case", "Solver", "Cache", "The other, s", "This, s", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        checkouts = importable(Path(sys.argv[1]), Path(scratch, "other")), importable(Path(), Path(scratch, "this"))
        for solve in SOLVES:
            both = [(packages, Path(tempfile.mkdtemp(dir=scratch))) for packages in checkouts]
            other, this = (seconds(*one, solve, cores) for one in both)
            row(*solve[:2], "empty", f"{other:.1f}", f"{this:.1f}", f"{this / other:.2f}")
            if "--max-evals" in solve:
                rounds = [[seconds(*one, solve, {min(cores)}) for one in both] for _ in range(ROUNDS)]
                other, this = map(min, zip(*rounds, strict=True))
                row(*solve[:2], "warm", f"{other:.2f}", f"{this:.2f}", f"{this / other:.2f}")


if __name__ == "__main__":
    main()
