"""Three of pymoo's algorithms for several objectives."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.decomposition.tchebicheff import Tchebicheff

import ucbench

from .pymoo import Encoding, Generations, Population, minimize
from .shared.arrays import Floats


class _InProportion(Tchebicheff):  # type: ignore[misc]
    """Dollars would outweigh tonnes, so each objective counts as a share of its ideal value."""

    def _do(self, values: Floats, weights: Floats, **_: Any) -> Floats:
        shares = np.abs(values - self.utopian_point) / np.maximum(np.abs(self.utopian_point), 1e-100)
        return np.asarray((shares * weights).max(axis=1))


@ucbench.solver(name="pymoo-nsga2", stops_itself=True, objectives=2)
def pymoo_nsga2(
    run: ucbench.Run, population: Population = 100, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's NSGA-II."""
    minimize(run, NSGA2(pop_size=population, eliminate_duplicates=False), generations=generations, encoding=encoding)


@ucbench.solver(name="pymoo-moead", stops_itself=True, objectives=2)
def pymoo_moead(
    run: ucbench.Run, population: Population = 100, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's MOEA/D, a generation at a time."""
    directions = np.linspace((0, 1), (1, 0), population)
    algorithm = ParallelMOEAD(directions, n_neighbors=max(population // 5, 3), decomposition=_InProportion())
    minimize(run, algorithm, generations=generations, encoding=encoding)


@ucbench.solver(name="pymoo-sms-emoa", stops_itself=True, objectives=2)
def pymoo_sms_emoa(
    run: ucbench.Run, population: Population = 100, generations: Generations = None, encoding: Encoding = "keys"
) -> None:
    """pymoo's SMS-EMOA."""
    minimize(run, SMSEMOA(pop_size=population, eliminate_duplicates=False), generations=generations, encoding=encoding)
