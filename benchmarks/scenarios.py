"""The time of an evaluation and of `milp`'s proof, as the scenarios grow tenfold and tenfold again.

python -m benchmarks.scenarios
"""

import time

import numpy as np

import ucbench
from benchmarks.timing import row, table

BATCH = 2000
DAY = "2016-07-25"


def microseconds(problem: ucbench.Problem) -> list[float]:
    """With the full repair, for coin flips and for mutants of a good commitment. None is scored twice."""
    taken = []

    @ucbench.solver
    def timing(run: ucbench.Run) -> None:
        good = run.evaluate(np.ones(run.shape, bool)).commitments
        for chance, centre in ((0.5, np.zeros_like(good)), (0.01, good)):
            batch = centre ^ (run.rng.random((BATCH, *run.shape)) < chance)
            start = time.perf_counter()
            run.evaluate(batch)
            taken.append(1e6 * (time.perf_counter() - start) / BATCH)

    ucbench.solve(problem, timing, isolated=False, max_evals=10**6)
    return taken


def main() -> None:
    table("Case", "Scenarios", "Coin flips µs", "Mutants µs", "milp s")
    problems = [ucbench.load_case(f"rl4uc/{size}/{DAY}") for size in (10, 30)]
    problems += [ucbench.convert(problems[0].name, scenarios=count, error="60MW") for count in (100, 1000, 10_000)]
    for problem in problems:
        times = np.min([microseconds(problem) for _ in range(3)], axis=0)
        proof = ucbench.solve(problem, "milp", isolated=False, time_limit=60)
        row(problem.name, len(problem.scenarios.demand), *(f"{taken:.0f}" for taken in times), f"{proof.seconds:.1f}")


if __name__ == "__main__":
    main()
