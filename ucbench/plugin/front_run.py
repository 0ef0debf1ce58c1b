"""A run with two objectives, cost and emissions. It keeps a front in place of one best schedule."""

import contextlib
import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.deadline import OutOfTime, limited, require_time
from ucbench.encodings.decoder import Decoder
from ucbench.errors import DispatchFailed, InputError, Unsupported
from ucbench.evaluation.checking import judge, leeway, settle
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation
from ucbench.plugin.archive import Archive, Candidate
from ucbench.plugin.budget import Reading, RunOver
from ucbench.plugin.objective import FrontObjective, Objective, Scoring
from ucbench.plugin.outcome import TOO_LATE
from ucbench.plugin.run import POLISH_SECONDS, Run
from ucbench.plugin.solver import ONE_OBJECTIVE
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import OBJECTIVES, FrontBound
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict

_BETWEEN_FRONTS = 0.5  # seconds: a solver that is killed loses at most so much of its work


class FrontRun(Run):
    objectives = OBJECTIVES

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._archive = Archive()
        self._next_front = -math.inf  # when it may be sent again
        self._has_news = False
        self._made: dict[int, tuple[Candidate | Schedule, Schedule]] = {}  # of the last front, by the member's id

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> Evaluation:
        raise Unsupported(f"{ONE_OBJECTIVE}: it calls evaluate, which takes no weights")

    def report_bound(self, value: float) -> None:
        raise Unsupported(f"{ONE_OBJECTIVE}: it reports a bound on the cost alone")

    def answer(self, commitment: ArrayLike | Schedule, power: ArrayLike | None = None) -> None:
        raise Unsupported(f"{ONE_OBJECTIVE}: it names one schedule as its answer")

    def evaluate_front(self, commitments: ArrayLike, weights: ArrayLike, repair: bool = True) -> FrontEvaluation:
        self._usage.see("commitments")
        batch, given = self._batch_of(commitments), np.atleast_1d(np.asarray(weights, float))
        if given.shape not in ((1,), (len(batch),)) or not ((given >= 0) & (given <= 1)).all():
            raise InputError(f"evaluate_front takes a weight from 0 to 1 for each of the {len(batch)} commitments.")
        given = np.broadcast_to(given, len(batch))
        if not self._variety.has_varied:
            self._variety.see(np.column_stack([batch.reshape(len(batch), math.prod(self.shape)), given]))
        return self._weigh(batch, given, repair)

    def report_front_bound(self, value: float, price: float, cap: float = math.inf) -> None:
        if not (math.isfinite(value) and 0 <= price < math.inf) or math.isnan(cap):
            raise InputError(f"A bound needs a finite value and a price of 0 or more, not {value} and {price}.")
        self._usage.see_beyond("reported a bound")
        if self._undeclared:
            self._tell(void_bound=f"its bound does not count, since {self._lack_of_support}")
        elif self.time_left > 0:
            self._tell(front_bounds=[FrontBound(float(value), float(price), float(cap))])

    def _objective_on(self, decoder: Decoder, scoring: Scoring) -> Objective:
        return FrontObjective(self._problem, decoder, scoring, self._weigh)

    def _weigh(self, batch: Bools, weights: Floats, repair: bool = True) -> FrontEvaluation:
        """As `_evaluate_batch`."""
        self._require_own_process()
        with self._scoring:
            if self.exhausted:
                raise RunOver
            self._sample_offer(batch)
            level = self.repair if repair else "none"
            parts, done, next_front = [], 0, self._next_front
            while done < len(batch) and not self.exhausted:
                some = slice(done, done + self._next_rows(self._evaluator.cells_of_a_front_at_a_time))
                score = partial(
                    self._evaluator.evaluate_front, batch[some], weights[some], level != "none", level == "full"
                )
                if (scores := self._paced(score, len(weights[some]))) is None:
                    break
                parts.append(scores)
                self._take_scores(scores, weights[some])
                done += len(scores.costs)
            if self._next_front != next_front:  # it was sent partway through this batch, so the rest follows at once
                self._next_front = -math.inf
                self._heartbeat()
        if len(parts) == 1 and done == len(batch):
            return parts[0]
        unscored = np.full(len(batch) - done, np.inf)
        parts.append(FrontEvaluation(unscored, unscored, unscored, batch[done:]))
        return FrontEvaluation._make(map(np.concatenate, zip(*parts, strict=True)))

    def _take_scores(self, scores: FrontEvaluation, weights: Floats) -> None:
        if self.time_left <= 0:
            self._tell(late=TOO_LATE)
            return
        self._conduct.evaluations += len(weights)
        [new] = (self._archive.improved_by(scores.costs, scores.emissions) & (scores.violations == 0)).nonzero()
        if new.size:
            points = np.array([scores.costs[new], scores.emissions[new]]).T
            self._add(points, list(map(Candidate, scores.commitments[new], weights[new].tolist())))
        elif not self._offered:
            self._offered = True
            self._tell(offered=True)
        self._heartbeat()

    def _take_offer(self, schedule: Schedule, offered_at: Reading) -> Verdict:
        verdict = judge(self._problem, schedule, leeway(self._problem))
        if verdict.feasible and self._archive.improved_by(*np.array([[verdict.cost], [verdict.emissions]])):
            schedule, verdict = settle(self._problem, schedule)
            if verdict.feasible:
                self._add(np.array([[verdict.cost, verdict.emissions]]), [schedule])
        if self._best_cost == math.inf:
            self._tell(offered=True, rejected=schedule)
        self._heartbeat()
        return verdict

    def _add(self, points: Floats, members: Sequence[Candidate | Schedule]) -> None:
        self._archive.add(points, members)
        self._best_cost, self._has_news = min(self._best_cost, points[:, 0].min()), True

    def _heartbeat(self) -> None:
        if self._has_news and self._clock.seconds > self._next_front:
            self._next_front = self._clock.seconds + min(_BETWEEN_FRONTS, self.time_left / 2)
            with self._pause, limited(self, lambda: math.inf):
                self._send_front()
        super()._heartbeat()

    def _send_front(self) -> None:
        """Each candidate's schedule is made once, so all of them take no longer than their scoring did."""
        made, self._made = self._made, {}
        for member in self._archive.best():
            self._made[id(member)] = made.get(id(member)) or (member, self._schedule_of(member))
        self._has_news = False
        self._tell(offered=True, front=[schedule for _, schedule in self._made.values()])

    def _schedule_of(self, member: Candidate | Schedule) -> Schedule:
        return self._evaluator.schedule(*member) if isinstance(member, Candidate) else member

    def _end(self) -> None:
        if self._has_news:
            with self._pause:
                self._send_front()
        super()._end()

    def _finish(self) -> None:
        """Each kept candidate gets its exact dispatch, at its own weight, for as long as the time lasts."""
        if not self._archive.members or not self._evaluator.needs_an_lp:
            return
        self._tell(finishing="the schedules of its front are being made")
        with limited(self, lambda: math.inf):
            self._send_front()
        deadline, kept = time.perf_counter() + POLISH_SECONDS, list(self._made.values())
        front, done = [], 0
        with contextlib.suppress(OutOfTime):
            for member, _ in kept:
                self._send({"finishing": f"schedule {done + 1} of {len(kept)} is being dispatched exactly"})
                require_time()
                if time.perf_counter() > deadline:
                    break
                front += self._polished(member, deadline - time.perf_counter())
                done += 1
        if done < len(kept):
            rough = f"{len(kept) - done} of {len(kept)} schedules"
            self._send({"inexact": f"the exact dispatches ran out of time, so rough ones stood in for {rough}"})
        self._tell(front=front + [schedule for _, schedule in kept[done:]])

    def _polished(self, member: Candidate | Schedule, seconds: float) -> list[Schedule]:
        schedules = [self._schedule_of(member)]
        if isinstance(member, Candidate):
            with contextlib.suppress(DispatchFailed):  # the rough one is refereed all the same
                schedules.append(self._evaluator.optimal_schedule(member[0], seconds, member[1]))
        return schedules
