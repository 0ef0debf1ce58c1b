"""Whether each quick way of dispatching earns its place: its time for one commitment, against the way beside it.

HiGHS keeps `milp`'s model and its basis, and only the commitment's bounds change. It has five tangents for each curve,
and knows the lines' limits in advance, so it is rougher and has less to do than an exact dispatch.

python -m benchmarks.dispatch
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import ucbench
from benchmarks.parts import mutants_of
from benchmarks.timing import best_times, row, table
from ucbench.evaluation.evaluator import Evaluator
from ucbench.evaluation.scoring.parts import PartsScorer
from ucbench.evaluation.scoring.running_sums import RunningSumsScorer
from ucbench.evaluation.scoring.scenarios import ScenarioScorer
from ucbench.evaluation.scoring.weighted_sum import WeightedSumScorer
from ucbench_solvers.exact.mip.counts import GroupCounts
from ucbench_solvers.exact.mip.limits import Limits
from ucbench_solvers.exact.mip.matrix import Matrix
from ucbench_solvers.exact.mip.model import model_of

COUNT = 100

Way = Callable[[ucbench.Problem, np.ndarray], Callable[[], object]]


def warm_highs(problem: ucbench.Problem, batch: np.ndarray) -> Callable[[], None]:
    scorer = PartsScorer(problem)
    scorer.score(batch, False, False)  # which finds the limits
    model = model_of(problem, scorer.linear, False, 5)
    matrix = Matrix(model)
    if scorer.linear.has_limits:
        Limits(model, matrix).hold_all_known()
    matrix.integer[:] = 0
    counts, highs = GroupCounts(model, matrix), matrix.highs(presolve="off")
    bounds = [counts.of(on).ravel() for on in batch]

    def dispatch_all() -> None:
        for fixed in bounds:
            matrix.narrow(highs, counts.columns.ravel(), fixed, fixed)
            highs.run()

    return dispatch_all


def unweighted(scorer_of: Callable[[ucbench.Problem], object]) -> Way:
    return lambda problem, batch: partial(scorer_of(problem).score, batch, False, False)


def weighted(scorer_of: Callable[[ucbench.Problem], object]) -> Way:
    return lambda problem, batch: partial(scorer_of(problem).dispatch, batch, np.linspace(0, 1, len(batch)))


def without_the_quick_plan(problem: ucbench.Problem) -> PartsScorer:
    scorer = PartsScorer(problem)
    levels = scorer._model.levels
    scorer._model = scorer._model._replace(levels=levels._replace(column=levels.column[:0]))
    return scorer


def main() -> None:
    case, general = partial(ucbench.generate, 12, seed=3, lost_load_cost=1000), unweighted(PartsScorer)
    contests: list[tuple[str, ucbench.Problem, Way, str, Way]] = [
        ("interior point", case(storage=2), general, "HiGHS", warm_highs),
        ("levels", case(ramps=True, storage=2), general, "interior point", unweighted(without_the_quick_plan)),
        ("sweep", case(ramps=True, buses=24), general, "HiGHS", warm_highs),
        (
            "weighted sum",
            ucbench.load_case("kazarlis10-emissions"),
            weighted(WeightedSumScorer),
            "interior point",
            weighted(partial(PartsScorer, weighted=True)),
        ),
        (
            "running sums",
            case(scenarios=20, error="5%"),
            unweighted(RunningSumsScorer),
            "each scenario in turn",
            unweighted(partial(ScenarioScorer, scorer_of=PartsScorer)),
        ),
    ]
    table("Way", "µs", "Against", "µs", "Times faster")
    for name, problem, way, other_name, other in contests:
        batch = Evaluator(problem).evaluate(mutants_of(problem)[:COUNT], True).commitments
        ours, theirs = (
            1e6 * taken / COUNT for taken in best_times(way(problem, batch), other(problem, batch), rounds=3)
        )
        row(name, f"{ours:,.0f}", other_name, f"{theirs:,.0f}", f"{theirs / ours:.0f}")


if __name__ == "__main__":
    main()
