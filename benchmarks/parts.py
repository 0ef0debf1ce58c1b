"""What the parts cost in speed: the time of an evaluation, against the same units with ramps alone.

python -m benchmarks.parts [BATCH]
"""

import sys
from functools import partial

import numpy as np

import ucbench
from benchmarks.timing import best_times, row, table
from ucbench.evaluation.evaluator import Evaluator

MUTANTS, FLIPPED = 200, 0.01


def cases() -> dict[str, tuple[ucbench.Problem, str]]:
    """Each with the case that it is held against."""
    ramps = partial(ucbench.generate, 12, seed=3, ramps=True)
    lost_load = partial(ramps, lost_load_cost=1000)
    everything = lost_load(storage=2, buses=24, emissions=True)
    cap = 0.93 * ucbench.solve(everything, "no-search", isolated=False).emissions
    return {
        "ramps alone": (ramps(), "ramps alone"),
        "lost load": (lost_load(), "ramps alone"),
        "lost load, 2 stores": (lost_load(storage=2), "ramps alone"),
        "lost load, 24 buses": (lost_load(buses=24), "ramps alone"),
        "all of them": (everything, "ramps alone"),
        "all, with a cap": (ucbench.convert(everything, emission_cap=cap), "all of them"),
        "lost load, 20 scenarios": (lost_load(scenarios=20, error="5%"), "lost load"),
        "all, 20 scenarios": (ucbench.convert(everything, scenarios=20, error="5%"), "all of them"),
        "all, 1 scenario": (ucbench.convert(everything, scenarios=1, error="5%"), "all of them"),
        "2 stores, no lost load": (ramps(storage=2), "ramps alone"),
        "24 buses, no lost load": (ramps(buses=24), "ramps alone"),
        "lost load, 24 buses, no ramps": (lost_load(ramps=False, buses=24), "ramps alone"),
        "all, no ramps": (lost_load(ramps=False, storage=2, buses=24, emissions=True), "ramps alone"),
    }


def mutants_of(problem: ucbench.Problem) -> np.ndarray:
    feasible = ucbench.solve(problem, "no-search", isolated=False).schedule.commitment
    return feasible ^ (np.random.default_rng(0).random((MUTANTS, *problem.shape)) < FLIPPED)


def evaluate_all(evaluator: Evaluator, mutants: np.ndarray, batch: int) -> None:
    for first in range(0, len(mutants), batch):
        evaluator.evaluate(mutants[first : first + batch], repair=True)


def main() -> None:
    batch, named = int(sys.argv[1]) if len(sys.argv) > 1 else 50, cases()
    calls = [partial(evaluate_all, Evaluator(problem), mutants_of(problem), batch) for problem, _ in named.values()]
    seconds = dict(zip(named, best_times(*calls), strict=True))
    table("Case", "µs", "Against", "Ratio")
    for name, (_, other) in named.items():
        row(name, f"{1e6 * seconds[name] / MUTANTS:,.0f}", other, f"{seconds[name] / seconds[other]:.1f}")


if __name__ == "__main__":
    main()
