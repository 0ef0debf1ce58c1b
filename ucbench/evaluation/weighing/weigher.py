"""What both ways of weighing offer."""

from typing import NamedTuple, Protocol

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.schedule import Schedule


class FrontEvaluation(NamedTuple):
    """The scores of a batch, a row per candidate. But for the `emissions`, in tonnes, it is as `Evaluation`."""

    costs: Floats
    emissions: Floats
    violations: Floats
    commitments: Bools


class Weigher(Protocol):
    """A weight steers the repair and the dispatch. Both seek the least cost + price × tonnes, at the weight's price."""

    cells_at_a_time: int

    def score(self, commitments: Bools, weights: Floats, repair: bool, trim: bool) -> FrontEvaluation: ...

    def schedule(self, on: Bools, weight: float) -> Schedule:
        """The one whose cost and emissions `score` gave."""
