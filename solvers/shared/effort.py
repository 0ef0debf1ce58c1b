"""A share of a run's budget."""

import math

import ucbench


class Effort:
    """It is spent in rounds of pricing, each of which scores one commitment in the dual and counts as an evaluation."""

    def __init__(self, run: ucbench.Run, share: float = 1.0, rounds: float = math.inf) -> None:
        self._run, self._rounds, self.spent = run, rounds, 0
        budget = run.time_left, run.evaluations_left
        self._seconds_kept, self._evaluations_kept = (0 if left == math.inf else (1 - share) * left for left in budget)

    @property
    def seconds_left(self) -> float:
        return self._run.time_left - self._seconds_kept

    @property
    def over(self) -> bool:
        return min(self.rounds_left, self.seconds_left) <= 0

    @property
    def rounds_left(self) -> float:
        return min(self._rounds - self.spent, self._run.evaluations_left - self._evaluations_kept)

    def spend(self, rounds: int = 1) -> None:
        self.spent += rounds
        if not self._run.exhausted:
            self._run.charge(int(min(rounds, self._run.evaluations_left)))
