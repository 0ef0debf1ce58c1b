"""What every way of scoring offers."""

from typing import NamedTuple, Protocol

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.schedule import Schedule


class Evaluation(NamedTuple):
    """The scores of a batch, a row per commitment."""

    costs: Floats  #: $; for an infeasible commitment, of the nearest dispatch
    violations: Floats  #: 0 if feasible; else MW short or in excess, plus periods against the minimum times
    commitments: Bools  #: as scored, that is, after any repair


class Scorer(Protocol):
    cells_at_a_time: int  # units × periods × commitments: as many as take some hundredths of a second

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        """Of a (batch, units, periods) array, which is left as it was."""

    def schedule(self, on: Bools) -> Schedule:
        """The one whose cost `score` gave."""

    def least_cost(self, on: Bools) -> float:
        """A quick lower bound on the cost of any outputs."""
