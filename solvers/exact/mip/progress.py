"""How far a proof has got, and why it stops."""

import math
import time

import ucbench

INFEASIBLE = "HiGHS finds the case infeasible"


class Progress:
    def __init__(self, run: ucbench.Run, wanted_gap: float, seconds: float, bound: float = -math.inf) -> None:
        self.run, self.wanted_gap = run, wanted_gap
        self._deadline, self._bound = time.perf_counter() + seconds, bound

    @property
    def gap(self) -> float:
        """Relative, between the best schedule's true cost and the bound."""
        cost = self.run.best_cost
        return max(cost - self._bound, 0) / max(abs(cost), 1) if cost < math.inf else math.inf

    @property
    def time_left(self) -> float:
        return max(min(self.run.time_left, self._deadline - time.perf_counter()), 0.0)

    @property
    def goes_on(self) -> bool:
        return self.time_left > 0 and not self.run.exhausted and self.gap > self.wanted_gap

    def take_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self._bound = max(self._bound, bound)
            self.run.report_bound(bound)

    def why_it_stopped(self, limit: str | None = None) -> str:
        """`limit` is the one that it met, if that was not the budget's."""
        if self.gap <= self.wanted_gap:
            return f"reached the gap of {self.wanted_gap:g}"
        limit = limit or ("time limit" if self.run.evaluations_left > 0 else "evaluation limit")
        return f"stopped at the {limit}" + (f", with a gap of {self.gap:.2g}" if self.gap < math.inf else "")
