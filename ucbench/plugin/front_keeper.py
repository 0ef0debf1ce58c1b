"""The front of a run with two objectives, cost and emissions."""

import contextlib
import math
import time
from collections.abc import Sequence

import numpy as np

from ucbench.deadline import OutOfTime, require_time, time_left
from ucbench.errors import DispatchFailed
from ucbench.evaluation.checking import judge, leeway, settle
from ucbench.evaluation.evaluator import cheapest_schedule
from ucbench.evaluation.scoring.scorer import FrontEvaluation
from ucbench.plugin.archive import Archive, Candidate
from ucbench.plugin.budget import Reading
from ucbench.plugin.keeper import POLISH_SECONDS, Keeper
from ucbench.plugin.meter import BudgetMeter
from ucbench.plugin.reporter import Reporter
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import MOST_POINTS, OBJECTIVES
from ucbench.problem.problem import Problem, is_separable
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict

_BETWEEN_FRONTS = 0.5  # seconds: a solver that is killed loses at most so much of its work
_SCENARIOS_TIMED = 3
_REFEREES_TIME = 5  # in times that of a final dispatch. It is more, since a point that it cannot check is lost


class FrontKeeper(Keeper[FrontEvaluation]):
    """Keeps the non-dominated schedules, and sends them now and then."""

    objectives = OBJECTIVES

    def __init__(self, problem: Problem, meter: BudgetMeter, reporter: Reporter) -> None:
        super().__init__(problem, meter, reporter)
        self._archive = Archive()
        self._has_news = False
        self._next_front = -math.inf  # when it may be sent again
        self._sent_within_batch = False
        self._made: dict[int, tuple[Candidate | Schedule, Schedule]] = {}  # of the last front, by the member's id

    def cells_at_a_time(self) -> int:
        return self._evaluator.cells_of_a_front_at_a_time

    def score(self, batch: Bools, weights: Floats, repair: bool, trim: bool) -> FrontEvaluation:
        return self._evaluator.evaluate_front(batch, weights, repair, trim)

    def unscored(self, batch: Bools) -> FrontEvaluation:
        infinite = np.full(len(batch), np.inf)
        return FrontEvaluation(infinite, infinite, infinite, batch)

    def take_scores(self, scores: FrontEvaluation, weights: Floats, seconds: float) -> None:
        improves = self._archive.improved_by(scores.costs, scores.emissions) & (scores.violations == 0)
        new = improves.nonzero()[0]
        if new.size:
            points = np.array([scores.costs[new], scores.emissions[new]]).T
            self._add(points, list(map(Candidate, scores.commitments[new], weights[new].tolist())))
        elif not self._offered:
            self._offered = True
            self._reporter.report(offered=True)
        if self._send_front_if_due():
            self._sent_within_batch = True
        super().heartbeat()

    def take_offer(self, schedule: Schedule, offered_at: Reading) -> Verdict:
        verdict = judge(self._problem, schedule, leeway(self._problem))
        if verdict.feasible and self._archive.improved_by(np.array([verdict.cost]), np.array([verdict.emissions])):
            schedule, verdict = settle(self._problem, schedule)
            if verdict.feasible:
                self._add(np.array([[verdict.cost, verdict.emissions]]), [schedule])
        if self.best_cost == math.inf:
            self._reporter.report(offered=True, rejected=schedule)
        self.heartbeat()
        return verdict

    def end_batch(self) -> None:
        """If the front was sent partway through the batch, the rest follows at once."""
        if self._sent_within_batch and self._has_news:
            self._next_front = -math.inf
            self.heartbeat()
        self._sent_within_batch = False

    def heartbeat(self) -> None:
        self._send_front_if_due()
        super().heartbeat()

    def flush(self) -> None:
        if self._has_news:
            with self._reporter.pause:
                self._send_front()

    def finish(self) -> None:
        if not self._archive.members:
            return
        if self._evaluator.needs_an_lp:
            self._polish()
        elif self._problem.scenarios and not is_separable(self._problem) and time_left() < math.inf:
            self._thin_out_for_the_referee()

    def _thin_out_for_the_referee(self) -> None:
        """It solves an LP for each schedule in each scenario, which can take a hundred times as long as the run."""
        members = self._archive.best()
        if len(members) <= 2:
            return
        self._reporter.report(finishing="its front is being prepared for the referee")
        allowed, most = _REFEREES_TIME * time_left(), 2  # the two ends always stay
        with contextlib.suppress(OutOfTime):
            seconds = self._seconds_to_referee(members[0].commitment)
            most = max(int(allowed / max(seconds, 1e-9)), most)
        if most < len(members):
            self._send_front(most)
            kept = f"{most} of its {len(members)} schedules"
            self._reporter.send({"inexact": f"the time limit lets the referee check only {kept}, so it keeps those"})

    def _seconds_to_referee(self, on: Bools) -> float:
        """An estimate, from the first few scenarios."""
        assert self._problem.scenarios
        count = len(self._problem.scenarios.demand)
        timed, before = min(count, _SCENARIOS_TIMED), time_left()
        for number in range(timed):
            cheapest_schedule(self._problem.in_scenario(number), on)
        return (before - time_left()) * count / timed

    def _polish(self) -> None:
        """Each kept candidate gets its exact dispatch, at its own weight, for as long as the time lasts."""
        self._reporter.report(finishing="the schedules of its front are being made")
        with self._meter.unlimited():
            self._send_front()
        deadline = time.perf_counter() + POLISH_SECONDS
        kept = list(self._made.values())
        front, done = [], 0
        with contextlib.suppress(OutOfTime):
            for member, _ in kept:
                self._reporter.send({"finishing": f"schedule {done + 1} of {len(kept)} is being dispatched exactly"})
                require_time()
                if time.perf_counter() > deadline:
                    break
                front += self._polished(member, deadline - time.perf_counter())
                done += 1
        if done < len(kept):
            rough = f"rough ones stood in for {len(kept) - done} of {len(kept)} schedules"
            self._reporter.send({"inexact": f"the exact dispatches ran out of time, so {rough}"})
        self._reporter.report(front=front + [schedule for _, schedule in kept[done:]])

    def _add(self, points: Floats, members: Sequence[Candidate | Schedule]) -> None:
        self._archive.add(points, members)
        self.best_cost = min(self.best_cost, points[:, 0].min())
        self._has_news = True

    def _send_front_if_due(self) -> bool:
        if not self._has_news or self._meter.clock.seconds <= self._next_front:
            return False
        self._next_front = self._meter.clock.seconds + min(_BETWEEN_FRONTS, self._meter.time_left() / 2)
        with self._meter.unlimited():
            self.flush()
        return True

    def _send_front(self, most: int = MOST_POINTS) -> None:
        """Each candidate's schedule is made once, so all of them take no longer than their scoring did."""
        made, self._made = self._made, {}
        for member in self._archive.best(most):
            self._made[id(member)] = made.get(id(member)) or (member, self._schedule_of(member))
        self._has_news = False
        self._reporter.report(offered=True, front=[schedule for _, schedule in self._made.values()])

    def _schedule_of(self, member: Candidate | Schedule) -> Schedule:
        if isinstance(member, Schedule):
            return member
        return self._evaluator.schedule(member.commitment, member.weight)

    def _polished(self, member: Candidate | Schedule, seconds: float) -> list[Schedule]:
        schedules = [self._schedule_of(member)]
        if isinstance(member, Candidate):
            with contextlib.suppress(DispatchFailed):  # the rough one is refereed all the same
                schedules.append(self._evaluator.optimal_schedule(member.commitment, seconds, member.weight))
        return schedules
