"""The compiled evaluator against dispatch by batched NumPy bisection."""

from functools import partial

import numpy as np

import ucbench
from benchmarks.timing import best_times, row, table
from ucbench.evaluation.evaluator import Evaluator
from ucbench.problem.arrays import Bools, Floats

BATCH = 500


def bisection(problem: ucbench.Problem, on: Bools) -> Floats:
    """The usual way: 40 halvings of every hour's marginal price, then the fuel cost."""
    a, b, c = (term[:, None] for term in (problem.fuel_constant, problem.fuel_linear, problem.fuel_quadratic))
    p_min, p_max = problem.p_min[:, None], problem.p_max[:, None]
    low, high = (np.full((len(on), 1, on.shape[2]), price) for price in (b.min(), (b + 2 * c * p_max).max()))
    for _ in range(40):
        price = (low + high) / 2
        power = np.clip((price - b) / (2 * c), p_min, p_max) * on
        short = power.sum(axis=1, keepdims=True) < problem.demand
        low, high = np.where(short, price, low), np.where(short, high, price)
    return np.asarray(((a + (b + c * power) * power) * on).sum(axis=(1, 2)))


def main() -> None:
    table("Case", "Bisection µs", "Dispatch and cost µs", "Times faster", "With repair µs", "Times faster")
    for problem in (ucbench.load_case("kazarlis10"), ucbench.load_case("kazarlis100"), ucbench.generate(100)):
        evaluator = Evaluator(problem)
        coin_flips = np.random.default_rng(0).random((BATCH, *problem.shape)) < 0.5  # the repair's worst case
        feasible = evaluator.evaluate(coin_flips, True).commitments
        fuel = ucbench.check(problem, evaluator.schedule(feasible[0])).fuel.sum()
        assert np.isclose(bisection(problem, feasible[:1])[0], fuel, rtol=1e-9)
        slow, plain, repaired = best_times(
            partial(bisection, problem, feasible),
            partial(evaluator.evaluate, feasible, False),
            partial(evaluator.evaluate, coin_flips, True),
        )
        micro = [f"{1e6 * seconds / BATCH:.2f}" for seconds in (slow, plain, repaired)]
        row(problem.name, micro[0], micro[1], f"{slow / plain:.0f}", micro[2], f"{slow / repaired:.0f}")


if __name__ == "__main__":
    main()
