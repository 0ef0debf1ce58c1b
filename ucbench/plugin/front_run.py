"""A run with two objectives, cost and emissions. It keeps a front in place of one best schedule."""

import contextlib
import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.encodings.decoder import Decoder
from ucbench.errors import DispatchFailed, InputError, Unsupported
from ucbench.evaluation.referee.judge import judge
from ucbench.evaluation.referee.verdict import Verdict
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.settlement import leeway, settle
from ucbench.evaluation.weighing.general import GeneralWeigher
from ucbench.evaluation.weighing.weigher import FrontEvaluation
from ucbench.plugin.archive import Archive, Candidate
from ucbench.plugin.budget import Reading, RunOver
from ucbench.plugin.objective import FrontObjective, Objective, Scoring
from ucbench.plugin.run import POLISH_SECONDS, Run
from ucbench.plugin.solver import ONE_OBJECTIVE
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import OBJECTIVES, FrontBound
from ucbench.problem.schedule import Schedule

_BETWEEN_FRONTS = 0.5  # seconds: a solver that is killed loses at most so much of its work


class FrontRun(Run):
    objectives = OBJECTIVES

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._archive = Archive()
        self._next_front = -math.inf  # when it may be sent again
        self._has_news = False

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> Evaluation:
        raise Unsupported(f"{ONE_OBJECTIVE}: it calls evaluate, which takes no weights")

    def report_bound(self, value: float) -> None:
        raise Unsupported(f"{ONE_OBJECTIVE}: it reports a bound on the cost alone")

    def evaluate_front(self, commitments: ArrayLike, weights: ArrayLike, repair: bool = True) -> FrontEvaluation:
        self._usage.see("commitments")
        batch, given = self._batch_of(commitments), np.atleast_1d(np.asarray(weights, float))
        if given.shape not in ((1,), (len(batch),)) or not ((given >= 0) & (given <= 1)).all():
            raise InputError(f"evaluate_front takes a weight from 0 to 1 for each of the {len(batch)} commitments.")
        return self._weigh(batch, np.broadcast_to(given, len(batch)), repair)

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
            weigher, level = self._evaluator.weigher, self.repair if repair else "none"
            size, parts, done = max(weigher.cells_at_a_time // math.prod(self._problem.shape), 1), [], 0
            while done < len(batch) and not self.exhausted:
                some = slice(done, done + int(min(size, self.evaluations_left)))
                parts.append(scores := weigher.score(batch[some], weights[some], level != "none", level == "full"))
                self._take_scores(scores, weights[some])
                done += len(scores.costs)
        if len(parts) == 1 and done == len(batch):
            return parts[0]
        unscored = np.full(len(batch) - done, np.inf)
        parts.append(FrontEvaluation(unscored, unscored, unscored, batch[done:]))
        return FrontEvaluation._make(map(np.concatenate, zip(*parts, strict=True)))

    def _take_scores(self, scores: FrontEvaluation, weights: Floats) -> None:
        if self.time_left <= 0:
            self._tell(late=True)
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
            self._next_front = self._clock.seconds + _BETWEEN_FRONTS
            with self._pause:
                self._send_front()
        super()._heartbeat()

    def _send_front(self) -> None:
        members, weigher = self._archive.best(), self._evaluator.weigher
        self._has_news = False
        self._tell(
            offered=True, front=[weigher.schedule(*one) if isinstance(one, Candidate) else one for one in members]
        )

    def _end(self) -> None:
        if self._has_news:
            with self._pause:
                self._send_front()
        super()._end()

    def _polish(self) -> None:
        """Each kept candidate gets its exact dispatch, at its own weight."""
        weigher, deadline = self._evaluator.weigher, time.perf_counter() + POLISH_SECONDS
        if not isinstance(weigher, GeneralWeigher) or not self._archive.members:
            return
        self._send_front()
        front = []
        for member in self._archive.best():
            if isinstance(member, Candidate):
                front.append(weigher.schedule(*member))
                with contextlib.suppress(DispatchFailed):  # the rough one is refereed all the same
                    front.append(weigher.optimal_schedule(*member, deadline - time.perf_counter()))
            else:
                front.append(member)
        if time.perf_counter() > deadline:
            self._send({"inexact": "the exact dispatches ran out of time, so rough ones stood in for some"})
        self._tell(front=front)
