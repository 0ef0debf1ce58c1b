"""The harness's side of a run. A solver sees only `Run`, which checks its arguments and hands them on to here."""

import math
import threading
from collections.abc import Collection
from functools import partial

import numpy as np

from ucbench.plugin import tally
from ucbench.plugin.budget import Budget, Clock, RunOver
from ucbench.plugin.front_keeper import FrontKeeper
from ucbench.plugin.incumbent import Incumbent
from ucbench.plugin.keeper import Keeper, Scores
from ucbench.plugin.meter import BudgetMeter
from ucbench.plugin.outcome import TOO_LATE, Send
from ucbench.plugin.pace import Pace
from ucbench.plugin.repair import Handling, Repair
from ucbench.plugin.reporter import Reporter
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.referee.verdict import Verdict


class RunState:
    """Pays for each offer from the budget, and passes it to the keeper."""

    def __init__(self, problem: Problem, budget: Budget, repair: Handling, objectives: int, send: Send) -> None:
        self.problem = problem  # reading this one does not change the run's track
        self.clock = Clock()
        self.reporter = Reporter(problem, self.clock, send)
        self.conduct = self.reporter.conduct
        self.usage = self.reporter.usage
        self.pause = self.reporter.pause
        self.meter = BudgetMeter(budget, self.clock, self.reporter)
        kind = Incumbent if objectives == 1 else FrontKeeper
        self.keeper: Incumbent | FrontKeeper = kind(problem, self.meter, self.reporter)
        self._repair = repair
        self._undeclared = list(problem.dispatch_parts)
        self._prepaid = 0  # submissions that `charge` has paid for
        self._pace = Pace(math.prod(problem.shape))
        self._scoring = threading.Lock()  # or threads could each spend the last of the budget

    def declare_support(self, parts: Collection[str]) -> None:
        """The solver's own bounds and outputs take these parts into account."""
        self._undeclared = [part for part in self._undeclared if part not in parts]

    def lack_of_support(self) -> str:
        """Why the solver's own bounds and outputs do not count. Empty if they do."""
        if not self._undeclared:
            return ""
        return f"it does not declare that it supports {', '.join(self._undeclared)}"

    def use_repair(self) -> Repair:
        """The level of repair, which is recorded only for a solver that uses it."""
        self.conduct.repair = self._repair
        return "full" if self._repair == "own" else self._repair

    def score_batch(self, keeper: Keeper[Scores], batch: Bools, weights: Floats, repair: bool = True) -> Scores:
        """A large batch is scored in slices, so that the part done in time counts."""
        meter = self.meter
        meter.require_own_process()
        parts, done = [], 0
        with self._scoring:
            if meter.is_exhausted():
                raise RunOver
            self.reporter.sample_offer(batch)
            level = self.use_repair() if repair else "none"
            while done < len(batch) and not meter.is_exhausted():
                rows = self._pace.next_rows(keeper.cells_at_a_time(), meter.time_left())
                some = slice(done, done + int(min(rows, meter.evaluations_left())))
                scores = self._score_slice(keeper, batch[some], weights[some], level)
                if scores is None:
                    break
                parts.append(scores)
                done += len(scores.costs)
            keeper.end_batch()
        if len(parts) == 1 and done == len(batch):
            return parts[0]
        rest = keeper.unscored(batch[done:])
        return type(rest)(*map(np.concatenate, zip(*parts, rest, strict=True)))

    def submit(self, offer: Schedule | Bools) -> Verdict:
        meter = self.meter
        meter.require_time()
        if not self._prepaid and meter.evaluations_left() <= 0:
            raise RunOver
        schedule = offer if isinstance(offer, Schedule) else self._dispatch_in_time(offer)
        if self._prepaid:
            self._prepaid -= 1
        else:
            self.conduct.evaluations += 1
        tally.pay_for(schedule.commitment)
        self.reporter.sample_offer(schedule.commitment)
        self.reporter.variety.see(schedule.power[None])
        with meter.keeping():
            return self.keeper.take_offer(schedule, self.clock.read())

    def charge(self, evaluations: int) -> int:
        """Pay for the solver's own scoring. Returns how many evaluations the budget covered."""
        self.meter.require_time()
        paid = int(min(evaluations, self.meter.evaluations_left()))
        self.conduct.evaluations += paid
        self.conduct.self_counted += paid
        self._prepaid = paid or self._prepaid
        return paid

    def pay_for_nan(self) -> None:
        self.meter.require_own_process()
        with self._scoring:
            if self.meter.is_exhausted():
                raise RunOver
            self.conduct.evaluations += 1
            self.conduct.nan_points += 1
        self.keeper.heartbeat()

    def end(self) -> None:
        """Make the last report, however the solver ended."""
        self.keeper.flush()
        self.reporter.report()
        self.usage.end()

    def _score_slice(self, keeper: Keeper[Scores], batch: Bools, weights: Floats, level: Repair) -> Scores | None:
        """None if the time limit cut it short. A slice that ends after the limit is returned, but does not count."""
        began = self.clock.seconds
        score = partial(keeper.score, batch, weights, level != "none", level == "full")
        scores = self.meter.score_in_time(score, self._pace.may_be_slow(len(batch)))
        now = self.clock.seconds
        self._pace.record(len(batch), now - began)
        if scores is None:
            return None
        if now >= self.meter.time_limit:
            self.reporter.report(late=TOO_LATE)
        else:
            self.conduct.evaluations += len(batch)
            keeper.take_scores(scores, weights, now)
        return scores

    def _dispatch_in_time(self, on: Bools) -> Schedule:
        dispatch = partial(self.keeper.dispatch, on, self.meter.time_left() / 2)
        schedule = self.meter.score_in_time(dispatch, may_be_slow=True)
        if schedule is None:
            raise RunOver
        self.meter.require_time()
        return schedule
