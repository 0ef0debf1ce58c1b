"""The dual and `dive` on cases that have records, one run each. A row per case, then a summary per family.

    python -m benchmarks.real_systems SECONDS CASE ... [--gap GAP]

Two runs go at a time, so it takes two idle cores.
"""

import argparse
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pandas as pd

import ucbench
from benchmarks.timing import row, table
from ucbench.loading.names import expand
from ucbench.records.book import find_record
from ucbench_solvers.shared.dual.start import lagrangian_start
from ucbench_solvers.shared.effort import Effort


@ucbench.solver(stops_itself=True, own_repair=True)
def dual_alone(run: ucbench.Run) -> None:
    _, dual = lagrangian_start(run, ucbench.Relaxation(run.problem), Effort(run), gap=1e-6)
    assert dual.solved


def measure(seconds: float, gap: float, case: str) -> dict[str, object]:
    problem = ucbench.load_case(case)
    record = find_record(problem)
    result = ucbench.solve(problem, "dive", time_limit=seconds, settings={"gap": gap}, isolated=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    dual = ucbench.solve(problem, dual_alone, isolated=False)
    return {
        "family": record.name.rpartition("/")[0],
        "instance": record.name,
        "dual_seconds": dual.seconds,
        "dual": dual.lower_bound,
        "first_seconds": result.trace[0][0],
        "seconds": result.seconds,
        "cost": result.cost,
        "bound": result.lower_bound,
        "gap_percent": 100 * (result.cost / result.lower_bound - 1),
        "above_record_percent": 100 * (result.cost / record.cost - 1),
        "peak_mb": peak,
    }


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("seconds", type=float)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--gap", type=float, default=2e-6)
    given = parser.parse_args()
    cases = [case for pattern in given.cases for case in expand(pattern)]

    rows = []
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for figures in pool.map(partial(measure, given.seconds, given.gap), cases):
            if not rows:
                table(*list(figures)[1:])
            rows.append(figures)
            row(*(value if isinstance(value, str) else f"{value:.4f}" for value in list(figures.values())[1:]))
    summed_up = ["dual_seconds", "first_seconds", "seconds", "gap_percent", "above_record_percent", "peak_mb"]
    print(pd.DataFrame(rows).groupby("family")[summed_up].agg(["mean", "median", "max"]).T.round(4).to_string())


if __name__ == "__main__":
    main()
