"""The suite `grid`: `dive` after 10 and 30 seconds, how soon `ga` is feasible, and the time of an evaluation.

    python -m benchmarks.grid FOLDER

The runs of `dive` are kept in FOLDER, from which `make adopt` can take records. It uses one core.
"""

import sys
import time

import numpy as np
import pandas as pd

import ucbench
from benchmarks.timing import row, table
from ucbench.harness.folder import open_folder
from ucbench.report.results import Results

BATCH = 50
GA_EVALUATIONS = 200


def milliseconds(problem: ucbench.Problem, good: np.ndarray) -> list[float]:
    """For each coin flip and each mutant of a good commitment, the first of each kind included."""
    taken = []

    @ucbench.solver
    def timing(run: ucbench.Run) -> None:
        run.evaluate(good)  # so that no later one is the best yet, which takes time to report
        for batch in (run.rng.random((BATCH, *run.shape)) < 0.5, good ^ (run.rng.random((BATCH, *run.shape)) < 0.01)):
            start = time.perf_counter()
            run.evaluate(batch)
            taken.append(1e3 * (time.perf_counter() - start) / BATCH)

    ucbench.solve(problem, timing, isolated=False)
    return taken


def main() -> None:
    folder = ucbench.compare(solvers="dive", suite="grid", runs=1, time_limit=30, jobs=1, out=sys.argv[1], report=False)
    opened, rows = open_folder(folder.folder), []
    for case in Results([(opened, opened.manifests())]).cases:
        _, run = case.cheapest
        ga = ucbench.solve(case.problem, "ga", time_limit=30, max_evals=GA_EVALUATIONS, isolated=False)
        flips, mutants = milliseconds(case.problem, run.schedule(case.problem).commitment)
        figures = {
            "cost at 10 s": min((cost for seconds, _, cost in run.trace if seconds <= 10), default=np.inf),
            "cost at 30 s": run.cost,
            "gap %": 100 * (run.cost / run.lower_bound - 1),
            "ga feasible, s": ga.trace[0][0] if ga.trace else np.inf,
            "coin flips ms": flips,
            "mutants ms": mutants,
        }
        if not rows:
            table("Case", *figures)
        row(case.name, *(f"{value:.3f}" for value in figures.values()))
        rows.append({"family": case.name.partition("/")[0], **figures})
    print(pd.DataFrame(rows).groupby("family").agg(["mean", "max"]).T.round(3).to_string())


if __name__ == "__main__":
    main()
