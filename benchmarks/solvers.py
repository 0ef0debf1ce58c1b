"""The built-in solvers against the work that they cannot avoid."""

from functools import partial
from unittest.mock import patch

import numpy as np

import ucbench
from benchmarks.timing import best_times, row, table
from ucbench.plugin.discovery import find_plugin

PROBLEM = ucbench.load_case("kazarlis10")


def solve(solver: ucbench.Solver) -> None:
    ucbench.solve(PROBLEM, solver, isolated=False)


def draw_24_million() -> None:
    """Five numbers for each of 10 units, 24 hours, 20 particles and 1,000 iterations, into a small buffer."""
    rng, buffer = np.random.default_rng(0), np.empty(24_000)
    for _ in range(1000):
        rng.random(out=buffer)


def with_constant_fitness(solver: ucbench.Solver) -> None:
    def constant(_: ucbench.Run, commitments: np.ndarray) -> ucbench.Evaluation:
        return ucbench.Evaluation(np.ones(len(commitments)), np.zeros(len(commitments)), commitments)

    with patch.object(ucbench.Run, "evaluate", constant):
        solve(solver)


def main() -> None:
    table("One run of", "Seconds", "Baseline", "Seconds", "Ratio")
    for name in ("hpso", "ga", "pymoo-ga"):
        solver = find_plugin(name).solver
        what, baseline = ("constant fitness", partial(with_constant_fitness, solver))
        if name == "hpso":
            what, baseline = "NumPy's 24 million draws", draw_24_million
        ours, floor = best_times(partial(solve, solver), baseline)
        row(name, f"{ours:.3f}", what, f"{floor:.3f}", f"{ours / floor:.2f}")


if __name__ == "__main__":
    main()
