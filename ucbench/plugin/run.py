"""A solver's whole view of the world: the problem, the budget, and the ways to offer schedules."""

import math
import operator
import os
import threading
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from copy import deepcopy
from functools import cached_property, partial
from itertools import count
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ucbench.deadline import OutOfTime, limited
from ucbench.encodings.decoder import Decoder, Encoding
from ucbench.errors import DispatchFailed, InputError, StaysHere, Unsupported
from ucbench.evaluation.checking import judge, leeway, settle
from ucbench.evaluation.evaluator import Evaluator
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation
from ucbench.plugin import tally
from ucbench.plugin.answer import NOT_JUDGED, NOT_SCORED, Answer
from ucbench.plugin.budget import Budget, Clock, Reading, RunOver
from ucbench.plugin.facts import at_the_start
from ucbench.plugin.objective import Objective, Scoring, decoder_for
from ucbench.plugin.outcome import CUT_SHORT, ROUGH_END, TOO_LATE, Update
from ucbench.plugin.pace import Pace
from ucbench.plugin.pause import Pause
from ucbench.plugin.repair import Handling, Repair
from ucbench.plugin.solver import TWO_OBJECTIVES
from ucbench.plugin.usage import Usage
from ucbench.plugin.variety import Variety
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, as_bits, as_commitment, checked, make_schedule
from ucbench.referee.verdict import Verdict

_SAME_COST = 1e-9  # relative
_SAME_SCHEDULE = 1e-6  # relative: the evaluator's cost and the referee's may differ by this
_HEARTBEAT = 0.25  # seconds
POLISH_SECONDS = 300.0  # for the last exact dispatch, which takes about a second on a thousand units

OVERCHARGED = "ended by a charge past the budget; see run.evaluations_left"

Scores = TypeVar("Scores")


class Run:
    """One run of a solver. The harness makes it."""

    objectives: tuple[str, ...] = ("cost",)  #: or ("cost", "emissions"), where the run seeks a front

    def __init__(
        self,
        problem: Problem,
        seed: int,
        budget: Budget,
        repair: Handling,
        clock: Clock,
        send: Callable[[Update], None],
    ) -> None:
        self._problem, self._budget, self._clock, self._send = problem, budget, clock, send
        self._repair = repair
        self._calls_before = tally.begin()
        self._rng = np.random.default_rng(seed)
        self._batches = 0  # that it has offered
        self._conduct = at_the_start()
        self._prepaid = 0  # submissions that `charge` has paid for
        self._best_cost, self._bound = math.inf, -math.inf
        self._best: Schedule | None = None
        self._offered = False
        self._rough: Bools | None = None  # the best from `evaluate`, if its dispatch is inexact
        self._answer: Answer | None = None
        self._pace, self._variety = Pace(), Variety(send)
        self._last_sent = 0.0
        self._encodings: set[str] = set()
        self._undeclared = list(problem.dispatch_parts)  # the parts that its solver does not say it supports
        self._process = os.getpid()
        self._scoring = threading.Lock()  # or threads could each spend the last of the budget
        self._pause = Pause(clock, send)
        self._usage = Usage(problem, self._tell)
        self._solvers_problem = self._usage.watched_problem()

    def __reduce__(self) -> NoReturn:
        raise StaysHere

    @property
    def problem(self) -> Problem:
        """The case. Reading anything of it but its `shape` puts the run on the track "open"."""
        return self._solvers_problem

    @property
    def shape(self) -> tuple[int, int]:
        """(units, periods), which any track may know."""
        return self._problem.shape

    @property
    def rng(self) -> np.random.Generator:
        """The run's only source of randomness."""
        self._conduct.asked_for_rng = True
        return self._rng

    @property
    def time_left(self) -> float:
        """Seconds; infinite without a time limit."""
        left = (self._budget.time_limit or math.inf) - self._clock.seconds
        return max(left, 0.0)

    @property
    def repair(self) -> Repair:
        """What `evaluate` does when asked to repair: "none", "feasible" or "full"."""
        self._conduct.repair = self._repair
        return "full" if self._repair == "own" else self._repair

    @property
    def evaluations_left(self) -> float:
        """A whole number; infinite without an evaluation limit."""
        limit = self._budget.max_evals
        return math.inf if limit is None else limit - self._conduct.evaluations

    @property
    def exhausted(self) -> bool:
        return self.evaluations_left <= 0 or self.time_left <= 0

    @property
    def best_cost(self) -> float:
        """The cost of the best feasible schedule so far; infinite before the first."""
        return self._best_cost

    @property
    def best_commitment(self) -> Bools | None:
        """That of the best feasible schedule so far, as repaired."""
        self._usage.see("commitments")
        return None if self._best is None else self._best.commitment.copy()

    def steps(self, limit: int | None, default: int) -> Iterator[float]:
        """Drive a main loop, yielding how far along the run is, from 0 to 1.

        It stops after `limit` steps or when the budget is spent. With neither, it takes `default` steps.
        """
        if limit is None and not self._budget:
            limit = default
        for step in count() if limit is None else range(limit):
            if self.exhausted:
                return
            counted = max(step / (limit or math.inf), self._conduct.evaluations / (self._budget.max_evals or math.inf))
            timed = self._clock.seconds / (self._budget.time_limit or math.inf)
            # A time limit that is only a safety net must not make a counted run irreproducible.
            yield counted if (limit or self._budget.max_evals) and timed < 0.5 else max(counted, timed)

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> Evaluation:
        """Repair, dispatch and cost a (batch, units, periods) array of 0 and 1, and keep the best.

        The study decides how far a repair goes; see `repair`.
        Each commitment is one evaluation. Rows beyond the budget come back unscored, with infinite cost
        and violation; a call after that ends the run. One (units, periods) array is a batch of one.
        """
        self._usage.see("commitments")
        self._variety.see(batch := self._batch_of(commitments))
        return self._evaluate(batch, repair)

    def evaluate_front(self, commitments: ArrayLike, weights: ArrayLike, repair: bool = True) -> FrontEvaluation:
        """As `evaluate`, in a run with two objectives, and with the `emissions` too.

        Each commitment has a weight from 0 to 1, which steers its repair and its dispatch from cheap to clean.
        """
        raise Unsupported(TWO_OBJECTIVES)

    def report_front_bound(self, value: float, price: float, cap: float = math.inf) -> None:
        """Claim that no schedule that emits at most `cap` has a cost + `price` × tonnes below `value`."""
        raise Unsupported(TWO_OBJECTIVES)

    def objective(self, encoding: Encoding = "keys") -> Objective:
        """The run as a function to minimise over a box. Each point is decoded, and goes through `evaluate`.

        In a run with two objectives it gives two values a point, and the last coordinate is the weight.
        """
        decoder = decoder_for(encoding, self._problem, lambda: self.rng)
        self._usage.see(encoding)
        self._encodings.add(encoding)
        self._conduct.encoding = "+".join(sorted(self._encodings))
        self._tell()
        scoring = Scoring(self._evaluate_decoded, self._pay_for_nan, lambda: self.exhausted, self._variety.see)
        return self._objective_on(decoder, scoring)

    def submit(self, commitment: ArrayLike | Schedule, power: ArrayLike | None = None) -> Verdict:
        """Offer one schedule, unrepaired, and get the referee's verdict on it.

        It is a commitment, which is dispatched optimally; a commitment with its `power`, where stores stay idle and
        renewables supply what the units leave; or a whole `Schedule`. It counts as an evaluation, unless `charge`
        has paid for one since.
        """
        self._require_own_process()
        offer = self._offer_of(commitment, power)
        self._require_time()
        if not self._prepaid and self.evaluations_left <= 0:
            raise RunOver
        if isinstance(offer, Schedule):
            schedule = offer
        else:
            dispatched = self._in_time(partial(self._dispatch, offer, self.time_left / 2), may_be_slow=True)
            if dispatched is None:
                raise RunOver
            schedule = dispatched
            self._require_time()
        if self._prepaid:
            self._prepaid -= 1
        else:
            self._conduct.evaluations += 1
        tally.pay_for(schedule.commitment)
        self._sample_offer(schedule.commitment)
        self._variety.see(schedule.power[None])
        with self._keeping():
            verdict = self._take_offer(schedule, self._clock.read())
        return self._usage.watched_verdict(verdict)

    def answer(self, commitment: ArrayLike | Schedule, power: ArrayLike | None = None) -> None:
        """Make this schedule the run's result, in place of the cheapest one scored. The last answer stands.

        It is for a search with a rule or a penalty of its own. The arguments are those of `submit`. It is free, also
        once the budget is spent, so name a schedule that was scored, as `evaluate` returned it.
        """
        self._require_own_process()
        offer = self._offer_of(commitment, power)
        if self._answer is None:
            self._tell(no_answer=NOT_JUDGED)
        if self._answer is None or not self._answer.repeats(offer):
            seconds = min(self._clock.seconds, self._budget.time_limit or math.inf)
            self._answer = Answer(deepcopy(offer), seconds, self._conduct.evaluations)

    def report_bound(self, value: float) -> None:
        """Claim that no feasible schedule costs less than `value`. The highest claim stands.

        It counts only if the solver `supports` all the case's parts.
        """
        if math.isnan(value) or value == math.inf:
            raise InputError(f"A lower bound must be a finite number, not {value}.")
        self._usage.see_beyond("reported a bound")
        if self._undeclared:
            self._tell(void_bound=f"its bound does not count, since {self._lack_of_support}")
        elif value > self._bound and self.time_left > 0:
            self._bound = float(value)
            self._tell(lower_bound=self._bound)
        else:
            self._heartbeat()

    def charge(self, n: int) -> None:
        """Count `n` whole schedules scored by the solver's own code. Going past the budget ends the run."""
        if (n := operator.index(n)) < 0:
            raise InputError(f"charge takes a count of evaluations, not {n}.")
        self._require_own_process()
        if n:
            self._usage.see_beyond("scored schedules by its own code")
        self._require_time()
        paid = int(min(n, self.evaluations_left))
        self._conduct.evaluations += paid
        self._conduct.self_counted += paid
        self._prepaid = paid or self._prepaid
        if paid < n:
            self.note(OVERCHARGED)
            raise RunOver
        self._heartbeat()

    def note(self, text: str) -> None:
        """Leave a remark for the results, such as why the solver stopped. The last one stands."""
        self._conduct.note = str(text)
        self._tell()

    def _objective_on(self, decoder: Decoder, scoring: Scoring) -> Objective:
        return Objective(self._problem, decoder, scoring)

    def _take_offer(self, schedule: Schedule, offered_at: Reading) -> Verdict:
        verdict = judge(self._problem, schedule, leeway(self._problem))
        if verdict.feasible and verdict.cost < self._best_cost:
            schedule, verdict = settle(self._problem, schedule)
        if verdict.feasible and verdict.cost < self._best_cost:
            self._keep(schedule, [(offered_at.seconds, self._conduct.evaluations, verdict.cost)])
            # Only a verdict that improves is free, or the referee would be a fitness function off the clock.
            self._clock.rewind(offered_at)
        elif self._best is None:
            self._tell(offered=True, rejected=schedule)
        else:
            self._heartbeat()
        return verdict

    def _end(self) -> None:
        """However the solver ended."""
        self._tell()
        self._usage.end()

    def _declare(self, supported: Collection[str]) -> None:
        self._undeclared = [part for part in self._undeclared if part not in supported]

    def _offer_of(self, commitment: ArrayLike | Schedule, power: ArrayLike | None) -> Schedule | Bools:
        if isinstance(commitment, Schedule):
            if power is not None:
                raise InputError("submit takes a whole Schedule, or a commitment and its power, but not both.")
            self._usage.see_beyond("submitted outputs of its own")
            return checked(self._problem, commitment)
        if power is None:
            self._usage.see("commitments")
            return as_commitment(self._problem, commitment)
        self._usage.see_beyond("submitted outputs of its own")
        if self._undeclared:
            raise Unsupported(f"it submits outputs of its own, and {self._lack_of_support}")
        return make_schedule(self._problem, commitment, power)

    @property
    def _lack_of_support(self) -> str:
        return f"it does not declare that it supports {', '.join(self._undeclared)}"

    def _finish(self) -> None:
        """When the solver is done, and its clock stopped."""
        self._tell(finishing="the final exact dispatch is being made")
        if self._answer is not None:
            with limited(self, lambda: math.inf):  # without it the run has no result
                self._take_answer(self._answer)
        try:
            self._polish()
        except OutOfTime:
            self._send({"inexact": ROUGH_END})

    def _take_answer(self, answer: Answer) -> None:
        """Its trace begins anew, since the earlier costs may be those of schedules that the solver rejected."""
        schedule, verdict = settle(self._problem, answer.schedule(self._evaluator, self._best))
        with_rounding = verdict.cost + _SAME_SCHEDULE * abs(verdict.cost)
        if verdict.feasible and with_rounding < self._best_cost:
            self._polish()  # the answer may only have had a better dispatch than the best one
        least, self._rough = self._best_cost, None
        if not verdict.feasible:
            self._tell(no_answer="", offered=True, best=None, rejected=schedule, passed_over=least)
        elif with_rounding < least:  # it would be an evaluation beyond the budget
            self._tell(no_answer=NOT_SCORED)
        else:
            self._best, self._best_cost = schedule, verdict.cost
            if answer.is_commitment and self._evaluator.needs_an_lp:
                self._rough = schedule.commitment
            point = answer.seconds, answer.evaluations, verdict.cost
            self._tell(no_answer="", best=schedule, new_trace=[point], passed_over=least)

    def _polish(self) -> None:
        """Dispatch the best commitment from `evaluate` exactly."""
        if self._rough is not None and self._evaluator.least_cost(self._rough) < self._best_cost:
            ended = self._pause.read()
            schedule, verdict = settle(self._problem, self._dispatch(self._rough, POLISH_SECONDS))
            gain = self._best_cost - verdict.cost if verdict.feasible else -math.inf
            if self._problem.dispatch_parts and abs(gain) <= _SAME_COST * abs(self._best_cost):
                self._tell(best=schedule)  # no cheaper, but its stores do nothing needless
            elif gain > 0:
                seconds = min(ended.seconds, self._budget.time_limit or math.inf)
                self._keep(schedule, [(seconds, self._conduct.evaluations, verdict.cost)])

    def _dispatch(self, on: Bools, seconds: float) -> Schedule:
        try:
            return self._evaluator.optimal_schedule(on, seconds)
        except DispatchFailed as reason:
            self._send({"inexact": f"an exact dispatch {reason}, so a rough one stood in for it"})
            return self._evaluator.schedule(on)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._problem)

    def _evaluate(self, batch: Bools, repair: bool = True) -> Evaluation:
        self._require_own_process()
        with self._scoring:
            return self._evaluate_batch(batch, repair)

    def _evaluate_decoded(self, commitments: Bools) -> Evaluation:
        return self._evaluate(self._batch_of(commitments))

    def _batch_of(self, commitments: ArrayLike) -> Bools:
        batch = as_bits(commitments)
        if batch.shape[-2:] != self._problem.shape or batch.ndim > 3:
            units, periods = self._problem.shape
            raise InputError(f"evaluate takes an array of shape (batch, {units}, {periods}), not {batch.shape}.")
        return batch.reshape(-1, *self._problem.shape)

    def _evaluate_batch(self, batch: Bools, repair: bool) -> Evaluation:
        if self.exhausted:
            raise RunOver
        self._sample_offer(batch)
        # A large batch is scored in slices, so that the part done in time counts.
        parts, done, level = [], 0, self.repair if repair else "none"
        while done < len(batch) and not self.exhausted:
            some = batch[done : done + self._next_rows(self._evaluator.cells_at_a_time)]
            if (scores := self._evaluate_slice(some, level)) is None:
                break
            parts.append(scores)
            done += len(some)
        if len(parts) == 1 and done == len(batch):
            return parts[0]
        unscored = np.full(len(batch) - done, np.inf)
        parts.append(Evaluation(unscored, unscored, batch[done:]))
        return Evaluation._make(map(np.concatenate, zip(*parts, strict=True)))

    def _next_rows(self, cells_at_a_time: int) -> int:
        most = max(cells_at_a_time // math.prod(self._problem.shape), 1)
        return int(min(self._pace.next_rows(most, self.time_left), self.evaluations_left))

    def _paced(self, score: Callable[[], Scores], rows: int) -> Scores | None:
        began = self._clock.seconds
        scores = self._in_time(score, self._pace.may_be_slow(rows))
        self._pace.record(rows, self._clock.seconds - began)
        return scores

    def _in_time(self, score: Callable[[], Scores], may_be_slow: bool) -> Scores | None:
        """None if the time limit cut it short."""
        try:
            if not may_be_slow:
                return score()
            with self._busy("scoring", lambda: self.time_left):
                return score()
        except OutOfTime:
            self._tell(late=CUT_SHORT)
            if self.time_left > 0:  # the limit was that of a run around this one
                raise RunOver from None
            return None

    def _keeping(self) -> AbstractContextManager[None]:
        """What was scored in time is kept, even if the limit comes while its schedule is made or refereed."""
        return self._busy("keeping", lambda: math.inf)

    @contextmanager
    def _busy(self, work: str, seconds_left: Callable[[], float]) -> Iterator[None]:
        """Tell the harness that a delay is not the solver's."""
        if self._budget.time_limit is None:
            yield
            return
        self._send({"busy": work})
        try:
            with limited(self, seconds_left):
                yield
        finally:
            self._send({"busy": ""})

    def _evaluate_slice(self, batch: Bools, repair: Repair) -> Evaluation | None:
        scores = self._paced(partial(self._evaluator.evaluate, batch, repair != "none", repair == "full"), len(batch))
        now = self._clock.seconds
        if scores is None:
            return None
        if self.time_left <= 0:
            self._tell(late=TOO_LATE)
            return scores
        before = self._conduct.evaluations
        self._conduct.evaluations += len(batch)
        costs = np.where(scores.violations == 0, scores.costs, np.inf)
        if costs.min() < self._best_cost:
            record = np.minimum.accumulate(np.append(self._best_cost, costs))
            better = np.flatnonzero(costs < record[:-1]).tolist()
            with self._keeping():
                schedule = self._evaluator.schedule(scores.commitments[better[-1]])
                self._keep(schedule, [(now, before + k + 1, float(costs[k])) for k in better])
            if self._evaluator.needs_an_lp:
                self._rough = schedule.commitment
        elif not self._offered:
            self._offered = True
            self._tell(offered=True)
        else:
            self._heartbeat()
        return scores

    def _sample_offer(self, commitments: Bools) -> None:
        """The first batch, the second, the fourth and so on."""
        self._batches += 1
        if self._batches.bit_count() == 1:
            self._conduct.offers += (zlib.crc32(commitments.tobytes()),)

    def _keep(self, schedule: Schedule, trace: list[tuple[float, int, float]]) -> None:
        self._best, self._best_cost, self._offered = schedule, trace[-1][2], True
        self._tell(offered=True, best=schedule, trace=trace)

    def _pay_for_nan(self) -> None:
        self._require_own_process()
        with self._scoring:
            if self.exhausted:
                raise RunOver
            self._conduct.evaluations += 1
            self._conduct.nan_points += 1
        self._heartbeat()

    def _require_own_process(self) -> None:
        """A forked child has a copy of the budget, and what it spent would be lost."""
        if os.getpid() != self._process:
            raise StaysHere

    def _require_time(self) -> None:
        if self.time_left <= 0:
            self._tell(late=TOO_LATE)
            raise RunOver

    def _heartbeat(self) -> None:
        if self._clock.seconds > self._last_sent + _HEARTBEAT or self.evaluations_left <= 0:
            self._tell()

    def _tell(self, **news: Any) -> None:
        conduct = self._conduct
        self._last_sent, conduct.cpu_seconds = self._pause.read()
        conduct.seconds = self._last_sent
        conduct.uncounted = tally.scored_since(self._calls_before)
        conduct.track, conduct.why_open = self._usage.track, self._usage.why_open
        self._send(vars(conduct) | news | {"cpu_origin": self._clock.cpu_origin})
