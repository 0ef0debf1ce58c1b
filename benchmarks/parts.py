"""What four stores cost in speed: `run.evaluate` on kazarlis10, and `dive` to the same gap on some large cases.

python -m benchmarks.parts GAP CASE ...
"""

import sys
from functools import partial

import numpy as np

import ucbench
from benchmarks.timing import best_times, row, table
from ucbench.formats.case_json import case_to_json
from ucbench.generator.parts import random_stores

BATCH = 200


def with_four_stores(problem: ucbench.Problem) -> ucbench.Problem:
    stores = random_stores(np.random.default_rng(0), 4, float(problem.demand.max()))
    return ucbench.load_case(case_to_json(problem) | {"storage": stores, "name": f"{problem.name} with stores"})


@ucbench.solver
def timing(run: ucbench.Run) -> None:
    flips = run.rng.random((BATCH, *run.shape)) < 0.5
    mutants = run.evaluate(np.zeros(run.shape, bool)).commitments ^ (run.rng.random(flips.shape) < 0.01)
    run.evaluate(flips)  # so that few schedules are the best yet, which takes time to report

    def one_by_one() -> None:
        for commitment in flips:
            run.evaluate(commitment)

    seconds = best_times(partial(run.evaluate, flips), partial(run.evaluate, mutants), one_by_one, rounds=3)
    row(run.problem.name, *(f"{1e3 * taken / BATCH:.3f}" for taken in seconds))


def main() -> None:
    table("Case", "Coin flips ms", "Mutants ms", "One at a time ms")
    for problem in (kazarlis := ucbench.load_case("kazarlis10"), with_four_stores(kazarlis)):
        ucbench.solve(problem, timing, isolated=False, max_evals=10**6)

    gap = float(sys.argv[1])
    table("Case", "Seconds", "With four stores", "Ratio")
    for name in sys.argv[2:]:
        pair = (plain := ucbench.load_case(name)), with_four_stores(plain)
        dive = partial(ucbench.solve, solver="dive", settings={"gap": gap}, time_limit=60, isolated=False)
        without, with_stores = np.median([[dive(one, seed=seed).seconds for one in pair] for seed in range(3)], axis=0)
        row(name, f"{without:.2f}", f"{with_stores:.2f}", f"{with_stores / without:.2f}")


if __name__ == "__main__":
    main()
