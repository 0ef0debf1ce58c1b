import numpy as np
import pytest
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.soo.nonconvex.direct import DIRECT
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

import ucbench
from tests.support import solve_here
from ucbench.plugin.run_state import RunState
from ucbench_solvers.pymoo import minimize


@pytest.mark.parametrize(
    ("algorithm", "binary", "evaluations"),
    [(PatternSearch, False, 100), (DIRECT, False, 1200), (MixedVariableGA, False, 150), (MixedVariableGA, True, 150)],
)
def test_the_same_seed_tries_the_same_commitments(monkeypatch, algorithm, binary, evaluations):
    tried, evaluate, default_rng = [], RunState.score_batch, np.random.default_rng
    monkeypatch.setattr(RunState, "score_batch", lambda *given: tried[-1].append(given[2].tolist()) or evaluate(*given))
    solver = ucbench.solver(lambda run: minimize(run, algorithm(), binary=binary))
    for seed in (1, 1, 2):
        tried.append([])
        result = solve_here(ucbench.generate(6, 6, seed=1), solver, seed=seed, max_evals=evaluations)
        assert (result.status, result.evaluations) == ("ok", evaluations)
    assert tried[0] == tried[1] != tried[2]
    assert np.random.default_rng is default_rng


def test_each_child_of_moead_competes_in_the_neighbourhood_of_its_parents():
    """Member k has every gene at k / size, and nothing is varied. So a child shows whose copy it is."""
    size, problem, at_home = 40, ucbench.generate(3, 4, seed=1, emissions=True), []

    class Watched(ParallelMOEAD):
        def _advance(self, infills):
            parents = np.rint(size * infills.get("X")[:, 0])
            at_home.extend(parent in self.neighbors[k] for parent, k in zip(parents, self.indices, strict=True))

    algorithm = Watched(
        np.linspace((0, 1), (1, 0), size),
        n_neighbors=5,
        prob_neighbor_mating=1.0,
        sampling=np.tile(np.arange(size)[:, None] / size, 3 * 4 + 1),
        crossover=SBX(prob=0.0),
        mutation=PM(prob=0.0),
    )
    solver = ucbench.solver(lambda run: minimize(run, algorithm))
    assert solve_here(problem, solver, objectives="cost,emissions", max_evals=3 * size).status == "ok"
    assert at_home == [True] * 2 * size
