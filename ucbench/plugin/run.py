"""A solver's whole view of the world: the problem, the budget, and the ways to offer schedules."""

import math
import operator
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.errors import InputError
from ucbench.evaluation.evaluator import Evaluation, Evaluator
from ucbench.evaluation.referee import Verdict, judge
from ucbench.plugin.budget import Budget, Clock, RunOver
from ucbench.plugin.outcome import Update
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, as_bits, as_commitment, make_schedule

_CELLS_PER_SLICE = 1_000_000  # a large batch is scored in slices, so that the part done in time counts
_HEARTBEAT = 0.25  # seconds
_LP_SECONDS_PER_CELL = 6e-5  # about three times what an exact dispatch of a PGLib case takes

OVERCHARGED = "ended by a charge past the budget; see run.evaluations_left"


class Run:
    """One run of a solver. The harness makes it."""

    def __init__(
        self, problem: Problem, seed: int, budget: Budget, clock: Clock, send: Callable[[Update], None]
    ) -> None:
        self._problem, self._budget, self._clock, self._send = problem, budget, clock, send
        self._rng = np.random.default_rng(seed)
        self._evaluations = self._self_counted = 0
        self._prepaid = 0  # submissions that `charge` has paid for
        self._best_cost, self._bound = math.inf, -math.inf
        self._best: Schedule | None = None
        self._offered = False
        self._polishing_time = 0.0  # kept back from the solver
        self._rough: Bools | None = None  # the best from `evaluate`, if its dispatch is inexact
        self._last_sent = 0.0

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def rng(self) -> np.random.Generator:
        """The run's only source of randomness."""
        return self._rng

    @property
    def time_left(self) -> float:
        """Seconds; infinite without a time limit."""
        return max(self._time_to_limit - self._polishing_time, 0.0)

    @property
    def evaluations_left(self) -> float:
        """A whole number; infinite without an evaluation limit."""
        limit = self._budget.max_evals
        return math.inf if limit is None else limit - self._evaluations

    @property
    def exhausted(self) -> bool:
        return self.evaluations_left <= 0 or self.time_left <= 0

    @property
    def best_cost(self) -> float:
        """The cost of the best feasible schedule so far; infinite before the first."""
        return self._best_cost

    @property
    def best_commitment(self) -> Bools | None:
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
            counted = max(step / (limit or math.inf), self._evaluations / (self._budget.max_evals or math.inf))
            timed = self._clock.seconds / ((self._budget.time_limit or math.inf) - self._polishing_time)
            # A time limit that is only a safety net must not make a counted run irreproducible.
            yield counted if (limit or self._budget.max_evals) and timed < 0.5 else max(counted, timed)

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> Evaluation:
        """Repair, dispatch and cost a (batch, units, periods) array of 0 and 1, and keep the best.

        Each commitment is one evaluation. Rows beyond the budget come back unscored, with infinite cost
        and violation; a call after that ends the run. One (units, periods) array is a batch of one.
        """
        batch = as_bits(commitments)
        if batch.shape[-2:] != self._problem.shape or batch.ndim > 3:
            units, periods = self._problem.shape
            raise InputError(f"evaluate takes an array of shape (batch, {units}, {periods}), not {batch.shape}.")
        if self.exhausted:
            raise RunOver
        batch = batch.reshape(-1, *self._problem.shape)
        size = max(_CELLS_PER_SLICE // math.prod(self._problem.shape), 1)
        parts, done = [], 0
        while done < len(batch) and not self.exhausted:
            end = done + int(min(size, self.evaluations_left))
            parts.append(self._evaluate_slice(batch[done:end], bool(repair)))
            done += len(parts[-1].costs)
        if len(parts) == 1 and done == len(batch):
            return parts[0]
        unscored = np.full(len(batch) - done, np.inf)
        parts.append(Evaluation(unscored, unscored, batch[done:]))
        return Evaluation._make(map(np.concatenate, zip(*parts, strict=True)))

    def submit(self, commitment: ArrayLike, power: ArrayLike | None = None) -> Verdict:
        """Offer one schedule, unrepaired, and get the referee's verdict on it.

        Without `power` it is dispatched optimally. Renewables supply what the units leave. It counts as
        an evaluation, unless `charge` has paid for one since.
        """
        if power is None:
            on = as_commitment(self._problem, commitment)
        else:
            schedule = make_schedule(self._problem, commitment, power)
        self._require_time()
        if not self._prepaid and self.evaluations_left <= 0:
            raise RunOver
        if power is None:
            schedule = self._evaluator.optimal_schedule(on, self._time_to_limit / 2)
            self._require_time()
        if self._prepaid:
            self._prepaid -= 1
        else:
            self._evaluations += 1
        offered_at = self._clock.seconds
        verdict = judge(self._problem, schedule)
        if verdict.feasible and verdict.cost < self._best_cost:
            self._keep(schedule, [(offered_at, self._evaluations, verdict.cost)])
            # Only a verdict that improves is free, or the referee would be a fitness function off the clock.
            self._clock.rewind(offered_at)
        elif self._best is None:
            self._tell(offered=True, rejected=schedule)
        else:
            self._heartbeat()
        return verdict

    def report_bound(self, value: float) -> None:
        """Claim that no feasible schedule costs less than `value`. The highest claim stands."""
        if math.isnan(value) or value == math.inf:
            raise InputError(f"A lower bound must be a finite number, not {value}.")
        if value > self._bound and self._time_to_limit > 0:
            self._bound = float(value)
            self._tell(lower_bound=self._bound)
        else:
            self._heartbeat()

    def charge(self, n: int) -> None:
        """Count `n` whole schedules scored by the solver's own code. Going past the budget ends the run."""
        if (n := operator.index(n)) < 0:
            raise InputError(f"charge takes a count of evaluations, not {n}.")
        self._require_time()
        paid = int(min(n, self.evaluations_left))
        self._evaluations += paid
        self._self_counted += paid
        self._prepaid = paid or self._prepaid
        if paid < n:
            self._tell(note=OVERCHARGED)
            raise RunOver
        self._heartbeat()

    def note(self, text: str) -> None:
        """Leave a remark for the results, such as why the solver stopped. The last one stands."""
        self._tell(note=str(text))

    def _polish(self) -> None:
        """When the solver is done: give the best commitment from `evaluate` its exact dispatch, in the time left."""
        if self._rough is not None:
            schedule = self._evaluator.optimal_schedule(self._rough, self._time_to_limit)
            finished_at, in_time = self._clock.seconds, self._time_to_limit > 0
            verdict = judge(self._problem, schedule)
            if in_time and verdict.feasible and verdict.cost < self._best_cost:
                self._keep(schedule, [(finished_at, self._evaluations, verdict.cost)])
            self._clock.rewind(finished_at)

    @property
    def _time_to_limit(self) -> float:
        return (self._budget.time_limit or math.inf) - self._clock.seconds

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._problem)

    def _evaluate_slice(self, batch: Bools, repair: bool) -> Evaluation:
        scores = self._evaluator.evaluate(batch, repair)
        now = self._clock.seconds
        if self._time_to_limit <= 0:
            self._tell(late=True)
            return scores
        before = self._evaluations
        self._evaluations += len(batch)
        costs = np.where(scores.violations == 0, scores.costs, np.inf)
        if costs.min() < self._best_cost:
            record = np.minimum.accumulate(np.append(self._best_cost, costs))
            better = np.flatnonzero(costs < record[:-1]).tolist()
            schedule = self._evaluator.schedule(scores.commitments[better[-1]])
            self._keep(schedule, [(now, before + k + 1, float(costs[k])) for k in better])
            if "ramps" in self._problem.features:
                self._rough = schedule.commitment
                lp_seconds = 0.05 + _LP_SECONDS_PER_CELL * schedule.commitment.size
                self._polishing_time = min(lp_seconds, 0.2 * (self._budget.time_limit or 0))
        elif not self._offered:
            self._offered = True
            self._tell(offered=True)
        else:
            self._heartbeat()
        return scores

    def _keep(self, schedule: Schedule, trace: list[tuple[float, int, float]]) -> None:
        self._best, self._best_cost, self._offered = schedule, trace[-1][2], True
        self._tell(offered=True, best=schedule, trace=trace)

    def _require_time(self) -> None:
        if self._time_to_limit <= 0:
            self._tell(late=True)
            raise RunOver

    def _heartbeat(self) -> None:
        if self._clock.seconds > self._last_sent + _HEARTBEAT or self.evaluations_left <= 0:
            self._tell()

    def _tell(self, **news: Any) -> None:
        self._last_sent = self._clock.seconds
        counts = {"evaluations": self._evaluations, "self_counted": self._self_counted}
        self._send({"seconds": self._last_sent, **counts, **news})
