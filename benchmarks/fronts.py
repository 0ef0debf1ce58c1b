"""What an evaluation with two objectives costs, against one with a single objective.

python -m benchmarks.fronts
"""

import time

import numpy as np

import ucbench
from benchmarks.timing import row, table

ROUNDS = 5


def microseconds(problem: ucbench.Problem, objectives: str, batch: int, calls: int) -> float:
    """Of a random point of `run.objective`, with the full repair. The run's own bookkeeping is in it."""
    taken = []

    @ucbench.solver
    def timing(run: ucbench.Run) -> None:
        objective = run.objective()
        for _ in range(2):  # the first warms up
            points = run.rng.uniform(objective.lower, objective.upper, (calls, batch, objective.dimension))
            start = time.perf_counter()
            for some in points:
                objective(some)
            taken.append(1e6 * (time.perf_counter() - start) / (batch * calls))

    ucbench.solve(problem, timing, isolated=False, max_evals=10**7, objectives=objectives)
    return taken[-1]


def main() -> None:
    table("Case", "Points a call", "One objective µs", "Two objectives µs", "Ratio")
    ten, hundred = map(ucbench.load_case, ("kazarlis10-emissions", "kazarlis100-emissions"))
    ramping = ucbench.generate(20, 24, emissions=True, ramps=True)
    for problem, batch, calls in ((ten, 100, 30), (ten, 1, 2000), (hundred, 100, 5), (ramping, 100, 5)):
        times = [
            [microseconds(problem, objectives, batch, calls) for objectives in ("cost", "cost,emissions")]
            for _ in range(ROUNDS)
        ]
        one, two = np.min(times, axis=0)
        row(problem.name, batch, f"{one:.1f}", f"{two:.1f}", f"{two / one:.1f}")


if __name__ == "__main__":
    main()
