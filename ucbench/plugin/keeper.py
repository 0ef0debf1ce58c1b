"""What a run keeps of the schedules that it is offered."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Generic, TypeVar

from ucbench.errors import DispatchFailed
from ucbench.evaluation.evaluator import Evaluator
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation
from ucbench.plugin.budget import Reading
from ucbench.plugin.meter import BudgetMeter
from ucbench.plugin.reporter import Reporter
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict

Scores = TypeVar("Scores", bound=Evaluation | FrontEvaluation)

POLISH_SECONDS = 300.0  # for the last exact dispatch, which takes about a second on a thousand units
_HEARTBEAT = 0.25  # seconds


class Keeper(ABC, Generic[Scores]):
    """All that depends on the number of objectives: see `Incumbent` for one, and `FrontKeeper` for two."""

    objectives: tuple[str, ...]

    def __init__(self, problem: Problem, meter: BudgetMeter, reporter: Reporter) -> None:
        self.best_cost = math.inf
        self.best: Schedule | None = None  # a front has none
        self._problem = problem
        self._meter = meter
        self._reporter = reporter
        self._offered = False  # whether the harness knows of any schedule, feasible or not

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._problem)

    @abstractmethod
    def cells_at_a_time(self) -> int:
        """The most that a slice of a batch may hold."""

    @abstractmethod
    def score(self, batch: Bools, weights: Floats, repair: bool, trim: bool) -> Scores: ...

    @abstractmethod
    def unscored(self, batch: Bools) -> Scores:
        """The scores of rows beyond the budget."""

    @abstractmethod
    def take_scores(self, scores: Scores, weights: Floats, seconds: float) -> None:
        """Keep the best of a slice, which was scored by `seconds` on the clock and is already counted."""

    @abstractmethod
    def take_offer(self, schedule: Schedule, offered_at: Reading) -> Verdict:
        """Referee a submitted schedule, and keep it if it improves."""

    @abstractmethod
    def finish(self) -> None:
        """Make the final exact dispatch, once the solver has returned and its clock has stopped."""

    def end_batch(self) -> None:
        """Called after the last slice of a batch."""

    def flush(self) -> None:
        """Send what is kept and not yet sent."""

    def heartbeat(self) -> None:
        """Report, unless the last report is recent."""
        is_due = self._meter.clock.seconds > self._reporter.conduct.seconds + _HEARTBEAT
        if is_due or self._meter.evaluations_left() <= 0:
            self._reporter.report()

    def dispatch(self, on: Bools, seconds: float) -> Schedule:
        """The cheapest outputs. If the exact dispatch fails, rough ones stand in, and the outcome says so."""
        try:
            return self._evaluator.optimal_schedule(on, seconds)
        except DispatchFailed as reason:
            self._reporter.send({"inexact": f"an exact dispatch {reason}, so a rough one stood in for it"})
            return self._evaluator.schedule(on)
