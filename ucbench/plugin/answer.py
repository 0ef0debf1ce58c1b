"""The schedule that a solver names as its result, in place of the cheapest that it scored."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.evaluator import Evaluator
from ucbench.problem.arrays import Bools
from ucbench.problem.schedule import Schedule

NOT_JUDGED = "the run ended before its answer was dispatched"
NOT_SCORED = "its answer is cheaper than any schedule that it scored; pass it to run.evaluate or run.submit first"


class Answer(NamedTuple):
    offer: Schedule | Bools
    seconds: float  # when it was named
    evaluations: int

    @property
    def is_commitment(self) -> bool:
        return not isinstance(self.offer, Schedule)

    def repeats(self, offer: Schedule | Bools) -> bool:
        if isinstance(offer, Schedule) or isinstance(self.offer, Schedule):
            return False
        return np.array_equal(offer, self.offer)

    def schedule(self, evaluator: Evaluator, best: Schedule | None) -> Schedule:
        """With the outputs that it was scored with."""
        if isinstance(self.offer, Schedule):
            return self.offer
        if best is not None and self.repeats(best.commitment):
            return best
        evaluator.evaluate(self.offer[None], repair=False)  # under ramps, this decides whether it needs the LP
        return evaluator.schedule(self.offer)
