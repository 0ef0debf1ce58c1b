"""The best schedule of a run with one objective."""

import math
from typing import NamedTuple

import numpy as np

from ucbench.deadline import OutOfTime
from ucbench.evaluation.checking import judge, leeway, settle
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.plugin.budget import Reading
from ucbench.plugin.keeper import POLISH_SECONDS, Keeper
from ucbench.plugin.outcome import ROUGH_END, TracePoint
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict

NOT_JUDGED = "the run ended before its answer was dispatched"
NOT_SCORED = "its answer is cheaper than any schedule that it scored; pass it to run.evaluate or run.submit first"

_SAME_COST = 1e-9  # relative
_SAME_SCHEDULE = 1e-6  # relative: the evaluator's cost and the referee's may differ by this


class Answer(NamedTuple):
    """The schedule that a solver names as its result, in place of the cheapest that it scored."""

    offer: Schedule | Bools
    seconds: float  # when it was named
    evaluations: int

    def repeats(self, offer: Schedule | Bools) -> bool:
        if isinstance(offer, Schedule) or isinstance(self.offer, Schedule):
            return False
        return np.array_equal(offer, self.offer)


class Incumbent(Keeper[Evaluation]):
    """Keeps the cheapest feasible schedule, the highest lower bound, and the solver's own answer."""

    objectives = ("cost",)
    _bound = -math.inf
    _rough: Bools | None = None  # the best from `evaluate`, if its dispatch is inexact
    _answer: Answer | None = None

    def cells_at_a_time(self) -> int:
        return self._evaluator.cells_at_a_time

    def score(self, batch: Bools, weights: Floats, repair: bool, trim: bool) -> Evaluation:
        return self._evaluator.evaluate(batch, repair, trim)

    def unscored(self, batch: Bools) -> Evaluation:
        infinite = np.full(len(batch), np.inf)
        return Evaluation(infinite, infinite, batch)

    def take_scores(self, scores: Evaluation, weights: Floats, seconds: float) -> None:
        costs = np.where(scores.violations == 0, scores.costs, np.inf)
        if costs.min() < self.best_cost:
            record = np.minimum.accumulate(np.append(self.best_cost, costs))
            better = np.flatnonzero(costs < record[:-1]).tolist()
            before = self._reporter.conduct.evaluations - len(costs)
            with self._meter.keeping():
                schedule = self._evaluator.schedule(scores.commitments[better[-1]])
                self._keep(schedule, [(seconds, before + k + 1, float(costs[k])) for k in better])
            if self._evaluator.needs_an_lp:
                self._rough = schedule.commitment
        elif not self._offered:
            self._offered = True
            self._reporter.report(offered=True)
        else:
            self.heartbeat()

    def take_offer(self, schedule: Schedule, offered_at: Reading) -> Verdict:
        verdict = judge(self._problem, schedule, leeway(self._problem))
        if verdict.feasible and verdict.cost < self.best_cost:
            schedule, verdict = settle(self._problem, schedule)
        if verdict.feasible and verdict.cost < self.best_cost:
            self._keep(schedule, [(offered_at.seconds, self._reporter.conduct.evaluations, verdict.cost)])
            # Only a verdict that improves is free, or the referee would be a fitness function off the clock.
            self._meter.clock.rewind(offered_at)
        elif self.best is None:
            self._reporter.report(offered=True, rejected=schedule)
        else:
            self.heartbeat()
        return verdict

    def take_bound(self, value: float) -> None:
        if value > self._bound:
            self._bound = value
            self._reporter.report(lower_bound=value)
        else:
            self.heartbeat()

    def take_answer(self, offer: Schedule | Bools) -> None:
        """It is judged by `finish`."""
        if self._answer is None:
            self._reporter.report(no_answer=NOT_JUDGED)
        if self._answer is None or not self._answer.repeats(offer):
            seconds = min(self._meter.clock.seconds, self._meter.time_limit)
            self._answer = Answer(offer, seconds, self._reporter.conduct.evaluations)

    def finish(self) -> None:
        self._reporter.report(finishing="the final exact dispatch is being made")
        if self._answer is not None:
            with self._meter.unlimited():  # without it the run has no result
                self._judge_answer(self._answer)
        try:
            self._polish()
        except OutOfTime:
            self._reporter.send({"inexact": ROUGH_END})

    def _keep(self, schedule: Schedule, trace: list[TracePoint]) -> None:
        self.best = schedule
        self.best_cost = trace[-1][2]
        self._offered = True
        self._reporter.report(offered=True, best=schedule, trace=trace)

    def _judge_answer(self, answer: Answer) -> None:
        """Its trace begins anew, since the earlier costs may be those of schedules that the solver rejected."""
        schedule, verdict = settle(self._problem, self._schedule_of(answer))
        scored = verdict.cost
        if self._problem.scenarios:  # the referee dispatches exactly, which `evaluate` may not have
            scored = float(self._evaluator.evaluate(schedule.commitment[None], repair=False).costs[0])
        with_rounding = scored + _SAME_SCHEDULE * abs(scored)
        if verdict.feasible and with_rounding < self.best_cost:
            self._polish()  # the answer may only have had a better dispatch than the best one
        least = self.best_cost
        self._rough = None
        if not verdict.feasible:
            self._reporter.report(no_answer="", offered=True, best=None, rejected=schedule, passed_over=least)
        elif with_rounding < least:  # it would be an evaluation beyond the budget
            self._reporter.report(no_answer=NOT_SCORED)
        else:
            self.best = schedule
            self.best_cost = verdict.cost
            if not isinstance(answer.offer, Schedule) and self._evaluator.needs_an_lp:
                self._rough = schedule.commitment
            point = answer.seconds, answer.evaluations, verdict.cost
            self._reporter.report(no_answer="", best=schedule, new_trace=[point], passed_over=least)

    def _schedule_of(self, answer: Answer) -> Schedule:
        """With the outputs that it was scored with."""
        if isinstance(answer.offer, Schedule):
            return answer.offer
        if self.best is not None and answer.repeats(self.best.commitment):
            return self.best
        self._evaluator.evaluate(answer.offer[None], repair=False)  # under ramps, this decides whether it needs the LP
        return self._evaluator.schedule(answer.offer)

    def _polish(self) -> None:
        """Dispatch the best commitment from `evaluate` exactly."""
        if self._rough is not None and self._evaluator.least_cost(self._rough) < self.best_cost:
            seconds = min(self._reporter.pause.read().seconds, self._meter.time_limit)
            schedule, verdict = settle(self._problem, self.dispatch(self._rough, POLISH_SECONDS))
            gain = self.best_cost - verdict.cost if verdict.feasible else -math.inf
            if self._problem.dispatch_parts and abs(gain) <= _SAME_COST * abs(self.best_cost):
                self._reporter.report(best=schedule)  # no cheaper, but its stores do nothing needless
            elif gain > 0:
                self._keep(schedule, [(seconds, self._reporter.conduct.evaluations, verdict.cost)])
