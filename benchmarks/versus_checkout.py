"""This checkout against another, on cases without parts: whether the costs are the same, and the ratio of the times.

    git worktree add ../other REVISION
    python -m benchmarks.versus_checkout ../other

Each lives in a process of its own, and they take turns.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import row, table

ROUNDS = 15
RUNS = [
    ("kazarlis10", "random", 60_000),
    ("kazarlis100", "ga", 8_000),
    ("kazarlis100", "lr", 2_000),
    ("kazarlis40", "dive", 600),
    ("pglib/rts_gmlc/2020-01-27", "random", 600),
    ("pglib/rts_gmlc/2020-01-27", "dive", 300),
    ("pglib/ca/2014-09-01_reserves_3", "dive", 100),
]
_SERVER = """
import functools, json, sys, ucbench
load = functools.cache(ucbench.load_case)
for line in sys.stdin:
    case, solver, evaluations = json.loads(line)
    result = ucbench.solve(load(case), solver, max_evals=evaluations, isolated=False)
    print(json.dumps([result.cpu_seconds, result.cost, result.lower_bound]), flush=True)
"""


def importable(checkout: Path, links: Path) -> Path:
    """A folder for PYTHONPATH, with the checkout's packages under their installed names."""
    links.mkdir()
    for package, name in (("ucbench", "ucbench"), ("ucbench_solvers", "solvers"), ("ucbench_cases", "cases")):
        (links / package).symlink_to(checkout.resolve() / name)
    return links


class Checkout:
    def __init__(self, folder: Path, links: Path) -> None:
        importable(folder, links)
        command, environment = [sys.executable, "-P", "-c", _SERVER], os.environ | {"PYTHONPATH": str(links)}
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
        )

    def solve(self, run: object) -> list[float]:
        print(json.dumps(run), file=self.process.stdin, flush=True)
        assert self.process.stdout
        return list(json.loads(self.process.stdout.readline()))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        other, this = Checkout(Path(sys.argv[1]), Path(scratch, "other")), Checkout(Path(), Path(scratch, "this"))
        table("Case", "Solver", "Median ratio of times", "Middle half", "Same cost and bound")
        for run in RUNS:
            pairs = [(other.solve(run), this.solve(run)) for _ in range(ROUNDS)]
            low, median, high = statistics.quantiles([ours[0] / theirs[0] for theirs, ours in pairs], n=4)
            same = all(theirs[1:] == ours[1:] for theirs, ours in pairs)
            row(*run[:2], f"{median:.3f}", f"{low:.2f} to {high:.2f}", same)
        for checkout in (other, this):
            checkout.process.communicate()


if __name__ == "__main__":
    main()
